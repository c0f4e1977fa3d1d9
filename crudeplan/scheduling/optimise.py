"""From a network of days to its best schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import polars as pl

from crudeplan.decisions import Decisions, VoyageKey
from crudeplan.errors import CrudeplanError, TimeLimitError
from crudeplan.scheduling.cargoes import Batch, Cargo
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Berths, Dates
from crudeplan.scheduling.gap import WIDEST_GAP, Gap
from crudeplan.scheduling.names import named
from crudeplan.scheduling.search.strategy import Guide, Search
from crudeplan.scheduling.sources import require_room_to_load
from crudeplan.scheduling.steadiness import steadied
from crudeplan.settings import Settings
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.solvers.highs import Highs, Result
from crudeplan.tables.columns import Row

#: The share of the time limit that is kept back from the search, for steadying its schedule.
_FINISHING = 0.12


@dataclass(frozen=True, eq=False)
class Dated:
    """A schedule as solved. `decisions` are those of the model's families."""

    status: Literal["optimal", "feasible", "unusable"]
    gap: float
    cargoes: Sequence[Cargo]
    decisions: Decisions
    #: The same for the relaxation, unless there was no time to solve it.
    relaxed: Decisions | None
    #: All its aims in one sum of money, as the search weighs them.
    cost: float
    seconds: float


def optimise(
    daily: DailyNetwork,
    settings: Settings,
    published: pl.DataFrame | None,
    clock: Clock,
    *,
    names: pl.DataFrame | None = None,
    mending: bool = False,
) -> Dated:
    """Find the best schedule in the time. `published` is the cargo_schedule to stay near.

    Cargoes keep their `names` from earlier schedules: see `named`.
    """
    require_room_to_load(daily)
    before = [] if published is None else published.to_dicts()
    dates = Counter((_key_of(row, daily), row["load_date"]) for row in before)
    dates -= Counter((x.key, x.load_days[0]) for x in daily.batches if len(x.load_days) == 1)
    search, limit = Search(daily, dates, settings.solver.gap), settings.cargo_schedule.time_limit
    problem, for_bound = search.problem, clock.share()
    gap = Gap(daily, problem)
    with ThreadPoolExecutor(1) as beside:
        bounding = beside.submit(_relaxation, search.matrix, for_bound)

        def is_usable(values: Floats) -> bool:
            """One that is near the plan itself need not wait for the bound."""
            is_near = gap.of(values, None) <= WIDEST_GAP
            return is_near or gap.of(values, bounding.result().values) <= WIDEST_GAP

        try:
            searching = clock.share(clock.left - _FINISHING * limit)
            search.run(_guide(before, daily), searching, clock, is_usable, mending=mending)
            if not search.best:
                message = f"no schedule was found in {limit:g} seconds"
                raise TimeLimitError(f"{message}; raise time_limit in [cargo_schedule]")
            tie = search.margin_per_kt * max(settings.solver.level_within, 1e-7)
            values = steadied(daily, problem, search.matrix, search.best.solved, tie, clock)
            root = bounding.result()
        finally:
            for_bound.stop()
    decisions = problem.decisions_in(values)
    is_optimal = not search.proven_gap or search.best.cost <= root.bound + search.gap
    distance = min(gap.of(values, root.values), search.proven_gap)
    cargoes = _spread_beyond_the_end(daily, list(_cargoes_in(daily, decisions)), dates)
    earlier = [] if names is None else names.to_dicts()
    return Dated(
        "unusable" if distance > WIDEST_GAP else "optimal" if is_optimal else "feasible",
        distance,
        named([*cargoes, *daily.landed], earlier, daily.calendar.first)[: len(cargoes)],
        decisions,
        None if root.values is None else problem.decisions_in(root.values),
        search.best.cost,
        clock.elapsed,
    )


def _relaxation(matrix: Matrix, clock: Clock) -> Result:
    """Solve as if cargoes could land a little at a time. No schedule costs less."""
    try:
        return Highs(matrix.relaxed(), solver="ipm").solve(clock)
    except CrudeplanError:
        return Result("timeout")


def _key_of(row: Row, daily: DailyNetwork) -> VoyageKey:
    load = daily.calendar.month_of(row["load_date"])
    return VoyageKey._make([*map(row.get, VoyageKey._fields[:-1]), load])


def _guide(published: Iterable[Row], daily: DailyNetwork) -> Guide:
    """The published berthings whose cargoes can still load when they did, and how many are new."""
    left = {at: batch.ships for at, batch in enumerate(daily.batches)}
    by_key = defaultdict(list)
    for at, batch in sorted(enumerate(daily.batches), key=lambda x: len(x[1].load_days)):
        by_key[batch.key].append(at)
    found = np.zeros((len(daily.batches), len(daily.calendar.days)))
    days = daily.calendar.days
    for row in sorted(published, key=lambda row: row["berth_date"] not in days):
        if row["berth_date"] and row["berth_date"] < daily.calendar.first:
            continue
        for at in by_key[_key_of(row, daily)]:
            if left[at] and row["load_date"] in daily.batches[at].load_days:
                left[at] -= 1
                if row["berth_date"] in days:
                    found[at, (row["berth_date"] - daily.calendar.first).days] += 1
                break
    ships = sum(batch.ships for batch in daily.batches)
    return Guide(found, sum(left.values()) / max(ships, 1))


def _cargoes_in(daily: DailyNetwork, decisions: Decisions) -> Iterator[Cargo]:
    """Within a batch, ships berth in the order in which they load."""
    loads: dict[Batch, list[date]] = defaultdict(list)
    berths: dict[Batch, list[date]] = defaultdict(list)
    for days, family in ((loads, Dates.name), (berths, Berths.name)):
        for key, count in decisions[family].items():
            days[key.batch] += [key.day] * round(count)
    for batch in daily.batches:
        berthing = iter(sorted(berths[batch]))
        yield from (Cargo(batch, day, next(berthing, None)) for day in sorted(loads[batch]))


def _spread_beyond_the_end(
    daily: DailyNetwork, cargoes: Sequence[Cargo], published: Counter[tuple[VoyageKey, date]]
) -> list[Cargo]:
    """The model is blind to arrivals after the end, so these are kept apart at each port."""
    last = daily.calendar.last
    loose = [
        x
        for x in cargoes
        if x.arrives > last and not x.batch.fixed and (x.batch.key, x.loads) not in published
    ]
    placed = [cargo for cargo in cargoes if cargo not in loose]
    loading = Counter((cargo.batch.key.source, cargo.loads) for cargo in cargoes)
    for cargo in sorted(loose, key=lambda x: x.batch.passage):
        batch, (source, port, _) = cargo.batch, cargo.batch.key.lane
        loading[source, cargo.loads] -= 1
        others = [x.arrives for x in placed if x.batch.key.port == port]
        room = {
            day: min((abs((day + batch.passage - other).days) for other in others), default=0)
            for day in daily.load_days(batch)
            if day + batch.passage > last
            if loading[source, day] < daily.berths.get(source, np.inf)
        }
        # Enough is the ship's time at berth and two days. Beyond that, the sooner the better.
        enough = batch.discharge_days + 2
        day = max(
            room, key=lambda x: (daily.can_berth(batch, x + batch.passage), min(room[x], enough))
        )
        loading[source, day] += 1
        placed.append(cargo._replace(loads=day))
    return placed
