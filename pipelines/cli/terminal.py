"""Printing: answers on standard output, progress and warnings on standard error.

Everything is printed as plain text, so a name that looks like markup or an escape stays a name.
"""

import json
import re
from collections.abc import Iterable, Sequence

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from crudeplan.errors import Fault
from crudeplan.service.listener import Listener

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _plain(text: object, style: str = "") -> Text:
    return Text(_CONTROL.sub("\ufffd", str(text)), style=style)


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr)
    if not console.is_terminal:
        console.width = 200
    return console


def say(text: str = "", style: str = "") -> None:
    _console().print(_plain(text, style), soft_wrap=True)


def note(text: str, style: str = "dim") -> None:
    _console(stderr=True).print(_plain(text, style), soft_wrap=True)


def show_faults(faults: Iterable[Fault]) -> None:
    for fault in faults:
        note(f"{fault.severity}: {fault}", "red" if fault.severity == "error" else "yellow")


def show_table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1
) -> None:
    """The first `text_columns` are set left and the rest, which are figures, right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, show_header=any(columns))
    for index, column in enumerate(columns):
        table.add_column(
            _plain(column), justify="left" if index < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(_plain("" if cell is None else cell) for cell in row))
    say()
    if title:
        say(title, "bold")
    _console().print(table)


def show_json(value: object) -> None:
    click.echo(json.dumps(value, default=str, allow_nan=False))


def listener() -> Listener:
    """Progress on standard error: `listener().steps("sweeps")` is an `on_step`."""
    return Listener(note, show_faults)
