"""The warehouse's tables, made and kept up to date from their declarations."""

from collections.abc import Iterator
from itertools import count

from crudeplan.tables import PUBLISHED, TABLES
from crudeplan.tables.columns import LEADING, Column, PublishedTable
from crudeplan.warehouse.engine import Connection, literal

_PROVENANCE = (
    Column("input_file", "text", "The file it came from."),
    Column("input_sheet", "text", "The sheet it came from."),
    Column("input_row", "integer", "The row it came from."),
)

#: The input tables as schema `inputs` stores them.
INPUTS: dict[str, PublishedTable] = {
    name: PublishedTable(name, table.description, (*table.columns, *_PROVENANCE))
    for name, table in TABLES.items()
}


def all_tables() -> Iterator[tuple[str, PublishedTable]]:
    """Each table with its qualified name."""
    for schema, tables in (("main", PUBLISHED), ("history", PUBLISHED), ("inputs", INPUTS)):
        yield from ((f"{schema}.{name}", table) for name, table in tables.items())


def is_complete(database: Connection) -> bool:
    """Whether the open warehouse has every declared table and column."""
    stored = _stored_columns(database)
    return all(
        column.name in stored.get(name, ())
        for name, table in all_tables()
        for column in table.columns
    )


def complete(database: Connection) -> None:
    """Add the declared tables and columns that are missing, and bring comments up to date.

    Nothing is dropped or retyped, and a new column goes last.
    """
    _set_aside_namesakes(database)
    stored, comments = _stored_columns(database), _table_comments(database)
    statements = []
    for name, table in all_tables():
        columns = (*LEADING, *table.columns)
        if name in stored:
            statements += [_addition(name, c) for c in columns if c.name not in stored[name]]
        else:
            declared = ", ".join(f'"{column.name}" {column.sql_type}' for column in columns)
            statements.append(f"CREATE TABLE {name} ({declared});")
        if comments.get(name) != table.description:
            statements.append(f"COMMENT ON TABLE {name} IS {literal(table.description)};")
        statements += [
            f'COMMENT ON COLUMN {name}."{column.name}" IS {literal(column.description)};'
            for column in columns
            if stored.get(name, {}).get(column.name) != column.description
        ]
    if statements:
        database.execute("\n".join(["BEGIN;", *statements, "COMMIT;"]))


def _addition(table: str, column: Column) -> str:
    """Rows that are stored already get the column's default, as a blank cell would."""
    add = f'ALTER TABLE {table} ADD "{column.name}" {column.sql_type}'
    if column.default is None:
        return f"{add};"
    drop = f'ALTER TABLE {table} ALTER "{column.name}" DROP DEFAULT'
    return f"{add} DEFAULT {column.default}; {drop};"


def _set_aside_namesakes(database: Connection) -> None:
    """Rename a user's own table or view to NAME_1 when a new published table needs its name.

    A table of ours in schema main always has a twin in history.
    """
    stored = _stored_columns(database)
    for name in PUBLISHED:
        if f"main.{name}" in stored and f"history.{name}" not in stored:
            kind = "TABLE" if f"main.{name}" in _table_comments(database) else "VIEW"
            free = next(f"{name}_{n}" for n in count(1) if f"main.{name}_{n}" not in stored)
            database.execute(f"ALTER {kind} main.{name} RENAME TO {free}")


def _stored_columns(database: Connection) -> dict[str, dict[str, str | None]]:
    """For each table or view, its columns with their comments."""
    rows = database.execute(
        "SELECT lower(schema_name || '.' || table_name), lower(column_name), comment "
        "FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal"
    )
    stored: dict[str, dict[str, str | None]] = {}
    for table, column, comment in rows.fetchall():
        stored.setdefault(table, {})[column] = comment
    return stored


def _table_comments(database: Connection) -> dict[str, str | None]:
    rows = database.execute(
        "SELECT lower(schema_name || '.' || table_name), comment "
        "FROM duckdb_tables() WHERE database_name = current_database()"
    )
    return dict(rows.fetchall())
