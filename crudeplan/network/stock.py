"""Tanks: what they open with, and the levels that they must keep."""

from collections.abc import Iterator, Mapping

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Limit
from crudeplan.network.tariff import grouped


def opening_stock(case: Case, horizon: Horizon) -> tuple[dict[tuple[str, str], float], list[Fault]]:
    """Each site's count for the first planned month or, with a warning, its latest before that."""
    first = horizon.periods[0]
    opening: dict[tuple[str, str], float] = {}
    warnings: list[Fault] = []
    if first is None:
        return opening, warnings
    counts = (row for row in rows(case, "stocks") if row["month"] <= first)
    for (site,), group in grouped(counts, "site").items():
        month = max(row["month"] for row in group)
        latest = [row for row in group if row["month"] == month]
        opening |= {(site, row["grade"]): row["opening_kt"] for row in latest}
        if month < first:
            message = (
                f"{site} has no stock count for {first:%b %Y}, so opens at that of {month:%b %Y}"
            )
            warnings.append(warning(message, Place.of(latest[0]), "month"))
    return opening, warnings


def stock_at(site: str, opening: Mapping[tuple[str, str], float]) -> float:
    return sum(kt for (at, _), kt in opening.items() if at == site)


def storage_limits(
    case: Case, horizon: Horizon, opening: Mapping[tuple[str, str], float]
) -> Iterator[Limit]:
    """The year ends with no less than it opened, so a plan cannot gain by draining the tanks."""
    if not horizon.monthly:
        return
    for row in rows(case, "sites"):
        if row["storage_kt"] is None or row["kind"] == "source":
            continue
        site, places, closing = row["site"], (Place.of(row),), row["closing_stock_kt"]
        if closing is None:
            closing = min(stock_at(site, opening), row["storage_kt"])
        for month in horizon.periods:
            least = max(row["min_stock_kt"] or 0, closing if month == horizon.months[-1] else 0)
            if least:
                yield Limit("storage", site, "min", least, places, month)
            yield Limit("storage", site, "max", row["storage_kt"], places, month)


def overfull(case: Case, opening: Mapping[tuple[str, str], float]) -> Iterator[Fault]:
    for row in rows(case, "sites"):
        if (stock := stock_at(row["site"], opening)) > (row["storage_kt"] or 0) + 1e-6:
            message = f"{row['site']} opens with {stock:,.6g} kt, which is more than its tanks hold"
            yield warning(message, Place.of(row), "storage_kt")
