"""Which contract each supply row, lifting and receipt belongs to.

A source and grade have several contracts where two of their supply rows have the same period.
Otherwise they have one, and `contract` is only a label.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from crudeplan.reading.names import name_key
from crudeplan.tables.columns import Row

TABLES_WITH_CONTRACTS = ("supply", "liftings", "receipts")

#: A source and a grade, each in the form that all its spellings share.
Crude = tuple[str, str]


@dataclass(frozen=True)
class Contracts:
    """The contracts of one source and grade. `names` holds each label by its key."""

    several: bool
    names: Mapping[str, str]
    #: What the contract is called, where there is only one.
    label: str | None

    def named(self, cell: str | None) -> str | None:
        """The contract that a row belongs to, given what it has under `contract`."""
        return self.names.get(name_key(cell or "")) if self.several else self.label


def crude_of(row: Row) -> Crude:
    return name_key(row["source"] or ""), name_key(row["grade"] or "")


def is_a_year(period: str | None) -> bool:
    return period is None or period.isdigit()


def contracts_of(supply: pl.DataFrame) -> dict[Crude, Contracts]:
    groups = defaultdict(list)
    for row in supply.select("source", "grade", "period", "contract").to_dicts():
        groups[crude_of(row)].append(row)
    contracts = {}
    for crude, rows in groups.items():
        names = _labels(rows)
        years = _labels(row for row in rows if is_a_year(row["period"])) or names
        contracts[crude] = Contracts(
            several=len({row["period"] for row in rows}) < len(rows),
            names=names | years,
            label=next(iter(years.values())) if len(years) == 1 else None,
        )
    return contracts


def with_contracts(frames: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """Make `contract` a plain key: all the rows of one contract get one value, spelt one way."""
    contracts = contracts_of(frames["supply"])

    def named(row: Row) -> str | None:
        known = contracts.get(crude_of(row))
        return known.named(row["contract"]) if known else None

    return {
        name: _relabelled(frames[name], map(named, frames[name].to_dicts()))
        for name in TABLES_WITH_CONTRACTS
    }


def with_labels_of(supply: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
    """Give a scenario's supply rows the labels of the rows they change, if there is one contract.

    A scenario adds a second contract by having both in its own rows.
    """
    several = {
        crude
        for frame in (supply, changes)
        for crude, contracts in contracts_of(frame).items()
        if contracts.several
    }
    labels = {(crude_of(row), row["period"]): row["contract"] for row in supply.to_dicts()}

    def label(row: Row) -> str | None:
        own: str | None = row["contract"]
        return own if crude_of(row) in several else labels.get((crude_of(row), row["period"]), own)

    return _relabelled(changes, map(label, changes.to_dicts()))


def _labels(rows: Iterable[Row]) -> dict[str, str]:
    return {name_key(label): label for label in sorted({row["contract"] for row in rows} - {None})}


def _relabelled(frame: pl.DataFrame, labels: Iterable[str | None]) -> pl.DataFrame:
    return frame.with_columns(pl.Series("contract", list(labels), pl.String))
