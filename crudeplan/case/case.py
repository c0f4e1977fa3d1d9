"""A validated case."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from crudeplan.errors import Fault
from crudeplan.settings import Settings
from crudeplan.tables.columns import Row

#: The name of the plain case, with no scenario laid over it.
BASE = "base"


@dataclass(frozen=True, eq=False)
class Case:
    """Settings and input tables that have passed every check.

    `tables` holds every declared table, empty where the case has none, with every declared column
    and then `input_file`, `input_sheet` and `input_row`. Names are spelt as where they are defined,
    defaults and blank currencies are filled in, and rows are sorted by key.
    """

    settings: Settings
    tables: Mapping[str, pl.DataFrame]
    scenario: str = BASE
    warnings: tuple[Fault, ...] = ()

    def __repr__(self) -> str:
        return f"<Case {self.settings.name!r}, scenario {self.scenario!r}>"


def rows(case: Case, table: str) -> list[Row]:
    return case.tables[table].to_dicts()
