"""The day on which a schedule starts, and the stock count that it starts from."""

from dataclasses import replace
from datetime import date

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.tariff import grouped


def opening_count(case: Case, horizon: Horizon) -> tuple[date, Case, list[Fault]]:
    """The first day, the case with that day's count as its first month's, and warnings.

    A count is full if it takes in every site that has been counted so far.
    """
    month, stocks = horizon.periods[0], rows(case, "stocks")
    today = max(horizon.as_of, month.first)
    dated = [row for row in stocks if row["date"] and month.first <= row["date"] <= today]
    earlier = [row for row in stocks if row["month"] and row["month"] <= month.first]
    sites = {row["site"] for row in (*earlier, *dated)}
    warnings = []
    for (day,), count in sorted(grouped(dated, "date").items(), reverse=True):
        if missing := sites - {row["site"] for row in count}:
            message = (
                f"the count of {day} leaves out {', '.join(sorted(missing))}, so the schedule "
                "does not start from it"
            )
            warnings.append(warning(message, Place.of(count[0]), "date"))
            continue
        opening = case.tables["stocks"].filter(date=day).with_columns(month=pl.lit(month.first))
        return day, replace(case, tables={**case.tables, "stocks": opening}), warnings
    return month.first, case, warnings
