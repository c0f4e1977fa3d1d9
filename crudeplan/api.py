"""Planning from Python, without Dagster and without publishing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.results.tables import warnings_in
from crudeplan.scheduling.calendar import Shutdown
from crudeplan.scheduling.steps import require_schedule, verified_schedule
from crudeplan.scheduling.what_if import what_if
from crudeplan.settings.overrides import with_solver


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A verified plan. Each frame is the published table of that name, less its leading columns."""

    status: str
    objective: float
    bound: float
    gap: float
    warnings: tuple[Fault, ...] = field(repr=False)
    plan_summary: pl.DataFrame = field(repr=False)
    shipping_requirements: pl.DataFrame = field(repr=False)
    inland_flows: pl.DataFrame = field(repr=False)
    product_mix: pl.DataFrame = field(repr=False)
    stock_levels: pl.DataFrame = field(repr=False)
    utilization: pl.DataFrame = field(repr=False)
    exchange_rates_used: pl.DataFrame = field(repr=False)
    contract_status: pl.DataFrame = field(repr=False)
    blend_quality: pl.DataFrame = field(repr=False, default_factory=pl.DataFrame)
    project_choices: pl.DataFrame = field(repr=False, default_factory=pl.DataFrame)


def solve(
    case: Case,
    *,
    monthly: bool = False,
    as_of: date | str | None = None,
    year: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
) -> Plan:
    """Price, optimise and verify a case. The options are those of `crudeplan plan`.

    Raises CaseError for bad input, NoPlanError with the reason where there is no best plan, and
    TimeLimitError where none was found in time.
    """
    case = replace(case, settings=with_solver(case.settings, solver, gap, time_limit))
    network = network_for(case, horizon_for(case.settings, day_of(as_of), year, monthly))
    tables = verified_tables(case, network)
    headline = tables["plan_summary"].select("status", "objective", "bound", "gap")
    status, objective, bound, proven_gap = headline.row(0)
    return Plan(
        status=status,
        objective=objective,
        bound=bound,
        gap=proven_gap,
        warnings=tuple(warnings_in(tables.pop("warnings"))),
        **tables,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule:
    """A verified cargo schedule, and the monthly plan that it dates. Frames are as in `Plan`."""

    status: str
    plan: Plan
    warnings: tuple[Fault, ...] = field(repr=False)
    schedule_summary: pl.DataFrame = field(repr=False)
    cargo_schedule: pl.DataFrame = field(repr=False)
    daily_flows: pl.DataFrame = field(repr=False)
    daily_runs: pl.DataFrame = field(repr=False)
    daily_stocks: pl.DataFrame = field(repr=False)
    daily_quality: pl.DataFrame = field(repr=False)
    schedule_notes: pl.DataFrame = field(repr=False)
    schedule_months: pl.DataFrame = field(repr=False, default_factory=pl.DataFrame)
    _case: Case = field(repr=False)
    _horizon: Horizon = field(repr=False)
    #: For a what-if: the schedule that it was asked of.
    _scheduled: "Schedule | None" = field(repr=False, default=None)

    def what_if(
        self,
        *,
        late: Mapping[str, int] | None = None,
        shut: Mapping[str, tuple[date | str, date | str]] | None = None,
    ) -> "Schedule":
        """Date the same cargoes again, with some so many days `late`, or with places `shut`.

        A shutdown is its first and last day. Each what-if starts from the case as it was given.
        """
        shutdowns = [
            Shutdown(name, _date(first, "shut"), _date(last, "shut"))
            for name, (first, last) in (shut or {}).items()
        ]
        base = self._scheduled or self
        known = _frames(self.plan) | _frames(base)
        tables: dict[str, Any] = what_if(self._case, self._horizon, known, late or {}, shutdowns)
        status = tables["schedule_summary"]["status"][0]
        return replace(self, status=status, _scheduled=base, **tables)


def schedule(
    case: Case,
    *,
    as_of: date | str | None = None,
    year: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
) -> Schedule:
    """Make a monthly plan and date its cargoes, as `[cargo_schedule]` in the settings asks.

    The options are the monthly plan's, and it raises as `solve` does.
    """
    require_schedule(case.settings)
    horizon = horizon_for(case.settings, day_of(as_of), year, monthly=True)
    case = replace(case, settings=with_solver(case.settings, solver, gap, time_limit))
    plan = solve(case, monthly=True, as_of=horizon.as_of, year=year)
    tables: dict[str, Any] = verified_schedule(case, horizon, _frames(plan))
    return Schedule(
        status=tables["schedule_summary"]["status"][0],
        plan=plan,
        warnings=tuple(warnings_in(tables.pop("warnings"))),
        _case=case,
        _horizon=horizon,
        **tables,
    )


def _frames(result: Plan | Schedule) -> dict[str, Any]:
    return {name: x for name, x in vars(result).items() if isinstance(x, pl.DataFrame)}


def day_of(as_of: date | str | None) -> date | None:
    return None if as_of is None else _date(as_of, "as_of")


def _date(day: date | str, argument: str) -> date:
    if isinstance(day, str):
        try:
            return date.fromisoformat(day)
        except ValueError:
            raise CaseError(f"{argument} is {day!r}: expected a date such as 2027-04-01") from None
    return day.date() if isinstance(day, datetime) else day
