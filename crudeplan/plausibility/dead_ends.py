"""Parts of a network that no valid rate connects."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.plausibility.odd_rates import PRICED, lane_of, pricing_spans, valid_during
from crudeplan.plausibility.repeats import once_each
from crudeplan.tables.columns import Row


def dead_ends(case: Case, horizon: Horizon) -> Iterator[Fault]:
    """Supply that can reach no refinery, and refineries that no supply can reach."""
    lanes = _lanes(case, horizon)
    families = {row["grade"]: row["family"] for row in rows(case, "grades")}
    refineries = {row["site"]: row for row in rows(case, "sites") if row["kind"] == "refinery"}
    offers = {(row["source"], row["grade"]): row for row in reversed(rows(case, "supply"))}
    reached: set[str] = set()
    for (source, grade), row in sorted(offers.items()):
        sites = _reach(source, (None, grade, families[grade]), lanes)
        reached |= sites
        if not sites:
            message = (
                f"{source} offers {grade}, but no lane with a valid rate carries it from there"
            )
            yield warning(message, Place.of(row), "source")
        elif sites.isdisjoint(refineries):
            message = f"{source} offers {grade}, but no lane takes it on to a refinery"
            yield warning(message, Place.of(row), "source")
    for name, row in refineries.items():
        if name not in reached:
            message = (
                f"nothing reaches {name}: no lanes with valid rates lead to it from any supply"
            )
            yield warning(message, Place.of(row), "site")


def expired_rates(case: Case, horizon: Horizon) -> Iterator[Fault]:
    """Rows that end before a day on which the plan is priced, with nothing in their place."""
    for table in PRICED:
        frame, lane = case.tables[table.name], lane_of(table)
        if not frame["valid_to"].count():
            continue
        lapsed = [
            frame.filter(pl.col("valid_to") < day)
            .join(frame.filter(valid_during(day, last)), on=lane, how="anti", nulls_equal=True)
            .with_columns(day=day)
            for day, last in pricing_spans(case, horizon)
        ]
        latest = (
            pl.concat(lapsed)
            .sort("day", "valid_to", "valid_from", descending=[False, True, True])
            .unique(lane, keep="first")
        )
        expired = latest.sort("input_file", "input_row").to_dicts()
        yield from once_each(warning(_expiry(row), Place.of(row), "valid_to") for row in expired)


def _expiry(row: Row) -> str:
    return f"expired on {row['valid_to']}, and no row replaces it for {row['day']:%b %Y}"


def _lanes(case: Case, horizon: Horizon) -> dict[str, list[tuple[str, str | None]]]:
    """From each site: where a lane leads, and the grade or family that it is kept for."""
    valid = pl.any_horizontal(valid_during(*span) for span in pricing_spans(case, horizon))
    sea = case.tables["freight_rates"].filter(valid).select("source", "port", pl.lit(None))
    inland = case.tables["inland_rates"].filter(valid).select("origin", "destination", "grade")
    lanes = defaultdict(list)
    for origin, destination, grade in (*sea.unique().iter_rows(), *inland.unique().iter_rows()):
        lanes[origin].append((destination, grade))
    return lanes


def _reach(
    source: str, grades: tuple[str | None, ...], lanes: dict[str, list[tuple[str, str | None]]]
) -> set[str]:
    reached: set[str] = set()
    frontier = [source]
    while frontier:
        onward = {site for site, grade in lanes.get(frontier.pop(), ()) if grade in grades}
        frontier += onward - reached
        reached |= onward
    return reached
