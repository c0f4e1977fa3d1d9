"""What an analysis returns."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, Self

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.tables import PUBLISHED

#: Told how many solves are done, and how many there are in all.
OnStep = Callable[[int, int], None]

# The values of a `method` column.
RESOLVED = "re-solve"
RELAXED = "relaxation"
REPRICED = "plan repriced"
UNKNOWN = "unknown"


class Answer(NamedTuple):
    frame: pl.DataFrame
    warnings: tuple[Fault, ...] = ()

    @classmethod
    def of(
        cls, table: str, rows: Iterable[Mapping[str, object]], warnings: Iterable[Fault] = ()
    ) -> Self:
        """Rows of a published table. A column that a row leaves out is null."""
        frame = pl.DataFrame(list(rows), schema=PUBLISHED[table].schema)
        return cls(frame, tuple(dict.fromkeys(warnings)))


def quietly(done: int, total: int) -> None:
    """Show no progress."""


def too_large(what: str) -> Fault:
    return warning(
        f"{what} are left out: even with fractional ships, the case cannot be solved within "
        "time_limit in [analysis]"
    )


def unknowns(what: str, frame: pl.DataFrame) -> list[Fault]:
    """A warning, if any rows have no figure because none was found."""
    if not (count := frame["method"].eq(UNKNOWN).sum()):
        return []
    return [
        warning(
            f"{what}: {count:,} of {frame.height:,} are unknown, and left blank; time_limit in "
            "[analysis] and the plan's own gap allow no more"
        )
    ]
