"""`crudeplan status`."""

from datetime import datetime
from pathlib import Path
from typing import Any

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import say, show_json, show_table
from crudeplan.service.failures import Failure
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
    _show_outstanding(status)
    if noted := status["last_failure"]:
        mended = noted.pop("mended")
        failure = Failure(**noted)
        since = " (it has recovered)" if failure.kind == "service" else " (a later run succeeded)"
        cause = "" if failure.kind == "service" else f", by {failure.trigger}"
        say(
            f"\nLast failure: {_minute(failure.at)}, {failure.subject}{cause}{since * mended}\n"
            f"{failure.message}",
            "dim" if mended else "red",
        )
    else:
        say("No run has failed.")


def _show_outstanding(status: dict[str, Any]) -> None:
    if changed := sorted({path for plan in status["plans"] for path in plan["changed_inputs"]}):
        say(f"Inputs changed since: {', '.join(changed)}", "yellow")
    elif status["plans"] and not status["owed"] and not status["service_trouble"]:
        say("Every plan is up to date with the inputs.")
    for owed in status["owed"]:
        plan = f"the {owed['plan']} plan for {owed['plan_year']}"
        say(f"Owed since {_minute(owed['since'])}: {plan}, which is not published yet.", "red")
    for plan in status["plans"]:
        if plan["analysed_at"] is None:
            say(f"The analyses of run {plan['run_id']} are not complete.", "yellow")
    if year := status["unpriced_year"]:
        say(f"The case has no prices for {year}, so the sensor does not plan that year.", "yellow")
    if trouble := status["service_trouble"]:
        say(f"The service has not worked since {_minute(trouble['at'])}.", "red")
    if lost := status["lost_alert"]:
        say(f"An alert was lost at {_minute(lost['at'])}: {lost['reason']}.", "red")


def _minute(iso: str) -> str:
    return f"{datetime.fromisoformat(iso):%Y-%m-%d %H:%M} UTC"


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


def _age(seconds: float) -> str:
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= length:
            return f"{seconds // length:.0f} {unit}"
    return f"{seconds:.0f} s"
