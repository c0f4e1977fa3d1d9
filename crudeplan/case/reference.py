"""The input tables in words, for the Excel template and the reference page.

`python -m crudeplan.case.reference` prints the tables of docs/inputs.md.
"""

from crudeplan.case.checks.row_checks import range_of
from crudeplan.reading.names import either
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Column, Kind, Table

_KINDS: dict[Kind, str] = {
    "name": "name",
    "currency": "currency code",
    "number": "number",
    "money": "amount",
    "share": "share",
    "integer": "whole number",
    "date": "date",
    "month": "month",
    "period": "period",
}


def holds(column: Column) -> str:
    """What may be written in the column."""
    if column.choices:
        return either(column.choices)
    if column.refers_to:
        return "name of a " + either(kind.replace("_", " ") for kind in column.refers_to)
    default = "" if column.default is None else f"blank is {column.default:g}"
    return ", ".join(filter(None, (_KINDS[column.kind], range_of(column), default)))


def role(column: Column) -> str:
    return ("key, " if column.key else "") + ("optional" if column.optional else "required")


def markdown() -> str:
    return "\n".join(map(_section, TABLES.values()))


def _section(table: Table) -> str:
    need = "Required" if table.required else "Optional"
    rows = "".join(
        f"| `{column.name}` | {role(column)} | {holds(column)} | {column.description} |\n"
        for column in table.columns
    )
    return (
        f"### {table.name}\n\n{table.description} {need}.\n\n"
        f"| Column | Role | Holds | Meaning |\n|---|---|---|---|\n{rows}"
    )


if __name__ == "__main__":
    print(markdown(), end="")
