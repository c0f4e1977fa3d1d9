"""Somebody's own plan: what it breaks, what it earns, and what it leaves on the table."""

from collections.abc import Mapping
from dataclasses import replace

from crudeplan.analysis.answer import Answer
from crudeplan.analysis.audits.completion import complete
from crudeplan.analysis.audits.own_plan import OwnPlan, read_own_plan
from crudeplan.analysis.audits.plan_file import File, OtherPlanError
from crudeplan.analysis.audits.weights import at_stated_weights, ship_breaches
from crudeplan.analysis.baseline import Baseline
from crudeplan.case.case import Case
from crudeplan.errors import CaseError, CrudeplanError, Fault, Place, warning
from crudeplan.network.elements import Network
from crudeplan.planning.preparation import prepare
from crudeplan.verify.ledger import Waivers
from crudeplan.verify.verdict import Verdict, verify


def audit(case: Case, network: Network, plan: OwnPlan, waivers: Waivers) -> Verdict:
    """The verifier that passes crudeplan's own plans is the judge.

    `waivers` are the limits that gave way for the best plan, and so give way for this one too.
    """
    breaches: list[Fault] = []
    if any(shipment.cargo_kt for shipment in plan.shipments):
        breaches += ship_breaches(case, network.horizon, plan)
        case, plan = at_stated_weights(case, plan)
        network = prepare(case, network.horizon)
    seconds = max(case.settings.solver.time_limit, 10)
    decisions = complete(_with_sources_open(case, network).after(waivers), plan, seconds)
    verdict = verify(case, network.horizon, decisions, {**network.waivers, **waivers})
    return replace(verdict, breaches=(*breaches, *verdict.breaches))


def _with_sources_open(case: Case, network: Network) -> Network:
    """What loads at a shut source is a breach, but must still be landed, run and priced."""
    outages = case.tables["outages"]
    sources = [site for site, kind in network.sites.items() if kind == "source"]
    inland = outages.filter(~outages["name"].is_in(sources))
    if inland.height == outages.height:
        return network
    return prepare(replace(case, tables={**case.tables, "outages": inland}), network.horizon)


def audit_row(file: str, plan: OwnPlan, verdict: Verdict, best: float | None) -> dict[str, object]:
    """A row of `audits`. `best` is the objective of the case's own plan, if it has one."""
    return {
        "file": file,
        "flows_given": plan.flows is not None,
        "objective": verdict.objective,
        "left_on_table": None if best is None else round(best - verdict.objective, 2) + 0.0,
        **verdict.parts,
        "breach_count": len(verdict.breaches),
        "breaches": "\n".join(map(str, verdict.breaches)) or None,
    }


def audit_all(baseline: Baseline, files: Mapping[str, bytes]) -> Answer:
    """A file for another kind of plan or year is passed over, and a bad one is a warning."""
    case, network = baseline.case, baseline.network
    found: list[dict[str, object]] = []
    warnings: list[Fault] = []
    for name, content in sorted(files.items()):
        if name.lower().endswith(".md"):
            continue
        try:
            plan = read_own_plan(case, network.horizon, File(name, content))
            verdict = audit(case, network, plan, baseline.solution.waivers)
        except OtherPlanError:
            continue
        except CrudeplanError as error:
            faults = error.faults if isinstance(error, CaseError) else [Fault(str(error))]
            warnings += [
                warning(f"not audited: {fault.message}", fault.place or Place(name), fault.column)
                for fault in faults
            ]
        else:
            warnings += plan.warnings
            found.append(audit_row(name, plan, verdict, baseline.solution.objective))
    return Answer.of("audits", found, warnings)
