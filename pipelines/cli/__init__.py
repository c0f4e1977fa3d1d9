"""The command line. Each command is a module, loaded only when it is used."""

import importlib
import os
import sys
from typing import Any

import click

from crudeplan.errors import CaseError, CrudeplanError
from crudeplan.pipelines.cli.terminal import note, show_faults

_COMMANDS = (
    *("init", "check", "plan", "status", "serve"),
    *("sweep", "marginals", "compare", "audit", "export"),
    *("replay", "prune"),
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Whatever a user can cause ends in a message and an exit code, not a traceback."""
        try:
            return super().invoke(ctx)
        except CaseError as error:
            show_faults(error.faults)
            ctx.exit(error.exit_code)
        except CrudeplanError as error:
            note(f"error: {error}", "red")
            ctx.exit(error.exit_code)
        except BrokenPipeError:
            raise
        except OSError as error:
            note(f"error: {error}", "red")
            ctx.exit(1)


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
