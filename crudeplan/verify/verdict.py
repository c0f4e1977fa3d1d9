"""What the verifier makes of a plan."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Protocol

import polars as pl

from crudeplan.case.case import Case
from crudeplan.decisions import PARTS, Decisions
from crudeplan.errors import CrudeplanError, Fault
from crudeplan.horizon import Horizon
from crudeplan.verify.capacities import check_capacities, check_fleets
from crudeplan.verify.ledger import Easings, Ledger, Waivers
from crudeplan.verify.lookup import CaseLookup
from crudeplan.verify.movements import check_flows, check_runs, check_voyages
from crudeplan.verify.projects import check_projects
from crudeplan.verify.quality import check_quality
from crudeplan.verify.stocks import check_stocks, check_tanks
from crudeplan.verify.supply import check_ratable, check_shortfalls, check_supply

#: The checks of each family of the model. They run in this order, each on what those before posted.
RULES: dict[str, tuple[Callable[[Ledger], Iterable[Fault]], ...]] = {
    "voyages": (check_voyages,),
    "flows": (check_flows,),
    "runs": (check_runs,),
    "stocks": (check_stocks,),
    "projects": (check_projects,),
    "limits": (check_supply, check_fleets, check_capacities, check_tanks),
    "shortfalls": (check_shortfalls,),
    "ratable": (check_ratable,),
    "quality": (check_quality,),
}


class VerificationError(CrudeplanError):
    """A solved plan broke a rule or was mispriced: a fault of crudeplan or of the solver."""


class _Network(Protocol):
    """All that the verifier takes from a priced network."""

    @property
    def horizon(self) -> Horizon: ...
    @property
    def waivers(self) -> Waivers: ...


class _Solution(Protocol):
    @property
    def decisions(self) -> Decisions: ...
    @property
    def waivers(self) -> Waivers: ...
    @property
    def objective(self) -> float: ...
    @property
    def bound(self) -> float: ...


@dataclass(frozen=True)
class Verdict:
    breaches: tuple[Fault, ...]
    #: Each part of the objective.
    parts: Mapping[str, float]

    @property
    def objective(self) -> float:
        return sum(sign * self.parts[part] for part, sign in PARTS.items())

    @property
    def tolerance(self) -> float:
        """How far two sums of the same money may lie apart through rounding alone."""
        return 0.01 + 1e-9 * sum(map(abs, self.parts.values()))


def verify(
    case: Case,
    horizon: Horizon,
    decisions: Decisions,
    waivers: Waivers = MappingProxyType({}),
    easings: Easings = MappingProxyType({}),
) -> Verdict:
    """Check every balance and limit of anybody's plan, and price it."""
    ledger = Ledger(CaseLookup(case, horizon), decisions, waivers, easings)
    breaches = [
        Fault(f"the verifier has no rule for {name}") for name in decisions if name not in RULES
    ]
    breaches += (fault for checks in RULES.values() for check in checks for fault in check(ledger))
    return Verdict(tuple(dict.fromkeys(breaches)), ledger.money)


def earnings(case: Case, horizon: Horizon, decisions: Decisions) -> float:
    """A plan's objective at a case's prices, without the checks that post no money."""
    ledger = Ledger(CaseLookup(case, horizon), decisions, {})
    for family, checks in RULES.items():
        for check in () if family in ("limits", "ratable", "quality") else checks:
            list(check(ledger))
    return Verdict((), ledger.money).objective


def confirm(
    case: Case, network: _Network, solution: _Solution, easings: Easings = MappingProxyType({})
) -> Verdict:
    """Raise unless a solution keeps every rule and earns what the solver says."""
    waivers = {**network.waivers, **solution.waivers}
    verdict = verify(case, network.horizon, solution.decisions, waivers, easings)
    findings = [*map(str, verdict.breaches), *_mispriced(verdict, objective=solution.objective)]
    if not solution.bound >= solution.objective - verdict.tolerance:
        findings.append(f"the bound, {solution.bound:,.2f}, is below the plan's own objective")
    _raise_on(findings)
    return verdict


def confirm_summary(verdict: Verdict, plan_summary: pl.DataFrame) -> None:
    """Raise unless the tables about to be published add up to the verifier's own sums."""
    _raise_on(_mispriced(verdict, **plan_summary.select("objective", *PARTS).row(0, named=True)))


def _mispriced(verdict: Verdict, **claims: float) -> list[str]:
    sums = {"objective": verdict.objective, **verdict.parts}
    return [
        f"{part} is given as {claimed:,.2f}, but comes to {sums[part]:,.2f}"
        for part, claimed in claims.items()
        if not abs(claimed - sums[part]) <= verdict.tolerance
    ]


def _raise_on(findings: list[str]) -> None:
    if findings:
        lead = "the plan failed verification, so it was not published; please report this:"
        raise VerificationError("\n".join([lead, *findings]))
