"""`crudeplan status`."""

from pathlib import Path
from typing import Any

import click

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import say, show_json, show_table
from crudeplan.service.failures import Failure
from crudeplan.service.problems import minute, parts_in_words
from crudeplan.service.status import status_of

_MENDED = {
    "service": " (it has recovered)",
    "run": " (a later run succeeded)",
    "check": " (a later plan is published)",
}


def command(case: Path, out: Path | None, as_json: bool, check: bool) -> None:
    folder = options.output_folder(case, out)
    status = status_of(case, folder)
    if as_json:
        show_json(status)
    else:
        _show(status, folder)
    if check and status["problems"]:
        click.get_current_context().exit(1)


def _show(status: dict[str, Any], folder: Path) -> None:
    if plans := status["plans"]:
        _show_plans(plans, folder)
    else:
        say(f"Nothing is published in {folder}.")
    if service := status["service"]:
        _show_service(service)
    _show_outstanding(status)
    for problem in status["problems"]:
        say(problem, "red")
    if noted := status["last_failure"]:
        _show_failure(**noted)
    elif not status["problems"]:
        say("No run has failed.")


def _show_service(service: dict[str, Any]) -> None:
    if service["state"] == "running":
        say("The service is running.")
    elif service["state"] == "stopped":
        say(f"The service was stopped at {minute(service['heard_at'])}.", "yellow")
    for plan in service["paused"]:
        say(f"The {plan} plan's schedule is switched off in Dagster.", "yellow")


def _show_outstanding(status: dict[str, Any]) -> None:
    """What is worth knowing, though it may be no problem."""
    plans = status["plans"]
    if changed := sorted({path for plan in plans for path in plan["changed_inputs"]}):
        say(f"Inputs changed since: {', '.join(changed)}", "yellow")
    elif plans and not status["owed"] and not status["problems"]:
        say("Every plan is up to date with the inputs.")
    for plan in (plan for plan in plans if plan["schedule_loss"]):
        say(f"Run {plan['run_id']}: {plan['schedule_loss']}", "yellow")
    if status["at_work_since"]:
        say("A run is at work.")
        for plan in (plan for plan in plans if plan["undone"]):
            say(f"Still to come for run {plan['run_id']}: {parts_in_words(plan)}.", "yellow")
    if year := status["unpriced_year"]:
        say(f"The case has no prices for {year}, so the sensor does not plan that year.", "yellow")


def _show_failure(mended: bool, **noted: Any) -> None:
    failure = Failure(**noted)
    since = _MENDED.get(failure.kind, " (the published plan is whole now)")
    cause = "" if failure.kind == "service" else f", by {failure.trigger}"
    say(
        f"\nLast failure: {minute(failure.at)}, {failure.subject}{cause}{since * mended}\n"
        f"{failure.message}",
        "dim" if mended else "red",
    )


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
