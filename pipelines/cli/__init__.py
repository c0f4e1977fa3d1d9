"""The command line. `commands` declares it, and each command's work is in a module of its name."""

from crudeplan.pipelines.cli.commands import main

__all__ = ["main"]
