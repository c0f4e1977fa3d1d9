"""The day on which a schedule starts, and the stock that it starts from."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.tariff import grouped
from crudeplan.reading.names import quoted, suggestion
from crudeplan.tables.columns import Row

_SETTINGS = Place("settings.toml")


class Opening(NamedTuple):
    day: date
    #: The case with that day's stock as its first month's count.
    case: Case
    warnings: list[Fault]
    is_assumed: bool = False


def opening_of(case: Case, horizon: Horizon) -> Opening:
    """The latest full count by date, else the plan's opening stock, else the assumed stock.

    A count is full if it takes in every site that has been counted so far.
    """
    month, stocks = horizon.periods[0], rows(case, "stocks")
    today = max(horizon.as_of, month.first)
    dated = [row for row in stocks if row["date"] and month.first <= row["date"] <= today]
    earlier = [row for row in stocks if row["month"] and row["month"] <= month.first]
    sites = {row["site"] for row in (*earlier, *dated)}

    def counted(count: list[Row]) -> Case:
        table = pl.DataFrame(count, case.tables["stocks"].schema)
        table = table.with_columns(month=pl.lit(month.first))
        return replace(case, tables={**case.tables, "stocks": table})

    assumed, warnings = ([], []) if sites else _assumed(case)
    if assumed:
        return Opening(today, counted(assumed), warnings, is_assumed=True)
    for (day,), count in sorted(grouped(dated, "date").items(), reverse=True):
        if not (missing := sites - {row["site"] for row in count}):
            return Opening(day, counted(count), warnings)
        message = (
            f"the count of {day} leaves out {', '.join(sorted(missing))}, so the schedule "
            "does not start from it"
        )
        warnings.append(warning(message, Place.of(count[0]), "date"))
    return Opening(month.first, case, warnings)


def _assumed(case: Case) -> tuple[list[Row], list[Fault]]:
    """The setting as rows of stocks, and warnings of what it names in vain."""
    stores = [x["site"] for x in rows(case, "sites") if x["storage_kt"] and x["kind"] != "source"]
    grades = case.tables["grades"]["grade"].to_list()
    count: list[Row] = []
    unknown = []
    for site, blend in case.settings.cargo_schedule.assumed_stock.items():
        for grade, kt in blend.items():
            if site not in stores:
                unknown.append(f"{quoted(site)}, which has no tanks{suggestion(site, stores)}")
            elif grade not in grades:
                unknown.append(f"the unknown grade {quoted(grade)}{suggestion(grade, grades)}")
            else:
                row = {"site": site, "grade": grade, "opening_kt": kt}
                count.append(row | {"input_file": _SETTINGS.file})
    lead = "assumed_stock in [cargo_schedule] is not used for "
    return count, [warning(lead + words, _SETTINGS) for words in dict.fromkeys(unknown)]
