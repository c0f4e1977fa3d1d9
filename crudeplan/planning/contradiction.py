"""Whether a monthly plan's limits contradict one another, whatever its facts and its calendar.

Limits give way to facts, but a minimum typed ten times too high must still be refused. So the plan
year is tried from its start, with every fact as kind as it could be and crude that takes no time.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.case.exchange import quotes_in_force
from crudeplan.decisions import SiteKey
from crudeplan.errors import CaseError
from crudeplan.horizon import Horizon
from crudeplan.model.formulation import BALANCE
from crudeplan.network.elements import Network
from crudeplan.network.leeway import has_facts
from crudeplan.network.limits import Limit, Resort
from crudeplan.network.pricing import price
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import Slack, elastic
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import Solution
from crudeplan.solving.solvers.highs import Highs

_SECONDS = 10


def contradiction_behind(case: Case, network: Network, solution: Solution) -> Network | None:
    """If more than an aim gave way, and facts cannot be the reason: a network that shows why.

    It is None unless that is proven. Facts come in any size, so beside them cargoes may be partial.
    """
    waived = ((x, solution.waivers[x.key]) for x in network.limits if x.key in solution.waivers)
    if all(limit.leeway_to(amount).resort == Resort.AIM for limit, amount in waived):
        return None
    is_whole = not has_facts(case)
    try:
        ideal = _ideal(case, network.horizon, with_pace=is_whole)
    except CaseError:
        return None
    if not _is_infeasible(ideal, _spare(case, network), is_whole):
        return None
    contracts = (x for x in ideal.limits if x.side == "max" or x.kind == "supply")
    contracts_alone = replace(ideal, limits=tuple(contracts))
    return contracts_alone if _is_infeasible(contracts_alone, (), is_whole) else _firm(network)


def _ideal(case: Case, horizon: Horizon, with_pace: bool) -> Network:
    """The network from the plan year's start, with no facts and nothing that gives way."""
    months = sum(m.first <= horizon.end for y in horizon.years for m in horizon.months_in(y))
    whole = replace(horizon, as_of=horizon.years[0].first, fewest_months=months)
    network = price(_timeless(case, horizon), whole)
    asked = (limit for limit in network.limits if _is_asked(limit, horizon, with_pace))
    limits = tuple(replace(limit, taken=0.0, leeway=()) for limit in asked)
    return replace(network, limits=limits, liftings=(), opening={})


def _is_infeasible(
    network: Network, spare: Iterable[tuple[SiteKey, float]], is_whole: bool
) -> bool:
    problem = Problem.of(network)
    balances = problem.rows[BALANCE]
    slacks = [Slack(balances[at], -1, 0, kt) for at, kt in spare if at in balances]
    matrix = elastic(problem.matrix, slacks).matrix
    verdict = Highs(matrix if is_whole else matrix.relaxed()).solve(Clock(_SECONDS))
    return verdict.status == "infeasible"


def _firm(network: Network) -> Network:
    """The network in which nothing gives way but its aims."""
    limits = (
        replace(limit, leeway=tuple(x for x in limit.leeway if x.resort == Resort.AIM))
        for limit in network.limits
    )
    return replace(network, limits=tuple(limits))


def _timeless(case: Case, horizon: Horizon) -> Case:
    """Every lane and margin holds all year, and takes no time. No past outage counts."""
    tables, never = dict(case.tables), pl.lit(None, pl.Date)
    for name in ("freight_rates", "inland_rates", "margins"):
        tables[name] = tables[name].with_columns(valid_from=never, valid_to=never)
    quotes = quotes_in_force(tables["exchange_rates"], horizon.as_of)
    kind = pl.col("name").replace_strict(
        tables["sites"]["site"], tables["sites"]["kind"], default="line"
    )
    # Beside other facts, an outage on the way to a refinery is one more.
    is_kept = kind == "refinery" if has_facts(case) else kind != "source"
    to_come = pl.col("last_day") >= horizon.periods[0].first
    counted = tables["stocks"].drop_nulls("month").unique(["site", "grade"], maintain_order=True)
    tables |= {
        "exchange_rates": quotes.with_columns(date=never),
        "freight_rates": tables["freight_rates"].with_columns(voyage_days=0.0),
        "liftings": tables["liftings"].with_columns(freight=0.0),
        "supply": tables["supply"].with_columns(lead_days=0),
        "outages": tables["outages"].filter(to_come, is_kept),
        "stocks": counted.with_columns(month=horizon.years[0].first, opening_kt=0.0),
    }
    return replace(case, tables=tables)


def _is_asked(limit: Limit, horizon: Horizon, with_pace: bool) -> bool:
    """The months gone matter only for how much of a contract they could have taken."""
    if limit.kind == "ratable":
        return with_pace
    is_past = limit.period.last < horizon.periods[0].first
    return not is_past or (limit.side == "max" and limit.kind != "quality")


def _spare(case: Case, network: Network) -> Iterator[tuple[SiteKey, float]]:
    """Crude that kinder facts would bring: cargoes both full and early, and fuller tanks.

    A site whose stock at the year's start is known has no more than that, or than it has now.
    """
    storage = {row["site"]: row["storage_kt"] for row in rows(case, "sites")}
    full = {row["vessel_class"]: row["cargo_kt"] for row in rows(case, "vessels")}
    counts = case.tables["stocks"].filter(month=network.horizon.years[0].first)
    new_year = dict(counts.group_by("site").agg(pl.sum("opening_kt")).iter_rows())
    for (site, grade), kt in network.opening.items():
        yield SiteKey(site, grade, network.periods[0]), max(kt, new_year.get(site, storage[site]))
    for x in network.liftings:
        for month in (month for month in network.periods if x.key.load <= month <= x.arrival):
            yield SiteKey(x.key.port, x.key.grade, month), max(x.cargo_kt, full[x.key.vessel_class])
