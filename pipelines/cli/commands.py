"""Every command's arguments, options and help. Nothing that is slow to load is imported here."""

import os
import sys
from pathlib import Path

import click

from crudeplan.examples import EXAMPLES
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.dispatch import Commands

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="crudeplan", prog_name="crudeplan")
def main() -> None:
    """Plan a refiner's crude supply.

    Exit codes: 0 done, 2 bad input or usage, 3 infeasible or unbounded, 4 no plan within the time
    limit, 1 anything else.
    """
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot show a name must not turn a published plan into a failure.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--excel", is_flag=True, help="Write the tables as one workbook, with help.")
@click.option(
    "--example",
    type=click.Choice(list(EXAMPLES)),
    default="indian-oil",
    show_default=True,
    help="Indian Oil's western network, a synthetic mid-year replan, or a synthetic Central "
    "European refiner with contracts and quality limits.",
)
def init() -> None:
    """Write an example as a case to edit."""


@main.command()
@options.plan_selection
def check() -> None:
    """Validate and price a case and its scenarios, and write nothing."""


@main.command()
@options.plan_selection
@options.solver_options
@click.option(
    "--no-sweeps",
    is_flag=True,
    help="Skip the what-ifs: sweeps, tornado, marginal and crude values, break-even rates, "
    "delivered costs and unpublished scenarios.",
)
@click.option("--replace", is_flag=True, help="Replace the published plan even if it is newer.")
@options.out_option
@options.json_option
def plan() -> None:
    """Make, verify and publish a plan."""


@main.command()
@options.case_argument
@options.as_of_option
@options.year_option
@options.scenario_option
@click.option(
    "--late", multiple=True, metavar="CARGO=DAYS", help="What if this cargo arrives so much later?"
)
@click.option(
    "--shut",
    multiple=True,
    metavar="NAME=FIRST:LAST",
    help="What if this site or line is shut on these days?",
)
@options.solver_options
@click.option("--replace", is_flag=True, help="Replace the published plan even if it is newer.")
@options.out_option
@options.json_option
def schedule() -> None:
    """Make and publish a monthly plan, and date its cargoes day by day.

    With --late or --shut, say what that does to the published schedule, and publish nothing.

    \b
    --late 2701-03=4
    --shut Trieste=2027-02-08:2027-02-14
    """


@main.command()
@options.case_argument
@options.out_option
@options.json_option
@click.option("--check", is_flag=True, help="Exit with 1 if anything needs attention.")
def status() -> None:
    """Say what is published, whether the service is alive, what is overdue, and what failed."""


@main.command()
@options.case_argument
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=3000,
    show_default=True,
    metavar="N",
    help="The web UI's port on 127.0.0.1.",
)
@options.out_option
def serve() -> None:
    """Run Dagster's web UI and daemon, with the schedules and the sensor on."""


@main.command()
@options.plan_selection
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--vary",
    multiple=True,
    metavar="AXIS",
    help="Sweep an input that the settings do not declare. Twice for a two-way sweep.",
)
@click.option("--tornado", "with_tornado", is_flag=True, help="Rank what matters most.")
@options.solver_options
@options.budget_option
@options.json_option
def sweep() -> None:
    """Solve again with inputs changed.

    With no NAME, --vary or --tornado: every declared sweep, and the tornado.

    \b
    --vary 'capacities.max_kt[name=Koyali]=14000,16000,18000'
    --vary 'margins.margin[grade=sweet]/kt=20000:70000:10000'
    --vary 'freight_rates.rate=-20%,+20%'
    --vary 'INR=70,84'
    """


@main.command()
@options.plan_selection
@click.option(
    "--step", type=options.Positive(), metavar="KT", help="The step for a year. [default: 1000]"
)
@options.solver_options
@options.budget_option
@options.json_option
def marginals() -> None:
    """Value a step more of each limit, and find the rate at which each unused lane would pay."""


@main.command()
@options.plan_selection
@options.solver_options
@options.budget_option
@options.json_option
def crudes() -> None:
    """Find the premium at which one more cargo of each crude would pay, and its delivered cost."""


@main.command()
@options.plan_selection
@click.option("--source", required=True, metavar="NAME", help="Where it loads.")
@click.option("--grade", required=True, metavar="NAME", help="Its grade.")
@click.option("--class", "vessel_class", required=True, metavar="NAME", help="Its class of tanker.")
@click.option("--month", metavar="YYYY-MM", help="When it loads. Implies --monthly.")
@click.option(
    "--premium", type=float, required=True, metavar="P", help="A barrel, in the case's currency."
)
@options.solver_options
@options.budget_option
@options.json_option
def offer() -> None:
    """Value one offered cargo: whether to take it, by how much, and what it displaces."""


@main.command()
@options.plan_selection
@click.argument("names", nargs=-1, metavar="[NAME]...")
@options.solver_options
@options.json_option
def compare() -> None:
    """Plan scenarios afresh and set them beside the base plan.

    With no NAME, every scenario. A+B composes two. --scenario changes the base for them all.
    """


@main.command()
@options.plan_selection
@click.argument("file", type=_FILE)
@click.option("--flows", type=_FILE, help="Its inland flows, unless they are a sheet of FILE.")
@options.solver_options
@options.json_option
def audit() -> None:
    """Check and price somebody's own plan, beside the best one.

    FILE has the columns source, port, vessel_class and voyages, and where needed grade and
    load_month. A published plan.xlsx will do as it is.
    """


@main.command()
@options.plan_selection
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def export() -> None:
    """Write the model for another solver. FILE ends in .lp or .mps."""


@main.command()
@options.case_argument
@click.argument("run_id", required=False)
@options.out_option
def issue() -> None:
    """Keep a plan's carriers' sheets as sent. Later sheets mark what differs from them.

    With no RUN_ID, those of the plan that OUT/report.html shows.
    """


@main.command()
@options.case_argument
@click.argument("run_id", required=False)
@options.out_option
def report() -> None:
    """Write a stored plan's report and workbooks again, with no solve.

    With no RUN_ID, those of the plan that OUT/report.html shows.
    """


@main.command()
@options.case_argument
@click.argument("run_id", required=False)
@click.option("--only", multiple=True, metavar="TABLE", help="One analysis, such as tornado.")
@options.out_option
def analyse() -> None:
    """Work out and publish a stored plan's analyses, leaving the plan as it is.

    A cargo schedule that the plan lacks is made too. With no RUN_ID, the plan is the one that
    OUT/report.html shows.
    """


@main.command()
@options.case_argument
@click.argument("run_id")
@options.out_option
@options.json_option
def replay() -> None:
    """Make a past plan again from its stored inputs, into history only."""


@main.command()
@options.case_argument
@click.option(
    "--before", type=options.Day(), required=True, help="Delete plans published before this day."
)
@options.out_option
def prune() -> None:
    """Delete old plans from history, for good. The latest plans always stay."""
