"""Help and usage errors load nothing slow, and the public names still import."""

import subprocess
import sys

import pytest

import crudeplan
from crudeplan.pipelines.cli import main

SLOW = {"dagster", "polars", "duckdb", "numpy", "pydantic", "pulp", "rich"}


def test_help_and_mistyped_options_import_nothing_slow():
    asked = [["--help"], ["--version"], ["paln"]]
    asked += [[name, flag] for name in main.commands for flag in ("--help", "--mnthly")]
    code = (
        "import contextlib, sys\n"
        "from crudeplan.pipelines.cli import main\n"
        f"for arguments in {asked}:\n"
        "    with contextlib.suppress(SystemExit): main(arguments)\n"
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stderr.count("No such option") == len(main.commands)
    assert SLOW.isdisjoint(done.stdout.splitlines()[-1].split())


def test_every_public_name_is_there():
    assert [getattr(crudeplan, name).__name__ for name in crudeplan.__all__] == crudeplan.__all__
    assert set(crudeplan.__all__) <= set(dir(crudeplan))
    with pytest.raises(AttributeError):
        _ = crudeplan.optimise
