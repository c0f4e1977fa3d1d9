"""Planning from Python, without Dagster and without publishing."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault
from crudeplan.horizon import horizon_for
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.results.tables import warnings_in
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
    contract_status: pl.DataFrame = field(repr=False, default_factory=pl.DataFrame)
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
    network = network_for(case, horizon_for(case.settings, _day(as_of), year, monthly))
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


def _day(as_of: date | str | None) -> date | None:
    if isinstance(as_of, str):
        try:
            return date.fromisoformat(as_of)
        except ValueError:
            raise CaseError(f"as_of is {as_of!r}: expected a date such as 2027-04-01") from None
    return as_of.date() if isinstance(as_of, datetime) else as_of
