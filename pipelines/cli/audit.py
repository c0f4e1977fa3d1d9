"""`crudeplan audit`."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from crudeplan.analysis.audits.audit import audit, audit_row
from crudeplan.analysis.audits.own_plan import OwnPlan, read_own_plan
from crudeplan.analysis.audits.plan_file import File
from crudeplan.analysis.baseline import Baseline
from crudeplan.case.files.snapshot import read_input
from crudeplan.decisions import PARTS, VoyageKey
from crudeplan.errors import NoPlanError, TimeLimitError, warning
from crudeplan.pipelines.cli.question import Question, about_a_case, shown
from crudeplan.pipelines.cli.terminal import say, show_faults, show_json, show_table
from crudeplan.reports.wording import give_or_take
from crudeplan.verify.verdict import Verdict, confirm

_MOST_LANES = 25


@about_a_case
def command(question: Question, file: Path, flows: Path | None, as_json: bool) -> None:
    given = (File(str(path), read_input(path)) for path in (file, flows) if path)
    plan = read_own_plan(question.case, question.horizon, *given)
    network = question.network()
    show_faults(plan.warnings)
    best = None
    try:
        best = question.baseline(network)
    except (NoPlanError, TimeLimitError) as error:
        show_faults([warning(f"there is no best plan to set beside it: {error}")])
    verdict = audit(question.case, network, plan, best.solution.waivers if best else {})
    if as_json:
        row = audit_row(str(file), plan, verdict, best.solution.objective if best else None)
        show_json(row | {"breaches": [str(breach) for breach in verdict.breaches]})
        return

    if verdict.breaches:
        say(f"{file} breaks {len(verdict.breaches)} of the case's rules:", "bold red")
    else:
        say(f"{file} keeps every rule of the case.", "bold")
    for breach in verdict.breaches:
        say(f"  - {breach}")
    if plan.flows is None:
        say("It gives no inland flows, so it is priced with the best ones for its voyages.")
    if any(project.build is None for project in network.projects):
        say("It is priced with the projects that suit it best. To fix them, set build in projects.")
    _show_money(verdict, best, network.currency)
    if best:
        _show_difference(plan, verdict, best)


def _show_money(verdict: Verdict, best: Baseline | None, currency: str) -> None:
    other = confirm(best.case, best.network, best.solution) if best else None
    rows = []
    for part, sign in (PARTS | {"objective": 1}).items():
        amounts = [sign * x.parts.get(part, x.objective) for x in (verdict, other) if x]
        amounts += [amounts[1] - amounts[0]] if other else []
        if part.endswith("_cost") and not any(amounts):
            continue
        rows.append([part.replace("_", " ").capitalize(), *(shown(x, ",.2f") for x in amounts)])
    columns = [currency, "This plan", "Best plan", "Difference"]
    show_table("", columns[: len(rows[0])], rows)


def _show_difference(plan: OwnPlan, verdict: Verdict, best: Baseline) -> None:
    own, ours = _by_lane(plan.voyages), _by_lane(best.solution.voyages)
    lanes = sorted(lane for lane in own | ours if own[lane] != ours[lane])
    lanes.sort(key=lambda lane: -abs(own[lane] - ours[lane]))
    if lanes:
        rows = [(*lane, f"{own[lane]:g}", f"{ours[lane]:g}") for lane in lanes[:_MOST_LANES]]
        columns = ["From", "To", "Class", "Grade", "This plan", "Best plan"]
        show_table(f"Voyages differ on {len(lanes)} lanes", columns, rows, text_columns=4)
    left = round(best.solution.objective - verdict.objective, 2)
    amount = f"{abs(left):,.2f} {best.network.currency}"
    say()
    if left >= 0:
        doubt = give_or_take(best.solution.bound - best.solution.objective)
        say(f"It leaves {amount}{doubt} on the table.", "bold")
    elif verdict.breaches:
        say(f"It earns {amount} more than the best plan, but cannot be carried out.", "bold")
    else:
        say(f"It earns {amount} more than the plan found, which is within that plan's gap.", "bold")


def _by_lane(voyages: Mapping[VoyageKey, float]) -> dict[tuple[str, ...], float]:
    lanes: dict[tuple[str, ...], float] = defaultdict(float)
    for key, count in voyages.items():
        lanes[*key.lane, f"{key.grade} ({key.contract})" if key.contract else key.grade] += count
    return lanes
