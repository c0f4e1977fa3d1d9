"""The warehouse's format: creating it, stamping it and bringing an older one up to date."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import duckdb

from crudeplan.errors import CrudeplanError
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import LEADING, PublishedTable
from crudeplan.warehouse.engine import Connection, literal
from crudeplan.warehouse.schema import INPUTS

FILE_NAME = "plans.duckdb"

#: Each later version N has a script, sql/migrations/N.sql, that makes it from version N - 1.
VERSION = 1


class UnreadableError(CrudeplanError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(
            f"{path} cannot be read as a crudeplan warehouse, and was left as it is ({cause}). "
            "Restore it from a backup, or move it away to start a new history."
        )


def all_tables() -> Iterator[tuple[str, PublishedTable]]:
    """Each table with its qualified name."""
    for schema, tables in (("main", PUBLISHED), ("history", PUBLISHED), ("inputs", INPUTS)):
        yield from ((f"{schema}.{name}", table) for name, table in tables.items())


def create(database: Connection) -> None:
    statements = [(files("crudeplan.sql") / "migrations" / "1.sql").read_text(encoding="utf-8")]
    for name, table in all_tables():
        columns = (*LEADING, *table.columns)
        declared = ", ".join(f'"{column.name}" {column.sql_type}' for column in columns)
        statements += [
            f"CREATE TABLE {name} ({declared});",
            f"COMMENT ON TABLE {name} IS {literal(table.description)};",
            *(f'COMMENT ON COLUMN {name}."{c.name}" IS {literal(c.description)};' for c in columns),
        ]
    database.execute("\n".join(statements))
    _stamp(database)


def version_of(database: Connection, path: Path) -> int:
    """The format of an open warehouse. One that a later release wrote is refused."""
    try:
        [(version,)] = database.execute("SELECT version FROM meta.format").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException, ValueError) as error:
        raise UnreadableError(path, "it has no format version") from error
    if version > VERSION:
        raise CrudeplanError(
            f"{path} has format {version}, from a later crudeplan; this one knows formats up to "
            f"{VERSION}. Upgrade crudeplan. The file was left as it is."
        )
    return int(version)


def migrate(database: Connection, path: Path) -> None:
    """Bring a writable copy of the warehouse at `path` up to this release's format."""
    for version in range(version_of(database, path) + 1, VERSION + 1):
        script = files("crudeplan.sql") / "migrations" / f"{version}.sql"
        database.execute(script.read_text(encoding="utf-8"))
        _stamp(database)


def _stamp(database: Connection) -> None:
    database.execute("UPDATE meta.format SET version = ?", [VERSION])
