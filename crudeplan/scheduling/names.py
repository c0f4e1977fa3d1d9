"""Cargoes' names, which stay with them from plan to plan and are never given to another."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from crudeplan.scheduling.cargoes import Cargo
from crudeplan.tables.columns import Row

#: A cargo whose loading has moved by more days than this is another, unless it is in one month.
_MOST_DAYS_MOVED = 10
#: The same for a lifting whose weight has changed too.
_MOST_DAYS_IF_REWEIGHED = 3

#: How unlike a cargo is to a row of an earlier schedule. None if it cannot be that cargo.
_Distance = Callable[[Cargo, Row], float | None]


def named(cargoes: Sequence[Cargo], earlier: Iterable[Row], first_day: date) -> list[Cargo]:
    """Give each cargo the name that it had in `earlier` schedules, or else a new one.

    `earlier` has the last row of cargo_schedule for each name, with its `age` in schedules if
    that is not the latest. `cargoes` must include the liftings that have landed, since they hold
    names too.
    """
    free = {row["cargo"]: row for row in earlier}
    highest: Counter[str] = Counter()
    for name in free:
        month, _, serial = name.partition("-")
        highest[month] = max(highest[month], int(serial))
    names = {at: cargo.batch.late.name for at, cargo in enumerate(cargoes) if cargo.batch.late}
    for distance in (_as_fixed, _as_redated, partial(_as_chartered, first_day), _as_planned):
        nameless = {at: cargo for at, cargo in enumerate(cargoes) if at not in names}
        taken = set(names.values())
        names |= _matched(nameless, [x for name, x in free.items() if name not in taken], distance)

    begun = set(highest)
    for at in sorted(set(range(len(cargoes))) - names.keys(), key=lambda x: _turn(cargoes[x])):
        month = f"{cargoes[at].loads:%y%m}"
        # With nothing to go by, a lifting that has landed keeps its place in the count.
        if cargoes[at].arrives >= first_day or month not in begun:
            highest[month] += 1
            names[at] = f"{month}-{highest[month]:02}"
    return [cargo._replace(name=names.get(at, "")) for at, cargo in enumerate(cargoes)]


def _turn(cargo: Cargo) -> tuple[date, int]:
    """Liftings as they are listed, and then voyages as they load, which is how they get fixed."""
    return date.min if cargo.batch.fixed else cargo.loads, cargo.batch.rank


def _matched(cargoes: dict[int, Cargo], rows: Iterable[Row], distance: _Distance) -> dict[int, str]:
    """The most pairs at the least distance: an assignment problem for each kind of cargo."""
    kinds: dict[tuple[str, ...], tuple[list[int], list[Row]]] = defaultdict(lambda: ([], []))
    for at, cargo in cargoes.items():
        key = cargo.batch.key
        kinds[key.source, key.vessel_class, key.grade][0].append(at)
    for row in rows:
        kinds[row["source"], row["vessel_class"], row["grade"]][1].append(row)
    names = {}
    for own, former in filter(all, kinds.values()):
        costs = np.array([[distance(cargoes[at], row) for row in former] for at in own], float)
        pairs = linear_sum_assignment(np.nan_to_num(costs, nan=1e9))
        for i, j in zip(*pairs, strict=True):
            if not np.isnan(costs[i, j]):
                names[own[i]] = former[j]["cargo"]
    return names


def _as_fixed(cargo: Cargo, row: Row) -> float | None:
    """A lifting that loads on the same day. It may have been weighed, held up or diverted."""
    is_same = cargo.batch.fixed and row["fixed"] and cargo.loads == row["load_date"]
    return _differences(cargo, row) if is_same else None


def _as_redated(cargo: Cargo, row: Row) -> float | None:
    batch, days = cargo.batch, _days_moved(cargo, row)
    most = _MOST_DAYS_MOVED if batch.cargo_kt == row["cargo_kt"] else _MOST_DAYS_IF_REWEIGHED
    is_same = batch.fixed and row["fixed"] and batch.key.port == row["port"] and days <= most
    return days**2 + _differences(cargo, row) if is_same else None


def _as_chartered(first_day: date, cargo: Cargo, row: Row) -> float | None:
    """A planned voyage that is now a lifting. One that has landed was due to have loaded."""
    is_near = _days_moved(cargo, row) <= _MOST_DAYS_MOVED or _loads_in_month(cargo, row)
    is_due = cargo.arrives >= first_day or row["load_date"] < first_day
    return _from_voyage(cargo, row) if cargo.batch.fixed and is_near and is_due else None


def _as_planned(cargo: Cargo, row: Row) -> float | None:
    """A voyage that still loads on its day keeps its name, however far another has moved."""
    if cargo.batch.fixed or not _loads_in_month(cargo, row):
        return None
    distance = _from_voyage(cargo, row)
    return None if distance is None else distance + 50 * (cargo.loads != row["load_date"])


def _from_voyage(cargo: Cargo, row: Row) -> float | None:
    """Squaring the days keeps cargoes in their order. A whole month still weighs under 50."""
    if row["fixed"] or cargo.batch.key.port != row["port"]:
        return None
    return _days_moved(cargo, row) ** 2 / 20 + _differences(cargo, row)


def _differences(cargo: Cargo, row: Row) -> float:
    """What tells two candidates apart, the weightiest first."""
    batch = cargo.batch
    return float(
        1000 * (batch.key.port != row["port"])
        + 100 * (bool(row.get("age")) + (batch.key.contract != row["contract"]))
        + 10 * (batch.fixed and row["fixed"] and batch.cargo_kt != row["cargo_kt"])
        + 0.01 * (cargo.arrives != row["arrival_date"])
        + 0.001 * ((cargo.berths != row["berth_date"]) + row.get("age", 0))
    )


def _days_moved(cargo: Cargo, row: Row) -> int:
    return int(abs((cargo.loads - row["load_date"]).days))


def _loads_in_month(cargo: Cargo, row: Row) -> bool:
    return bool(cargo.loads.replace(day=1) == row["load_date"].replace(day=1))
