"""The rows of names, codes and units that a bank puts above and below its dated rates."""

import re
from collections.abc import Mapping

import polars as pl

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.exchange.pairs import units_in
from crudeplan.reading.names import quoted, tidy

_TENS = re.compile(r"1(?:[, ]?0){0,6}")


def without_labels(
    rows: pl.DataFrame, units: Mapping[str, int]
) -> tuple[pl.DataFrame, dict[str, int], list[Fault]]:
    """Leave out those rows. `units` has, for each column of rates, the units that it is for.

    They come back as the labels correct them.
    """
    dated = rows["date"].str.contains(r"\d").fill_null(False).arg_true()
    units, labels = dict(units), []
    faults: list[Fault] = []
    if dated.is_empty():
        return rows, units, faults
    for row in pl.concat([rows.head(dated[0]), rows.slice(dated[-1] + 1)]).to_dicts():
        cells = {column: tidy(row[column]) for column in units if row[column]}
        figures = [cell for cell in cells.values() if not re.search(r"[^\W\d]", cell)]
        if all(_TENS.fullmatch(cell) or not re.search(r"\d", cell) for cell in figures):
            for column, cell in cells.items():
                is_bare = _TENS.fullmatch(cell)
                count = int(re.sub("[, ]", "", cell)) if is_bare else units_in(cell)
                if units[column] not in (1, count) and (is_bare or count > 1):
                    message = f"says {quoted(cell)} under a heading for {units[column]} units"
                    faults.append(Fault(message, Place.of(row)))
                units[column] = max(units[column], count)
        elif row["date"]:
            faults.append(warning(f"not read: {quoted(row['date'])} is no date", Place.of(row)))
        else:  # a quote that has lost its date, which is refused later
            continue
        labels.append(row["input_row"])
    return rows.filter(~pl.col("input_row").is_in(labels)), units, faults
