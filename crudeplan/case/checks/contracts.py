"""Checks that each supply row, lifting and receipt belongs to one contract."""

from collections.abc import Iterator

from crudeplan.case.checks.tables import Tables
from crudeplan.case.contracts import (
    TABLES_WITH_CONTRACTS,
    Contracts,
    Crude,
    contracts_of,
    crude_of,
)
from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.names import either, name_key, quoted, suggestion
from crudeplan.tables.columns import Row
from crudeplan.tables.inputs import SUPPLY


def check_contracts(tables: Tables) -> Iterator[Fault]:
    if not tables.whole("supply", *SUPPLY.key):
        return
    contracts = contracts_of(tables.frames["supply"])
    labelled: dict[Crude, dict[str, Row]] = {}
    for table in TABLES_WITH_CONTRACTS:
        for row in tables.valid_rows(table, "source", "grade", "contract").to_dicts():
            crude = crude_of(row)
            if crude not in contracts:
                continue
            if contracts[crude].several:
                yield from _unnamed(row, contracts[crude])
            elif row["contract"]:
                labelled.setdefault(crude, {}).setdefault(name_key(row["contract"]), row)
    for rows in labelled.values():
        if len(rows) > 1:
            yield _labels_differ(*list(rows.values())[:2])
    yield from _receipts_without_supply(tables, contracts)


def _unnamed(row: Row, contracts: Contracts) -> Iterator[Fault]:
    if contracts.named(row["contract"]):
        return
    crude, names = f"{row['grade']} from {row['source']}", contracts.names.values()
    if row["contract"]:
        advice = suggestion(row["contract"], names)
        message = f"supply has no contract {quoted(row['contract'])} for {crude}{advice}"
    else:
        message = (
            f"is blank, but {crude} has several contracts, since two of its rows in supply have "
            f"the same period; name one, such as {either(map(quoted, names))}"
        )
    yield Fault(message, Place.of(row), "contract")


def _labels_differ(first: Row, row: Row) -> Fault:
    return warning(
        f"{quoted(row['contract'])} and {quoted(first['contract'])} ({Place.of(first)}) are taken "
        f"as one contract, since no two rows of {row['grade']} from {row['source']} in supply have "
        "the same period",
        Place.of(row),
        "contract",
    )


def _receipts_without_supply(tables: Tables, contracts: dict[Crude, Contracts]) -> Iterator[Fault]:
    sources, grades = (tables.directory.of([kind]) for kind in ("source", "grade"))
    receipts = {crude_of(row): row for row in tables.frames["receipts"].reverse().to_dicts()}
    for (source, grade), row in receipts.items():
        if source in sources and grade in grades and (source, grade) not in contracts:
            message = f"counts against nothing: supply has no {row['grade']} from {row['source']}"
            yield warning(message, Place.of(row))
