"""The input tables as the warehouse stores them, in its schema `inputs`."""

from crudeplan.tables import TABLES
from crudeplan.tables.columns import Column, PublishedTable

_PROVENANCE = (
    Column("input_file", "text", "The file it came from."),
    Column("input_sheet", "text", "The sheet it came from."),
    Column("input_row", "integer", "The row it came from."),
)

INPUTS: dict[str, PublishedTable] = {
    name: PublishedTable(name, table.description, (*table.columns, *_PROVENANCE))
    for name, table in TABLES.items()
}
