"""What a late ship or a shutdown does to a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault
from crudeplan.horizon import Horizon
from crudeplan.reading.names import name_key, quoted, suggestion
from crudeplan.scheduling.calendar import Shutdown
from crudeplan.scheduling.cargoes import without
from crudeplan.scheduling.daily_network import daily_network
from crudeplan.scheduling.lost_crude import with_lost_crude
from crudeplan.scheduling.optimise import optimise
from crudeplan.scheduling.sources import without_room_to_load
from crudeplan.scheduling.steps import Tables
from crudeplan.scheduling.tables import schedule_tables
from crudeplan.solving.clock import Clock
from crudeplan.verify.schedule.verdict import confirm_schedule

_DATES = ("load_date", "arrival_date", "berth_date")
_MOST_DAYS_LATE = 366


def what_if(
    case: Case,
    horizon: Horizon,
    tables: Tables,
    late: Mapping[str, int],
    shut: Sequence[Shutdown],
) -> dict[str, pl.DataFrame]:
    """Date the same cargoes again, near the schedule in `tables`, which hold its plan's too.

    A late cargo, by name, loads as scheduled and arrives so many days later. A shutdown only takes
    days away: the others keep the rates that the plan gave them.
    """
    clock, cargoes = Clock(case.settings.cargo_schedule.time_limit), tables["cargo_schedule"]
    rows = {row["cargo"]: row for row in cargoes.to_dicts()}
    lines = case.tables["inland_rates"]["line"].drop_nulls()
    places = {name_key(name): name for name in (*case.tables["sites"]["site"], *lines)}
    span = tables["schedule_summary"].select("first_date", "last_date").row(0)
    if faults := list(_faults(late, shut, list(rows), places, span)):
        raise CaseError(faults)
    shut = [x._replace(name=places[name_key(x.name)]) for x in shut]
    daily = daily_network(case, horizon, tables, [(rows[x], n) for x, n in late.items()], shut)
    cancelled = without_room_to_load(daily)
    daily = replace(daily, batches=without(daily.batches, cancelled), cancelled=cancelled)
    dated = optimise(daily, case.settings, cargoes, clock, names=cargoes, mending=True)
    answer = schedule_tables(daily, dated)
    answer["schedule_summary"] = with_lost_crude(case, tables, answer)
    confirm_schedule(case, horizon, tables, answer, late, shut, before=tables)
    return answer


def _faults(
    late: Mapping[str, int],
    shut: Sequence[Shutdown],
    cargoes: list[str],
    places: Mapping[str, str],
    span: tuple[date, date],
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
        elif last_day < span[0] or first_day > span[1]:
            yield Fault(
                f"the shutdown of {name}, {first_day} to {last_day}, is outside the schedule, "
                f"which runs from {span[0]} to {span[1]}"
            )


def moved_cargoes(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """The rows of `after` whose dates differ, each with its former dates as `old_*`."""
    former = before.select("cargo", pl.col(_DATES).name.prefix("old_"))
    differs = (pl.col(name).ne_missing(pl.col(f"old_{name}")) for name in _DATES)
    return after.join(former, on="cargo", maintain_order="left").filter(pl.any_horizontal(differs))
