"""Statements about the planned months that a plan cannot use. None may pass in silence.

A row that is past, or that a newer row replaces, needs no word.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import product

from crudeplan.case.case import Case, rows
from crudeplan.decisions import VoyageKey
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Period
from crudeplan.network.contracts import Contract, contracts_of
from crudeplan.network.elements import Network
from crudeplan.network.outages import Outages
from crudeplan.network.periods import month_rows, months_named, year_rows
from crudeplan.network.tariff import grouped, spells
from crudeplan.plausibility.odd_rates import PRICED, lane_of, pricing_spans
from crudeplan.plausibility.repeats import once_each

_CAPACITIES = ("port", "hub", "line", "refinery")
#: For each table of prices: its amount, and why a row of it may price nothing.
_UNPRICED = {
    "freight_rates": ("rate", "{source} offers no crude while it is valid"),
    "inland_rates": ("rate", "no crude that it is for gets to {origin}, or other rows come first"),
    "margins": ("margin", "no {grade} gets to {refinery}, or more specific rows come first"),
}


def unused_statements(case: Case, network: Network) -> Iterator[Fault]:
    checks = (_prices, _lane_facts, _carrying_cost, _terms, _outages, _months_without_projects)
    monthly = (_cannot_load, _later_facts, _undecided_projects) if network.horizon.monthly else ()
    for check in (*checks, *monthly):
        found = check(case, network)
        yield from once_each(sorted(found, key=lambda x: (x.place and x.place.row) or 0))


def _prices(case: Case, network: Network) -> Iterator[Fault]:
    """Rows that stand on some day that is priced, and yet price no voyage, flow or run."""
    spans, gridded = pricing_spans(case, network.horizon), _beside_the_grid(case, network)
    for table in PRICED:
        column, cause = _UNPRICED[table.name]
        for group in grouped(rows(case, table.name), *lane_of(table)).values():
            if network.quoted.issuperset(map(Place.of, group)):
                continue
            standing = (spell.row for span in spans for spell in spells(group, *span))
            for row in filter(None, standing):
                if Place.of(row) not in network.quoted and Place.of(row) not in gridded:
                    cells = row | {"refinery": row.get("refinery") or "a refinery"}
                    message = f"prices nothing: {cause.format(**cells)}"
                    yield warning(message, Place.of(row), column)


def _beside_the_grid(case: Case, network: Network) -> set[Place]:
    """A grid of margins by grade and refinery has cells that no lane reaches. They are no slip."""
    own = [row for row in rows(case, "margins") if row["refinery"]]
    used = {(x["grade"], x["refinery"]) for x in own if Place.of(x) in network.quoted}
    grades, refineries = {grade for grade, _ in used}, {refinery for _, refinery in used}
    return {
        Place.of(row)
        for row in own
        if row["grade"] in grades and row["refinery"] in refineries
        if (row["grade"], row["refinery"]) not in used
    }


def _cannot_load(case: Case, network: Network) -> Iterator[Fault]:
    """Freight rates and premiums of months from which no cargo could arrive within the plan.

    Months that lead days have passed are as good as past, and an outage replaces a price.
    """
    horizon, voyages = network.horizon, (*network.sailings, *network.liftings)
    contracts = contracts_of(case, horizon, network.grades)
    loads: set[tuple[object, Period]] = {(x.key.lane, x.key.load) for x in voyages}
    loads |= {(x.contract, x.key.load) for x in voyages}
    loads |= {((x.key.origin, *x.key[4:6]), x.key.period) for x in network.moves}
    message = f"is not used: nothing can load then and arrive by the end of {horizon.periods[-1]}"

    def is_idle(what: object, own: Iterable[Contract], months: Iterable[Period]) -> bool:
        months = list(months)
        could_load = any(
            contract.is_open(month) and contract.has_day_to_load(month)
            for contract in own
            for month in months
        )
        return could_load and not any((what, month) in loads for month in months)

    spans = dict(zip(horizon.periods, pricing_spans(case, horizon), strict=True))
    for lane, group in grouped(rows(case, "freight_rates"), *VoyageKey._fields[:3]).items():
        standing = [(m, x.row) for m, span in spans.items() for x in spells(group, *span)]
        own = [contract for key, contract in contracts.items() if key.source == lane[0]]
        for row in group:
            if is_idle(lane, own, (month for month, leader in standing if leader is row)):
                yield warning(message, Place.of(row), "rate")
    for key, contract in contracts.items():
        for row in filter(None, (contract.terms(horizon.year), *contract.premium_rows)):
            months = (
                m for m in horizon.periods if month_rows([row], m) or year_rows([row], m.year)
            )
            if row["premium"] and is_idle(key, [contract], months):
                yield warning(message, Place.of(row), "premium")


def _lane_facts(case: Case, network: Network) -> Iterator[Fault]:
    """Days at sea that hold on no month's first priced day, and flat rates that nothing uses."""
    horizon, spans = network.horizon, pricing_spans(case, network.horizon)
    for group in grouped(rows(case, "freight_rates"), "source", "port", "vessel_class").values():
        if not any(row["per"] == "worldscale" for row in group):
            for row in (x for x in group if x["flat_rate"] and Place.of(x) in network.quoted):
                message = f"is not used: the rate is per {row['per']}, and not in Worldscale points"
                yield warning(message, Place.of(row), "flat_rate")
        if not horizon.monthly or len({row["voyage_days"] for row in group}) < 2:
            continue
        months = [[x.row for x in spells(group, *span) if x.row] for span in spans]
        used = {month[0]["voyage_days"] for month in months if month}
        for first, *later in filter(None, months[:-1]):
            for row in later:
                if row["voyage_days"] not in used:
                    message = (
                        "is not used: a month has the days at sea of its first priced day, which "
                        f"are {first['voyage_days']:g}"
                    )
                    yield warning(message, Place.of(row), "voyage_days")


def _carrying_cost(case: Case, _: Network) -> Iterator[Fault]:
    planning = case.settings.planning
    if (planning.crude_price is None) != (planning.interest is None):
        message = "no carrying cost is charged: [planning] needs both crude_price and interest"
        yield warning(message, Place("settings.toml"))


def _terms(case: Case, network: Network) -> Iterator[Fault]:
    horizon = network.horizon
    by_sea = {row["source"] for row in rows(case, "freight_rates")}
    for key, contract in contracts_of(case, horizon, network.grades).items():
        for row in filter(None, (contract.terms(year.year) for year in horizon.years)):
            if row["shortfall_cost"] is not None and not row["min_kt"]:
                message = "is not used: its row has no min_kt to fall short of"
                yield warning(message, Place.of(row), "shortfall_cost")
            if row["lead_days"] and key.source not in by_sea:
                message = f"is not used: {key} comes overland, and lead days are for ships"
                yield warning(message, Place.of(row), "lead_days")
        months = [month for period in horizon.periods for month in horizon.months_in(period)]
        for row in contract.premium_rows:
            own = [m for m in months if month_rows([row], m)]
            if own and not any(map(contract.is_open, own)):
                message = f"is not used: no row with a min_kt or max_kt puts {key} on offer then"
                yield warning(message, Place.of(row), "premium")


def _outages(case: Case, network: Network) -> Iterator[Fault]:
    """Days shut that lower no limit. Those that the cargo schedule dates count there."""
    horizon, outages = network.horizon, Outages(case, network.horizon)
    dated = horizon.periods[: case.settings.cargo_schedule.months or 0] if horizon.monthly else ()
    limited = {
        (limit.name, limit.period)
        for limit in network.limits
        if limit.side == "max" and limit.grade is None and limit.kind in _CAPACITIES
    }
    loading = {(x.key.source, x.key.load) for x in network.sailings}
    loading |= {(x.key.origin, x.key.period) for x in network.moves}
    idle: dict[tuple[str, Place], list[Period]] = defaultdict(list)
    for name in outages.names:
        for period in (period for period in horizon.periods if period not in dated):
            is_closed = outages.always_count and outages.is_shut(name, period)
            if network.sites.get(name) == "source":
                is_closed = (name, period) not in loading
            if not is_closed and (name, period) not in limited:
                for place in outages.places(name, period):
                    idle[name, place].append(period)
    for (name, place), periods in idle.items():
        when = months_named(periods) if horizon.monthly else periods[0]
        cause = f"{name} has no max_kt in capacities for the days shut to lower"
        if network.sites.get(name) == "source":
            cause = "a source is stopped only in a month that has no open day left"
        message = f"the plan may use {name} as much as ever in {when}: {cause}"
        yield warning(message, place)


def _later_facts(case: Case, network: Network) -> Iterator[Fault]:
    """Counts and receipts of the months that are planned, or of later ones."""
    horizon = network.horizon
    first, today = horizon.periods[0], max(horizon.as_of, horizon.periods[0].first)
    for row in rows(case, "receipts"):
        if first.first <= row["month"]:
            message = f"is not used: the plan decides what comes from {first} on"
            yield warning(message, Place.of(row), "month")
    for row in rows(case, "stocks"):
        column = "month" if row["month"] else "date"
        if today < (row[column] or date.min):
            message = f"is not used: this count is later than {today}, on which the plan starts"
            yield warning(message, Place.of(row), column)


def _undecided_projects(case: Case, network: Network) -> Iterator[Fault]:
    for row in rows(case, "projects"):
        if row["build"] is None and (row["ready"] or date.min) <= network.horizon.end:
            message = f"is blank, so a monthly plan does without {row['project']}; write yes or no"
            yield warning(message, Place.of(row), "build")


def _months_without_projects(case: Case, network: Network) -> Iterator[Fault]:
    """A month's row that inherits its maximum does not inherit what a project adds to that."""
    horizon, projects = network.horizon, {project.name: project for project in network.projects}
    months = [month for period in horizon.periods for month in horizon.months_in(period)]
    blank = [x for x in rows(case, "capacities") if x["max_kt"] is None and not x["grade"]]
    for project, row, month in product(rows(case, "projects"), blank, months):
        is_own = (row["name"], row["period"]) == (project["name"], f"{month.first:%Y-%m}")
        is_open = project["project"] in projects and project["build"] != "no"
        if is_own and is_open and (project["ready"] or month.first) <= month.first:
            message = (
                f"{month} has a row of its own, so gains nothing from {project['project']} "
                f"({Place.of(project)}); state its max_kt with what that adds"
            )
            yield warning(message, Place.of(row), "max_kt")
