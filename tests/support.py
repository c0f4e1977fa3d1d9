"""Cases and commands for the tests."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
from click.testing import CliRunner

from crudeplan.examples import example_folder
from crudeplan.pipelines.cli import main

CASES = Path(__file__).parent / "cases"
EUROPE = example_folder("europe")
ROOT = Path(__file__).parent.parent
CRUDEPLAN = [str(Path(sys.executable).with_name("crudeplan"))]

#: One source, port and refinery. A voyage of 100 kt earns 5,000,000 less 1,000,000 and 100,000.
SMALL = {
    "sites": "site,kind\nField,source\nHarbour,port\nWorks,refinery",
    "grades": "grade\nlight",
    "margins": "grade,margin,per\nlight,50,t",
    "supply": "source,grade,max_kt\nField,light,1050",
    "capacities": "name,max_kt\nWorks,3650",
    "vessels": "vessel_class,cargo_kt\nTanker,100",
    "freight_rates": "source,port,vessel_class,rate,per\nField,Harbour,Tanker,1000000,voyage",
    "inland_rates": "origin,destination,mode,rate,per\nHarbour,Works,pipeline,1,t",
}


def write_case(folder, settings="", **tables):
    """A case from CSV texts, or from lists of dicts. None leaves a table out."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.toml").write_text(f"{settings}\n[solver]\ngap = 0\n")
    for name, table in tables.items():
        if isinstance(table, str):
            (folder / f"{name}.csv").write_text(table + "\n", encoding="utf-8")
        elif table:
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list({k: None for row in table for k in row}))
                writer.writeheader()
                writer.writerows(table)
    return folder


def small_case(folder, settings="", **tables):
    return write_case(folder, settings, **(SMALL | tables))


def copy_case(name, folder):
    return Path(shutil.copytree(CASES / name, folder))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def run(*arguments):
    """The command line, in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def run_process(*arguments, **options):
    command = [*CRUDEPLAN, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def query(out, sql, *parameters):
    """Rows of the published file, as a BI tool would read them."""
    with duckdb.connect(out / "plans.duckdb", read_only=True) as database:
        return database.execute(sql, parameters).fetchall()
