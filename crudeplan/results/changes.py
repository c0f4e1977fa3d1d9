"""What differs between a plan and the one that it replaces."""

import json
from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from crudeplan.tables import PUBLISHED, TABLES
from crudeplan.tables.columns import Table
from crudeplan.warehouse.record import Record

#: The settings that can move a plan.
_SETTINGS = ("currency", "year_starts", "solver")
_NOISE_KT = 1e-3


def plan_changes(previous: Record | None, current: Record) -> pl.DataFrame:
    empty = pl.DataFrame(schema=PUBLISHED["plan_changes"].schema)
    if previous is None:
        return empty
    since = max(previous.summary["as_of"], current.summary["as_of"]).replace(day=1)
    old, new = _from_month(previous, since), _from_month(current, since)
    parts = [
        _objective(previous, current, old, new),
        _voyages(old["shipping_requirements"], new["shipping_requirements"]),
        _flows(old["inland_flows"], new["inland_flows"]),
        *(_inputs(t, previous.inputs[t.name], current.inputs[t.name]) for t in TABLES.values()),
        _settings(previous, current),
    ]
    return (
        pl.concat([empty, *(part for part in parts if part.height)], how="diagonal_relaxed")
        .with_columns(
            previous_run_id=pl.lit(previous.run_id),
            change=pl.col("new_value") - pl.col("old_value"),
        )
        .select(empty.columns)
    )


def _from_month(record: Record, since: date) -> dict[str, pl.DataFrame]:
    """Months that have simply passed are no change."""
    months = {
        "shipping_requirements": "arrival_month",
        "inland_flows": "month",
        "product_mix": "month",
    }
    return {
        table: record.tables[table].filter(pl.col(month).fill_null(since) >= since)
        for table, month in months.items()
    }


def _earnings(tables: Mapping[str, pl.DataFrame]) -> float:
    costs = (
        float(tables[table][column].sum())
        for table in ("shipping_requirements", "inland_flows")
        for column in ("cost", "premium")
    )
    return float(tables["product_mix"]["margin"].sum()) - sum(costs)


def _objective(
    previous: Record,
    current: Record,
    old: Mapping[str, pl.DataFrame],
    new: Mapping[str, pl.DataFrame],
) -> pl.DataFrame:
    before, now, currency = _earnings(old), _earnings(new), current.summary["currency"]
    if currency != previous.summary["currency"] or abs(now - before) < 0.005 + 1e-12 * abs(now):
        return pl.DataFrame()
    row = {"kind": "objective", "item": "margin after freight", "unit": currency}
    return pl.DataFrame([row | {"old_value": before, "new_value": now}])


def _moved(old: pl.DataFrame, new: pl.DataFrame, key: list[str], measure: str) -> pl.DataFrame:
    sides = [
        frame.select(*key, pl.col(measure).cast(pl.Float64).alias(name))
        for frame, name in ((old, "old_value"), (new, "new_value"))
    ]
    return (
        pl.concat(sides, how="diagonal")
        .group_by(key)
        .sum()
        .filter((pl.col("new_value") - pl.col("old_value")).abs() > _NOISE_KT)
        .sort(key)
    )


def _voyages(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """A planned voyage that has since been fixed is the same voyage."""
    lane = ["source", "port", "vessel_class", "grade"]
    return _moved(old, new, [*lane, "load_month"], "voyages").with_columns(
        kind=pl.lit("voyages"),
        item=pl.format("{} to {} by {}, {}", *lane),
        month="load_month",
        unit=pl.lit("voyages"),
    )


def _flows(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    key = ["origin", "destination", "mode", "line", "grade", "month"]
    way = pl.concat_str("line", "mode", separator=" ", ignore_nulls=True)
    return _moved(old, new, key, "flow_kt").with_columns(
        kind=pl.lit("flow"),
        item=pl.format("{} to {} by {}, {}", "origin", "destination", way, "grade"),
        unit=pl.lit("kt"),
    )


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


def _settings(previous: Record, current: Record) -> pl.DataFrame:
    old, new = dict(_flat_settings(previous)), dict(_flat_settings(current))
    shared = {"kind": "input", "input_table": "settings"}
    return pl.DataFrame(
        [
            shared | {"item": name, "detail": f"from {old[name]} to {value}"}
            for name, value in new.items()
            if old.get(name, value) != value
        ]
    )


def _flat_settings(record: Record) -> Iterator[tuple[str, object]]:
    settings = json.loads(record.run["settings"])
    for name in _SETTINGS:
        if isinstance(value := settings[name], dict):
            yield from ((f"{name}.{key}", inner) for key, inner in value.items())
        else:
            yield name, value
