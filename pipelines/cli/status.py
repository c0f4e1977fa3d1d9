"""`crudeplan status`."""

from datetime import datetime
from pathlib import Path
from typing import Any

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import say, show_json, show_table
from crudeplan.service.status import status_of
from crudeplan.warehouse.publishing import PENDING_NAME


def command(case: Path, out: Path | None, as_json: bool) -> None:
    folder = options.output_folder(case, out)
    status = status_of(case, folder)
    if as_json:
        show_json(status)
        return
    if plans := status["plans"]:
        _show_plans(plans, folder)
    else:
        say(f"Nothing is published in {folder}.")
    if status["pending"]:
        say(f"A newer plan waits in {PENDING_NAME}, as the published file was held open.", "yellow")
    if failure := status["last_failure"]:
        at = datetime.fromisoformat(failure["at"])
        mended = any(
            plan["plan"] == failure["plan"] and datetime.fromisoformat(plan["published_at"]) > at
            for plan in plans
        )
        say(
            f"\nLast failure: {at:%Y-%m-%d %H:%M} UTC, {failure['plan']} plan, "
            f"by {failure['trigger']}{' (a later run succeeded)' * mended}\n{failure['message']}",
            "dim" if mended else "red",
        )
    else:
        say("No run has failed.")


def _show_plans(plans: list[dict[str, Any]], folder: Path) -> None:
    show_table(
        f"Published in {folder}",
        ["Plan", "Scenario", "As of", "Age", "Inputs", "Status", "Run", "Margin after freight"],
        [
            (
                f"{plan['plan']} {plan['plan_year']}",
                plan["scenario"],
                plan["as_of"],
                _age(plan["age_seconds"]),
                "changed" if plan["changed_inputs"] else "same",
                plan["status"],
                plan["run_id"],
                f"{plan['objective']:,.0f} {plan['currency']}",
            )
            for plan in plans
        ],
        text_columns=7,
    )
    say()
    if changed := sorted({path for plan in plans for path in plan["changed_inputs"]}):
        say(f"Inputs changed since: {', '.join(changed)}", "yellow")
    else:
        say("Every plan is up to date with the inputs.")


def _age(seconds: float) -> str:
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= length:
            return f"{seconds // length:.0f} {unit}"
    return f"{seconds:.0f} s"
