"""Parquet. Its first record is row 1."""

import io

import polars as pl

from crudeplan.errors import Place
from crudeplan.reading.grid import STORED, Grid, trimmed
from crudeplan.reading.limits import check_extent


def read_parquet(content: bytes, place: Place) -> Grid:
    scan = pl.scan_parquet(io.BytesIO(content))
    schema = scan.collect_schema()
    check_extent(place, scan.select(pl.len()).collect().item(), len(schema))
    cells = scan.select(
        _text(pl.nth(index), dtype).alias(str(index)) for index, dtype in enumerate(schema.dtypes())
    ).collect()
    header = pl.DataFrame([schema.names()], schema=cells.schema, orient="row")
    rows = pl.concat([header, cells]).select(
        pl.int_range(pl.len(), dtype=pl.Int64).alias("input_row"),
        pl.lit(len(schema), pl.Int64).alias("width"),
        pl.all(),
    )
    return Grid(place, trimmed(rows))


def _text(cells: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_float() or dtype.is_decimal():
        return STORED + cells.cast(pl.String).str.strip_suffix(".0")
    if dtype.is_nested() or dtype in (pl.Binary, pl.Duration):
        return pl.when(cells.is_not_null()).then(pl.lit("#VALUE!"))
    return cells.cast(pl.String)
