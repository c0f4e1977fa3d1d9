"""The input rows and settings that differ between two plans, as rows of `plan_changes`."""

from collections.abc import Iterator

import polars as pl

from crudeplan.settings import Settings
from crudeplan.settings.stored import earlier_release, stored_settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Table
from crudeplan.warehouse.record import Record

#: The settings that can move a plan.
_SETTINGS = {"currency", "year_starts", "planning", "solver"}


def input_changes(previous: Record, current: Record) -> Iterator[pl.DataFrame]:
    release = earlier_release(previous.run["settings"])
    for table in TABLES.values():
        old, new = previous.inputs[table.name], current.inputs[table.name]
        if release and old.height:
            new = _as_released(release, table, old, new)
        yield _inputs(table, old, new)
    yield _settings(previous, current, upgraded=release is not None)


def _as_released(release: str, table: Table, old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """Blank what an earlier release did not store, and nobody edited.

    None stored the units of qualities. Release 0.1 also lacked defaults and contracts' labels.
    """
    if "unit" in table.names:
        new = new.with_columns(unit=pl.lit(None, pl.String))
    for column in (x for x in table.columns if release == "0.1" and not old[x.name].count()):
        cell = pl.col(column.name)
        if column.name == "contract":
            new = new.with_columns(pl.when(cell.n_unique().over("source", "grade") > 1).then(cell))
        elif column.kind == "currency":
            new = new.with_columns(pl.when(False).then(cell))
        elif column.default is not None:
            new = new.with_columns(pl.when(cell != column.default).then(cell))
    return new


def _text(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.String).str.strip_suffix(".0")


def _inputs(table: Table, old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """Rows added, removed or changed. A row that only moved within the files is no change."""
    names = [column.name for column in table.columns]
    if old.select(names).equals(new.select(names)):
        return pl.DataFrame()
    key = list(table.key or names)
    cells = [name for name in names if name not in key]
    twin = pl.int_range(pl.len()).over(key).alias("twin")
    pairs = new.with_columns(twin, present=True).join(
        old.with_columns(twin, present=True),
        on=[*key, "twin"],
        how="full",
        nulls_equal=True,
        coalesce=True,
        suffix="_old",
    )
    differs = {cell: pl.col(cell).ne_missing(pl.col(f"{cell}_old")) for cell in cells}
    edits = [
        pl.when(changed).then(
            pl.format(
                f"{cell} from {{}} to {{}}",
                _text(f"{cell}_old").fill_null("blank"),
                _text(cell).fill_null("blank"),
            )
        )
        for cell, changed in differs.items()
    ]
    detail = (
        pl.when(pl.col("present_old").is_null())
        .then(pl.lit("added"))
        .when(pl.col("present").is_null())
        .then(pl.lit("removed"))
        .otherwise(pl.concat_str(edits or pl.lit(""), separator="; ", ignore_nulls=True))
    )
    return (
        pairs.sort(key)
        .select(
            kind=pl.lit("input"),
            item=pl.concat_str(map(_text, key), separator=", ", ignore_nulls=True),
            input_table=pl.lit(table.name),
            detail=detail,
            input_file=pl.coalesce("input_file", "input_file_old"),
            input_row=pl.coalesce("input_row", "input_row_old"),
        )
        .filter(pl.col("detail") != "")
    )


def _settings(previous: Record, current: Record, upgraded: bool) -> pl.DataFrame:
    """A rule that came with a release, and was left at its default, is nobody's edit."""
    old, new = (dict(_flat(stored_settings(x.run["settings"]))) for x in (previous, current))
    if upgraded:
        stated = dict(_flat(Settings.model_validate_json(previous.run["settings"])))
        new = {name: value for name, value in new.items() if value != stated[name]}
    shared = {"kind": "input", "input_table": "settings"}
    return pl.DataFrame(
        [
            shared | {"item": name, "detail": f"from {old[name]} to {value}"}
            for name, value in new.items()
            if old[name] != value
        ]
    )


def _flat(settings: Settings) -> Iterator[tuple[str, object]]:
    for name, value in settings.model_dump(include=_SETTINGS, mode="json").items():
        if isinstance(value, dict):
            yield from ((f"{name}.{k}", "unset" if v is None else v) for k, v in value.items())
        else:
            yield name, value
