"""`crudeplan init`."""

import shlex
from pathlib import Path

import click

from crudeplan.case.template import write_workbook
from crudeplan.errors import CaseError
from crudeplan.examples import EXAMPLES, example_folder
from crudeplan.pipelines.cli.terminal import say


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--excel", is_flag=True, help="Write the tables as one workbook, with help.")
@click.option(
    "--example",
    type=click.Choice(EXAMPLES),
    default=EXAMPLES[0],
    show_default=True,
    help="Indian Oil's western network, or a synthetic mid-year replan.",
)
def command(folder: Path, excel: bool, example: str) -> None:
    """Write an example as a case to edit."""
    if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise CaseError(f"{folder} is not empty, and nothing in it was changed; name a new folder")
    source = example_folder(example)
    for path in sorted(source.rglob("*.*")):
        if not (excel and path.parent == source and path.suffix == ".csv"):
            target = folder / path.relative_to(source)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(path.read_bytes())
    if excel:
        write_workbook(source, folder / "case.xlsx")
    options = " --monthly --as-of 2027-07-01" if example == "replan" else ""
    say(f"Wrote the example to {folder}. Next: crudeplan plan {shlex.quote(str(folder))}{options}")
