"""Slips in lines, families and modes. Using such a name defines it, so none is ever unknown."""

from collections.abc import Iterable, Iterator

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import Fault
from crudeplan.reading.faults import faults_at
from crudeplan.reading.names import quoted, slip_for


def misspelt_names(case: Case) -> Iterator[Fault]:
    """A slip would take a lane or grade out of its limit, or leave an old rate in force."""
    lanes, grades, limits = (case.tables[name] for name in ("inland_rates", "grades", "capacities"))

    lines, limited = _names(lanes["line"]), _names(limits["name"])
    for line in sorted(lines - limited):
        effect = "has no row in capacities, so it carries any amount"
        yield from _slip(lanes, "line", line, lines & limited, effect)

    families = _names(grades["family"])
    named = _names(limits["grade"], lanes["grade"], case.tables["margins"]["grade"])
    for family in sorted(families - named):
        effect = "is a family that no limit, lane or margin names"
        yield from _slip(grades, "family", family, families & named, effect)

    counts = lanes.group_by("mode").len().sort("len", "mode", descending=[True, False])
    modes = counts["mode"].to_list()
    for rank, mode in enumerate(modes):
        effect = "is a mode of its own, so its rate replaces no other"
        yield from _slip(lanes, "mode", mode, modes[:rank], effect)


def _slip(
    frame: pl.DataFrame, column: str, name: str, others: Iterable[str], effect: str
) -> list[Fault]:
    meant = slip_for(name, others)
    if meant is None:
        return []
    message = f"{quoted(name)} {effect}; did you mean {quoted(meant)}?"
    return faults_at(frame.filter(pl.col(column) == name), column, lambda _: message, "warning")


def _names(*columns: pl.Series) -> set[str]:
    return set(pl.concat(columns).drop_nulls().unique())
