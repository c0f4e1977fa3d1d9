"""What a late ship or a shutdown does to a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault
from crudeplan.horizon import Horizon
from crudeplan.reading.names import name_key, quoted, suggestion
from crudeplan.scheduling.daily_network import daily_network
from crudeplan.scheduling.optimise import optimise
from crudeplan.scheduling.steps import Tables
from crudeplan.scheduling.tables import schedule_tables
from crudeplan.solving.clock import Clock
from crudeplan.verify.schedule.verdict import confirm_schedule

_DATES = ("load_date", "arrival_date", "berth_date")
_MOST_DAYS_LATE = 366


class Shutdown(NamedTuple):
    name: str
    first_day: date
    last_day: date


def what_if(
    case: Case,
    horizon: Horizon,
    tables: Tables,
    late: Mapping[str, int],
    shut: Sequence[Shutdown],
) -> dict[str, pl.DataFrame]:
    """Date the same cargoes again, near the schedule in `tables`, which hold its plan's too.

    A late cargo, by name, loads as scheduled and arrives so many days later.
    """
    clock, cargoes = Clock(case.settings.cargo_schedule.time_limit), tables["cargo_schedule"]
    loads = dict(cargoes.select("cargo", "load_date").iter_rows())
    lines = case.tables["inland_rates"]["line"].drop_nulls()
    places = {name_key(name): name for name in (*case.tables["sites"]["site"], *lines)}
    if faults := list(_faults(late, shut, list(loads), places)):
        raise CaseError(faults)
    added = [
        x._asdict() | {"name": places[name_key(x.name)], "input_file": "what-if"} for x in shut
    ]
    outages = case.tables["outages"]
    outages = pl.concat([outages, pl.DataFrame(added, outages.schema)])
    case = replace(case, tables={**case.tables, "outages": outages})
    daily = daily_network(case, horizon, tables, {x: (loads[x], days) for x, days in late.items()})
    answer = schedule_tables(daily, optimise(daily, case.settings, cargoes, clock, mending=True))
    confirm_schedule(case, horizon, tables, answer, late)
    return {name: frame for name, frame in answer.items() if name in tables}


def _faults(
    late: Mapping[str, int], shut: Sequence[Shutdown], cargoes: list[str], places: Mapping[str, str]
) -> Iterator[Fault]:
    for name, days in late.items():
        if name not in cargoes:
            yield Fault(f"the schedule has no cargo {quoted(name)}{suggestion(name, cargoes)}")
        elif not 0 < days <= _MOST_DAYS_LATE:
            yield Fault(f"cargo {name} can be 1 to {_MOST_DAYS_LATE} days late, not {days}")
    for name, first_day, last_day in shut:
        if name_key(name) not in places:
            yield Fault(f"unknown site or line {quoted(name)}{suggestion(name, places.values())}")
        elif first_day > last_day:
            yield Fault(f"the shutdown of {name} ends on {last_day}, before it begins")


def moved_cargoes(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """The rows of `after` whose dates differ, each with its former dates as `old_*`."""
    former = before.select("cargo", pl.col(_DATES).name.prefix("old_"))
    differs = (pl.col(name).ne_missing(pl.col(f"old_{name}")) for name in _DATES)
    return after.join(former, on="cargo", maintain_order="left").filter(pl.any_horizontal(differs))
