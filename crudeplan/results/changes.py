"""What differs between a plan and the one that it replaces."""

import polars as pl

from crudeplan.results.causes import change_causes
from crudeplan.results.comparison import Comparison
from crudeplan.results.input_changes import input_changes
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record

_NOISE_KT = 1e-3


def changes_since(previous: Record | None, current: Record) -> dict[str, pl.DataFrame]:
    """The published tables that compare a plan with the one before it."""
    return {
        "plan_changes": plan_changes(previous, current),
        "change_causes": change_causes(previous, current),
    }


def plan_changes(previous: Record | None, current: Record) -> pl.DataFrame:
    empty = pl.DataFrame(schema=PUBLISHED["plan_changes"].schema)
    if previous is None:
        return empty
    plans = Comparison(previous, current)
    parts = [
        _objective(plans),
        _voyages(*_by_crude(plans, "shipping_requirements", "source")),
        _flows(*_by_crude(plans, "inland_flows", "origin")),
        *input_changes(previous, current),
    ]
    return (
        pl.concat([empty, *(part for part in parts if part.height)], how="diagonal_relaxed")
        .with_columns(
            previous_run_id=pl.lit(previous.run_id),
            change=pl.col("new_value") - pl.col("old_value"),
        )
        .select(empty.columns)
    )


def _objective(plans: Comparison) -> pl.DataFrame:
    before, now = plans.earnings(plans.old), plans.earnings(plans.new)
    if not plans.has_one_currency or abs(now - before) < 0.005 + 1e-12 * abs(now):
        return pl.DataFrame()
    row = {
        "kind": "objective",
        "item": "margin after freight",
        "unit": plans.new.summary["currency"],
    }
    figures = {"old_value": before, "new_value": now, "uncertainty": plans.uncertainty}
    return pl.DataFrame([row | figures])


def _by_crude(plans: Comparison, table: str, source: str) -> list[pl.DataFrame]:
    """Each plan's rows with a `crude`: the grade, with its contract where both have several."""
    several = pl.col("contract").n_unique().over("source", "grade") > 1
    old, new = (
        plan.inputs["supply"].filter(several).select("source", "grade").unique()
        for plan in (plans.old, plans.new)
    )
    named = old.join(new, on=old.columns).rename({"source": source}).with_columns(named=True)
    crude = pl.when("named").then(pl.format("{} ({})", "grade", "contract")).otherwise("grade")
    return [
        plans.shared(plan, table).join(named, [source, "grade"], "left").with_columns(crude=crude)
        for plan in (plans.old, plans.new)
    ]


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
    lane = ["source", "port", "vessel_class", "crude"]
    return _moved(old, new, [*lane, "load_month"], "voyages").with_columns(
        kind=pl.lit("voyages"),
        item=pl.format("{} to {} by {}, {}", *lane),
        month="load_month",
        unit=pl.lit("voyages"),
    )


def _flows(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    key = ["origin", "destination", "mode", "line", "crude", "month"]
    way = pl.concat_str("line", "mode", separator=" ", ignore_nulls=True)
    return _moved(old, new, key, "flow_kt").with_columns(
        kind=pl.lit("flow"),
        item=pl.format("{} to {} by {}, {}", "origin", "destination", way, "crude"),
        unit=pl.lit("kt"),
    )
