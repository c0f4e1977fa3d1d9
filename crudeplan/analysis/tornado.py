"""What the objective is most exposed to: each group of inputs moved down and up."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from crudeplan.analysis.answer import RELAXED, REPRICED, RESOLVED, Answer, OnStep, quietly
from crudeplan.analysis.axes import misfits_in
from crudeplan.analysis.baseline import Baseline, Reference
from crudeplan.analysis.points import WhatIf, solve_point
from crudeplan.analysis.pool import Pool
from crudeplan.case.case import Row, rows
from crudeplan.errors import Place, warning
from crudeplan.settings.analysis import AxisSettings

_SHARE_OF_TIME = 0.3

_PRICES = {
    "refining margins": ("margins", "margin"),
    "sea freight rates": ("freight_rates", "rate"),
    "inland rates": ("inland_rates", "rate"),
    "premiums": ("supply", "premium"),
}
_LIMITS = {
    "supply": ("supply", "supply", "max_kt"),
    "port capacity": ("port", "capacities", "max_kt"),
    "hub capacity": ("hub", "capacities", "max_kt"),
    "line capacity": ("line", "capacities", "max_kt"),
    "refinery capacity": ("refinery", "capacities", "max_kt"),
    "fleet size": ("fleet", "vessels", "max_voyages"),
}


@dataclass(frozen=True)
class Driver:
    """`estimates` are the changes in objective at the axis's two points, to the first order."""

    name: str
    axis: AxisSettings
    estimates: tuple[float, ...] | None
    method: str

    @property
    def size(self) -> float:
        return max(map(abs, self.estimates or (0.0,)))


def tornado(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    """The largest drivers are solved again first. Those that time leaves keep their estimate."""
    reference = baseline.reference
    drivers = [d for d in _drivers(baseline) if not any(misfits_in(baseline.case, d.axis))]
    drivers.sort(key=lambda driver: -driver.size)
    tasks = [(d, side) for d in drivers if reference.could_show(d.size) for side in d.axis.percent]
    points = [((driver.axis, side),) for driver, side in tasks]
    solved = pool.map_within(
        solve_point, baseline, points, reference.budget(_SHARE_OF_TIME), on_step
    )
    outcomes = {(d.name, side): outcome for (d, side), outcome in zip(tasks, solved, strict=True)}

    bars = []
    for driver in drivers:
        sides = [outcomes.get((driver.name, side)) for side in driver.axis.percent]
        if bar := _resolved(reference, sides) or _estimated(driver, sides):
            changes = [0.0, bar["low_change"] or 0.0, bar["high_change"] or 0.0]
            swing = round(max(changes) - min(changes), 4)
            bars.append(
                bar | {"driver": driver.name, "percent": driver.axis.percent[1], "swing": swing}
            )
    bars.sort(key=lambda bar: (-round(bar["swing"], 2), bar["driver"]))

    warnings = pool.take_warnings()
    if (exact := sum(bar["method"] == RESOLVED for bar in bars)) < len(drivers):
        warnings.append(
            warning(
                f"tornado: {exact} of {len(drivers)} drivers were solved again, "
                f"{len(bars) - exact} are estimates and {len(drivers) - len(bars)} are left out; "
                "time_limit in [analysis] allows no more"
            )
        )
    ranked = (bar | {"rank": rank} for rank, bar in enumerate(bars, start=1))
    return Answer.of("tornado", ranked, warnings)


def _has_no_plan(outcome: WhatIf | None) -> bool:
    return outcome is not None and outcome.status in ("infeasible", "unbounded")


def _resolved(reference: Reference, sides: list[WhatIf | None]) -> dict[str, Any] | None:
    bar: dict[str, Any] = {"method": RESOLVED, "uncertainty": 0.0}
    for side, outcome in zip(("low", "high"), sides, strict=True):
        if outcome and _has_no_plan(outcome):
            bar |= {f"{side}_status": outcome.status, f"{side}_change": None}
            continue
        if outcome is None or outcome.objective is None or outcome.bound is None:
            return None
        change = reference.change(outcome.objective, outcome.bound)
        if not reference.shows(outcome.status, change):
            return None
        bar |= {f"{side}_status": outcome.status, f"{side}_change": round(change.amount, 4)}
        bar["uncertainty"] = max(bar["uncertainty"], round(change.uncertainty, 2))
    return bar


def _estimated(driver: Driver, sides: list[WhatIf | None]) -> dict[str, Any] | None:
    if driver.estimates is None:
        return None
    bar: dict[str, Any] = {"method": driver.method}
    for side, outcome, estimate in zip(("low", "high"), sides, driver.estimates, strict=True):
        if outcome and _has_no_plan(outcome):
            bar |= {f"{side}_status": outcome.status, f"{side}_change": None}
        else:
            bar[f"{side}_change"] = round(estimate, 4) + 0.0
    return bar


def _drivers(baseline: Baseline) -> Iterator[Driver]:
    network, relaxation = baseline.network, baseline.reference.relaxation
    reach = baseline.case.settings.analysis.tornado_percent
    percent, shifts = (-reach, reach), (-reach / 100, reach / 100)
    by_table, by_currency = _money(baseline)

    for name, (table, column) in _PRICES.items():
        axis = AxisSettings(table=table, column=column, percent=percent)
        yield Driver(name, axis, tuple(by_table[table] * shift for shift in shifts), REPRICED)
    for currency in (conversion.currency for conversion in network.conversions):
        estimates = tuple(by_currency[currency] * (1 / (1 + shift) - 1) for shift in shifts)
        axis = AxisSettings(currency=currency, percent=percent)
        yield Driver(f"{currency} per {network.currency}", axis, estimates, REPRICED)
    for name, (kind, table, column) in _LIMITS.items():
        where: dict[str, Any] = {"kind": kind} if table == "capacities" else {}
        axis = AxisSettings(table=table, column=column, where=where, percent=percent)
        if relaxation is None:
            yield Driver(name, axis, None, RELAXED)
            continue
        priced = zip(network.limits, relaxation.shadow_prices, strict=True)
        worth = sum(x.amount * price for x, price in priced if (x.kind, x.side) == (kind, "max"))
        yield Driver(name, axis, tuple(worth * shift for shift in shifts), RELAXED)


def _money(baseline: Baseline) -> tuple[dict[str, float], dict[str, float]]:
    """What the plan's own decisions earn, by the table and by the currency that prices them."""
    case, network, plan = baseline.case, baseline.network, baseline.reference.best
    quoted = {
        Place.of(row): row
        for table in ("margins", "freight_rates", "inland_rates")
        for row in rows(case, table)
    }
    premiums = {(r["source"], r["grade"]): r for r in rows(case, "supply") if r["premium"]}
    by_table: dict[str, float] = defaultdict(float)
    by_currency: dict[str, float] = defaultdict(float)

    def book(table: str, row: Row | None, amount: float) -> None:
        if row:
            by_table[table] += amount
            by_currency[row["currency"]] += amount

    for run in network.runs:
        if kt := plan.runs.get(run.key):
            book("margins", quoted.get(run.place), kt * run.margin)
    for sailing in network.sailings:
        if count := plan.voyages.get(sailing.key):
            book("freight_rates", quoted.get(sailing.place), -count * sailing.freight)
            book("supply", premiums.get((sailing.source, sailing.grade)), -count * sailing.premium)
    for move in network.moves:
        if kt := plan.flows.get(move.key):
            book("inland_rates", quoted.get(move.place), -kt * move.freight)
            book("supply", premiums.get((move.origin, move.grade)), -kt * move.premium)
    return by_table, by_currency
