"""What the verifier makes of a plan."""

from dataclasses import dataclass
from types import MappingProxyType

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CrudeplanError, Fault
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Network
from crudeplan.solving.solution import Solution
from crudeplan.verify.balances import Waivers, balance_breaches, stock_breaches
from crudeplan.verify.book import Book
from crudeplan.verify.ledger import Decisions as Decisions
from crudeplan.verify.ledger import Ledger
from crudeplan.verify.limits import capacity_breaches, fleet_breaches, supply_breaches

_PARTS = ("objective", "margin", "sea_freight", "inland_freight", "premiums")


class VerificationError(CrudeplanError):
    """A solved plan broke a rule or was mispriced: a fault of crudeplan or of the solver."""


@dataclass(frozen=True)
class Verdict:
    breaches: tuple[Fault, ...]
    margin: float
    sea_freight: float
    inland_freight: float
    premiums: float

    @property
    def objective(self) -> float:
        return self.margin - self.sea_freight - self.inland_freight - self.premiums

    @property
    def tolerance(self) -> float:
        """How far two sums of the same money may lie apart through rounding alone."""
        turnover = abs(self.margin) + self.sea_freight + self.inland_freight + abs(self.premiums)
        return 0.01 + 1e-9 * turnover


def verify(
    case: Case, horizon: Horizon, decisions: Decisions, waivers: Waivers = MappingProxyType({})
) -> Verdict:
    """Check every balance and limit of anybody's plan, and price it."""
    ledger = Ledger(Book(case, horizon), decisions)
    breaches = (
        *ledger.breaches,
        *supply_breaches(ledger),
        *fleet_breaches(ledger),
        *capacity_breaches(ledger),
        *balance_breaches(ledger),
        *stock_breaches(ledger, waivers),
    )
    return Verdict(
        tuple(dict.fromkeys(breaches)),
        ledger.margin,
        ledger.sea_freight,
        ledger.inland_freight,
        ledger.premiums,
    )


def confirm(case: Case, network: Network, solution: Solution) -> Verdict:
    """Raise unless a solution keeps every rule and earns what the solver says."""
    decisions = Decisions(solution.voyages, solution.flows, solution.runs, solution.stocks)
    verdict = verify(case, network.horizon, decisions, network.waivers)
    findings = [*map(str, verdict.breaches), *_mispriced(verdict, objective=solution.objective)]
    if not solution.bound >= solution.objective - verdict.tolerance:
        findings.append(f"the bound, {solution.bound:,.2f}, is below the plan's own objective")
    _raise_on(findings)
    return verdict


def confirm_summary(verdict: Verdict, plan_summary: pl.DataFrame) -> None:
    """Raise unless the tables about to be published add up to the verifier's own sums."""
    _raise_on(_mispriced(verdict, **plan_summary.select(_PARTS).row(0, named=True)))


def _mispriced(verdict: Verdict, **claims: float) -> list[str]:
    return [
        f"{part} is given as {claimed:,.2f}, but comes to {getattr(verdict, part):,.2f}"
        for part, claimed in claims.items()
        if not abs(claimed - getattr(verdict, part)) <= verdict.tolerance
    ]


def _raise_on(findings: list[str]) -> None:
    if findings:
        lead = "the plan failed verification, so it was not published; please report this:"
        raise VerificationError("\n".join([lead, *findings]))
