"""The margin on crude that a what-if loses for good: voyages cancelled, and supply turned away."""

import polars as pl

from crudeplan.case.case import Case
from crudeplan.scheduling.steps import Tables


def with_lost_crude(case: Case, before: Tables, after: Tables) -> pl.DataFrame:
    """The what-if's schedule_summary, with that margin added to `lost_margin`.

    Stock may be run in place of the crude, but is then gone. Runs that are lost for want of it
    have been counted already. `before` holds the plan's tables too.
    """
    sources = case.tables["sites"].filter(kind="source")["site"].to_list()
    lost = pl.concat(
        [_supply(before, sources), _supply(after, sources).with_columns(-pl.col("kt"))]
    )
    by_grade = dict(lost.group_by("grade").sum().sort("grade").rows())
    lost_kt, summary = sum(by_grade.values()), after["schedule_summary"]
    if round(lost_kt, 6) <= 0:
        return summary
    worth = sum(kt * _planned_margin(before, grade) for grade, kt in by_grade.items())
    (old_kt, old_loss), (new_kt, new_loss) = _runs_lost(before), _runs_lost(after)
    counted = max(new_loss - old_loss, 0) * lost_kt / max(new_kt - old_kt, lost_kt)
    return summary.with_columns((pl.col("lost_margin") + max(worth - counted, 0)).round(2))


def _supply(schedule: Tables, sources: list[str]) -> pl.DataFrame:
    """What leaves the sources, by sea and by land."""
    overland = schedule["daily_flows"].filter(pl.col("origin").is_in(sources))
    by_sea = schedule["cargo_schedule"].select("grade", kt="cargo_kt")
    return pl.concat([by_sea, overland.select("grade", kt="flow_kt")])


def _planned_margin(tables: Tables, grade: str) -> float:
    """A kilotonne's mean margin in the scheduled months, or else in all, or else any grade's."""
    runs, last = tables["product_mix"], tables["schedule_summary"]["last_date"][0]
    own = runs.filter(grade=grade)
    for found in (own.filter(pl.col("month") <= last), own, runs):
        if kt := found["crude_kt"].sum():
            return float(found["margin"].sum()) / float(kt)
    return 0.0


def _runs_lost(schedule: Tables) -> tuple[float, float]:
    """In kilotonnes and in money. A schedule of 0.2 gives the money as `lost_margin` alone."""
    kt = pl.col("planned_kt") - pl.col("run_kt")
    money = pl.coalesce(-pl.col("margin_effect"), "lost_margin")
    return schedule["schedule_summary"].select(kt, money).row(0)
