"""The warehouse's format: creating it, stamping it and bringing an older one up to date."""

from importlib.resources import files
from pathlib import Path

import duckdb

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse.engine import Connection
from crudeplan.warehouse.schema import complete, is_complete

FILE_NAME = "plans.duckdb"

#: New tables and columns come from their declarations. What else version N changes in the rows
#: of version N - 1 is in sql/migrations/N.sql.
VERSION = 3


class UnreadableError(CrudeplanError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(
            f"{path} cannot be read as a crudeplan warehouse, and was left as it is ({cause}). "
            "Restore it from a backup, or move it away to start a new history."
        )


def create(database: Connection) -> None:
    """Make a warehouse of an empty file."""
    database.execute(_script(1))
    complete(database)
    _stamp(database)


def is_current(database: Connection, path: Path) -> bool:
    """Whether an open warehouse can be read as it is."""
    return _version_of(database, path) == VERSION and is_complete(database)


def migrate(database: Connection, path: Path) -> None:
    """Bring a writable copy of the warehouse at `path` up to this release's format."""
    stored = _version_of(database, path)
    complete(database)
    for version in range(stored + 1, VERSION + 1):
        for schema in ("history", "main"):
            database.execute(f"SET schema = '{schema}'; BEGIN; {_script(version)}; COMMIT")
        _stamp(database)


def _version_of(database: Connection, path: Path) -> int:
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


def _script(version: int) -> str:
    return (files("crudeplan.sql") / "migrations" / f"{version}.sql").read_text(encoding="utf-8")


def _stamp(database: Connection) -> None:
    database.execute("UPDATE meta.format SET version = ?", [VERSION])
