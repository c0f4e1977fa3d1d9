"""Runs a declared command, and turns its errors into messages and exit codes."""

import importlib
from typing import Any

import click

from crudeplan.errors import CaseError, CrudeplanError


class Deferred(click.Command):
    """Calls `command` in the module of its own name, which is imported only then.

    So help and usage errors do not wait for Dagster, polars or DuckDB to load.
    """

    def invoke(self, ctx: click.Context) -> Any:
        """Whatever a user can cause ends in a message and an exit code, not a traceback."""
        from crudeplan.pipelines.cli.terminal import note, show_faults

        module = importlib.import_module(f"{__package__}.{self.name}")
        try:
            return module.command(**ctx.params)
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


class Commands(click.Group):
    """Lists its commands in the order in which they are declared."""

    command_class = Deferred

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)
