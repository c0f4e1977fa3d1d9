"""`crudeplan init`."""

import shlex
from pathlib import Path

from crudeplan.case.template import write_workbook
from crudeplan.errors import CaseError
from crudeplan.examples import EXAMPLES, example_folder
from crudeplan.pipelines.cli.terminal import say


def command(folder: Path, excel: bool, example: str) -> None:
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
    call = f"crudeplan plan {shlex.quote(str(folder))} {EXAMPLES[example]}".rstrip()
    say(f"Wrote the example to {folder}. Next: {call}")
