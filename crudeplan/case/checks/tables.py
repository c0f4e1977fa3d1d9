"""What the checks across tables work on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from crudeplan.case.checks.directory import Directory
from crudeplan.errors import Fault
from crudeplan.reading.faults import is_whole, valid_rows


@dataclass(frozen=True)
class Tables:
    """The tables with their own faults, so that a check can keep quiet where one is the cause."""

    frames: Mapping[str, pl.DataFrame]
    faults: Mapping[str, Sequence[Fault]]
    directory: Directory

    def whole(self, table: str, *columns: str) -> bool:
        return is_whole(self.faults[table], *columns)

    def valid_rows(self, table: str, *columns: str) -> pl.DataFrame:
        return valid_rows(self.frames[table], self.faults[table], columns)
