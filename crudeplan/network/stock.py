"""Tanks: what they open with, and the levels that they must keep."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.limits import Limit, Resort
from crudeplan.network.tariff import Grade, grouped, members
from crudeplan.tables.columns import Row

#: Kilotonnes by site and grade.
Stock = Mapping[tuple[str, str], float]


def opening_counts(case: Case, horizon: Horizon) -> list[Row]:
    """Each site's count for the first planned month or else its latest before that."""
    counts = _counts(case, horizon)
    latest = {row["site"]: row["month"] for row in sorted(counts, key=lambda row: row["month"])}
    return [row for row in counts if row["month"] == latest[row["site"]]]


def opening_stock(case: Case, horizon: Horizon) -> tuple[Stock, list[Fault]]:
    """The stock that the plan opens with, and a warning for each site whose count is older."""
    first, counts = horizon.periods[0], opening_counts(case, horizon)
    warnings = [
        warning(
            f"{site} has no stock count for {first}, so opens at that of {row['month']:%b %Y}",
            Place.of(row),
            "month",
        )
        for (site,), (row, *_) in grouped(counts, "site").items()
        if row["month"] < first.first
    ]
    return {(row["site"], row["grade"]): row["opening_kt"] for row in counts}, warnings


def stock_at(site: str, stock: Stock, grades: frozenset[str] | None = None) -> float:
    return sum(
        kt for (at, g), kt in stock.items() if at == site and (grades is None or g in grades)
    )


def storage_limits(
    case: Case, horizon: Horizon, grades: Mapping[str, Grade], opening: Stock
) -> Iterator[Limit]:
    """The limits of each site's tanks as a whole, and then of its segregated tanks."""
    if not horizon.monthly:
        return
    counts = grouped(_counts(case, horizon), "site")
    for row in rows(case, "sites"):
        if row["storage_kt"] is not None and row["kind"] != "source":
            default = _default_closing(case, horizon, counts.get((row["site"],), []), opening)
            yield from _levels(row, horizon, None, min(default, row["storage_kt"]), case)
    for row in rows(case, "tanks"):
        yield from _levels(row, horizon, members(row["grade"], grades.values()), 0.0, case)


def overfull(case: Case, opening: Stock) -> Iterator[Fault]:
    for row in rows(case, "sites"):
        if (stock := stock_at(row["site"], opening)) > (row["storage_kt"] or 0) + 1e-6:
            message = f"{row['site']} opens with {stock:,.6g} kt, which is more than its tanks hold"
            yield warning(message, Place.of(row), "storage_kt")


def _counts(case: Case, horizon: Horizon) -> list[Row]:
    """The counts on the 1st of a month, up to the first that is planned."""
    first = horizon.periods[0].first
    dated = (row for row in rows(case, "stocks") if horizon.monthly and row["month"])
    return [row for row in dated if row["month"] <= first]


def _default_closing(case: Case, horizon: Horizon, counts: list[Row], opening: Stock) -> float:
    """The year's first count, so that no plan gains by draining the tanks or moves the aim."""
    months = [row["month"] for row in counts if row["month"] >= horizon.years[0].first]
    if months and case.settings.planning.default_closing_stock == "first-count":
        return float(sum(row["opening_kt"] for row in counts if row["month"] == min(months)))
    return stock_at(counts[0]["site"], opening) if counts else 0.0


def _levels(
    row: Row, horizon: Horizon, grades: frozenset[str] | None, default_closing: float, case: Case
) -> Iterator[Limit]:
    """A stated closing stock holds at each year's end too; the default, at the plan's alone."""
    site, cell, floor = row["site"], row.get("grade"), row["min_stock_kt"] or 0.0
    ends = {year.last for year in horizon.years} | {horizon.end}
    is_firm = case.settings.planning.default_closing_stock == "opening"
    for month in horizon.periods:
        least = Limit(
            kind="storage",
            name=site,
            side="min",
            amount=floor,
            period=month,
            what=f"stock of {cell} at {site}" if cell else f"stock at {site}",
            places=(Place.of(row),),
            grade=cell,
            grades=grades,
        )
        most = replace(least, side="max", amount=row["storage_kt"] or 0.0)
        if (stated := row["closing_stock_kt"]) is not None:
            if month.last in ends and stated > floor:
                least = replace(least, amount=stated, note="the closing stock")
        elif month.last == horizon.end and default_closing > floor:
            least = replace(
                least,
                amount=default_closing,
                note="the closing stock (unless closing_stock_kt is given, the counted stock)",
            )
            if not is_firm:
                excuse = f"{site} cannot close with its default closing stock"
                least = least.allowing(Resort.AIM, floor, excuse)
        if least.amount:
            yield least
        if row["storage_kt"] is not None:
            yield most
