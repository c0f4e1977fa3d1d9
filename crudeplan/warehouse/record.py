"""One plan, as the warehouse keeps it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl


@dataclass(frozen=True, eq=False)
class Record:
    """Every published table and every validated input, without the four leading columns."""

    run_id: str
    plan: str
    plan_year: int
    scenario: str
    tables: Mapping[str, pl.DataFrame]
    inputs: Mapping[str, pl.DataFrame]

    @property
    def identity(self) -> dict[str, Any]:
        return {
            "run_id": self.run_id,
            "plan": self.plan,
            "plan_year": self.plan_year,
            "scenario": self.scenario,
        }

    @property
    def summary(self) -> dict[str, Any]:
        """The plan's row of plan_summary."""
        return self.identity | self.tables["plan_summary"].row(0, named=True)

    @property
    def run(self) -> dict[str, Any]:
        """The plan's row of runs."""
        return self.identity | self.tables["runs"].row(0, named=True)
