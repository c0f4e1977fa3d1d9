"""The steps from a monthly plan to its schedule. The Dagster asset and the API take them."""

from collections.abc import Iterator, Mapping

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.results.tables import warnings_table
from crudeplan.scheduling.daily_network import daily_network
from crudeplan.scheduling.dated_rates import flows_without_rates, voyages_off_their_rates
from crudeplan.scheduling.optimise import optimise
from crudeplan.scheduling.tables import schedule_tables
from crudeplan.settings import Settings
from crudeplan.solving.clock import Clock
from crudeplan.verify.schedule.verdict import confirm_schedule

Tables = Mapping[str, pl.DataFrame]
#: How the warning about such a schedule begins.
UNUSABLE = "the cargo schedule is unusable: "


def require_schedule(settings: Settings) -> None:
    if settings.cargo_schedule.months is None:
        message = "no cargo schedule is set; add [cargo_schedule] with months = 3, say"
        raise CaseError([Fault(message, Place("settings.toml"))])


def verified_schedule(
    case: Case,
    horizon: Horizon,
    plan: Tables,
    published: pl.DataFrame | None = None,
    names: pl.DataFrame | None = None,
) -> dict[str, pl.DataFrame]:
    """The tables and `warnings` of a plan's schedule.

    It stays near the `published` cargoes, and keeps the `names` of all earlier ones.
    """
    clock = Clock(case.settings.cargo_schedule.time_limit)
    daily = daily_network(case, horizon, plan)
    tables = schedule_tables(daily, optimise(daily, case.settings, published, clock, names=names))
    confirm_schedule(case, horizon, plan, tables)
    warnings = [
        *_unusable(tables),
        *daily.warnings,
        *voyages_off_their_rates(case, tables["cargo_schedule"]),
        *flows_without_rates(case, tables["daily_flows"]),
    ]
    return tables | {"warnings": warnings_table(warnings)}


def _unusable(tables: Tables) -> Iterator[Fault]:
    for found in tables["schedule_summary"].filter(status="unusable").to_dicts():
        yield warning(
            f"{UNUSABLE}the best found is {found['gap']:.0%} from its bound, so its dates are not "
            "given to carriers; raise time_limit in [cargo_schedule]"
        )
