"""The published tables that describe a schedule."""

import math
from collections.abc import Iterable, Iterator

import polars as pl

from crudeplan.decisions import Decisions
from crudeplan.model.families.flows import Flows
from crudeplan.model.families.quality import Quality
from crudeplan.model.families.runs import Runs
from crudeplan.model.formulation import traffic_of
from crudeplan.network.quality import BlendLimit
from crudeplan.results.tables import published_frame
from crudeplan.scheduling.against_plan import AgainstPlan
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Minimums
from crudeplan.scheduling.loading_windows import LoadingWindows
from crudeplan.scheduling.notes import Notes
from crudeplan.scheduling.optimise import Dated
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import Row


def schedule_tables(daily: DailyNetwork, dated: Dated) -> dict[str, pl.DataFrame]:
    decisions = dated.decisions
    flows = _frame("daily_flows", _amounts(decisions, "flows", "flow_kt"))
    lane_and_day = flows.columns[:-1]  # Two contracts' flows on one lane share a row.
    cargoes = _frame("cargo_schedule", _cargoes(daily, dated))
    against_plan = AgainstPlan(daily, decisions)
    tables = {
        "schedule_months": _frame("schedule_months", against_plan.months()),
        "cargo_schedule": cargoes.sort("load_date", "cargo"),
        "daily_flows": flows.group_by(lane_and_day).sum().sort(lane_and_day),
        "daily_runs": _frame("daily_runs", _amounts(decisions, "runs", "crude_kt")),
        "daily_stocks": _frame("daily_stocks", _amounts(decisions, "stocks", "closing_kt")),
        "daily_quality": _frame("daily_quality", _blends(daily, decisions)),
        "schedule_notes": published_frame("schedule_notes", Notes(daily, dated, against_plan)),
    }
    for name in ("daily_runs", "daily_stocks", "daily_quality"):
        tables[name] = tables[name].sort(tables[name].columns[:3])
    summary = {
        **_summary(daily, dated),
        **against_plan.totals(),
        "cargoes": cargoes.height,
        "demurrage": math.fsum(cargoes["demurrage"]),
        "waiting_days": cargoes["waiting_days"].sum(),
    }
    return tables | {"schedule_summary": _frame("schedule_summary", [summary])}


def _frame(table: str, rows: Iterable[Row]) -> pl.DataFrame:
    names = PUBLISHED[table].schema.names()
    return published_frame(table, (tuple(map(row.get, names)) for row in rows))


def _amounts(decisions: Decisions, family: str, column: str) -> Iterator[Row]:
    for key, kt in decisions[family].items():
        if kt > 0:
            yield key._asdict() | {
                "refinery": key[0],
                "date": key.period.first,
                column: round(kt, 9),
            }


def _cargoes(daily: DailyNetwork, dated: Dated) -> Iterator[Row]:
    windows = LoadingWindows(daily, dated.cargoes, dated.decisions)
    for cargo in dated.cargoes:
        batch, waiting_days = cargo.batch, cargo.waiting_days(daily.calendar.last)
        earliest, latest = windows.of(cargo)
        yield batch.key._asdict() | {
            "cargo": cargo.name,
            "cargo_kt": batch.cargo_kt,
            "fixed": batch.fixed,
            "load_date": cargo.loads,
            "earliest_date": earliest,
            "latest_date": latest,
            "arrival_date": cargo.arrives,
            "berth_date": cargo.berths,
            "waiting_days": waiting_days,
            "demurrage": waiting_days * batch.demurrage,
            "discharge_days": batch.discharge_days,
        }


def _blends(daily: DailyNetwork, decisions: Decisions) -> Iterable[Row]:
    traffic = traffic_of(daily.network, [Flows(), Runs()], decisions)
    rows: dict[object, Row] = {}
    for limit in (x for x in daily.network.limits if isinstance(x, BlendLimit)):
        row: Row = {"name": limit.name, "property": limit.property_name, "date": limit.period.first}
        row, value = rows.setdefault(tuple(row.values()), row), Quality().reading(limit, traffic)
        row |= {"value": value and round(value, 9), f"{limit.side}imum": limit.amount}
    return rows.values()


def _summary(daily: DailyNetwork, dated: Dated) -> Row:
    decisions, carrying = dated.decisions, daily.network.carrying
    held = [(key.grade, kt) for key, kt in decisions["stocks"].items()]
    held += [(x.batch.key.grade, n * x.batch.cargo_kt) for x, n in decisions["waiting"].items()]
    span = daily.calendar.first, daily.calendar.last
    held += [(x.batch.key.grade, x.late_days(*span) * x.batch.cargo_kt) for x in dated.cargoes]
    return {
        "first_date": daily.calendar.first,
        "last_date": daily.calendar.last,
        "status": dated.status,
        "gap": dated.gap,
        "run_kt": _total(decisions, "runs"),
        "shortfall_kt_days": _total(decisions, Minimums.name),
        "carrying_cost": math.fsum(carrying[grade] * kt for grade, kt in held),
        "relaxed_run_kt": _total(dated.relaxed, "runs"),
        "relaxed_shortfall_kt_days": _total(dated.relaxed, Minimums.name),
        "solve_seconds": dated.seconds,
    }


def _total(decisions: Decisions | None, family: str) -> float | None:
    return None if decisions is None else round(math.fsum(decisions[family].values()), 6)
