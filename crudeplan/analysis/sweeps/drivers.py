"""The groups of inputs that the tornado moves, each with an estimate of its effect."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from crudeplan.analysis.answer import RELAXED, REPRICED, quietly
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.sweeps.axes import misfits_in, vary
from crudeplan.analysis.values.relaxation import relax
from crudeplan.analysis.workers.workers import Pool
from crudeplan.errors import CaseError
from crudeplan.planning.preparation import prepare
from crudeplan.settings.analysis import AxisSettings
from crudeplan.verify.verdict import earnings

_SHARE_OF_TIME = 0.05

_PRICES = {
    "refining margins": ("margins", "margin"),
    "sea freight rates": ("freight_rates", "rate"),
    "inland rates": ("inland_rates", "rate"),
    "premiums": ("supply", "premium"),
    "shortfall costs": ("supply", "shortfall_cost"),
    "project costs": ("projects", "annual_cost"),
    "carrying cost": ("planning", "crude_price"),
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
    """`estimates` are the changes in objective at the axis's two points."""

    name: str
    axis: AxisSettings
    estimates: tuple[float, ...] | None
    method: str

    @property
    def size(self) -> float:
        return max(map(abs, self.estimates or (0.0,)))


def drivers_of(baseline: Baseline, pool: Pool) -> list[Driver]:
    """Those that the case has, the largest first."""
    drivers = [d for d in _drivers(baseline) if not any(misfits_in(baseline.case, d.axis))]
    return sorted(_screened(baseline, drivers, pool), key=lambda driver: -round(driver.size))


def _screened(baseline: Baseline, drivers: list[Driver], pool: Pool) -> list[Driver]:
    """Shadow prices give a limit the same effect both ways, which it seldom has."""
    limits = [driver for driver in drivers if driver.method == RELAXED]
    budget = baseline.reference.screening(_SHARE_OF_TIME)
    solved = pool.map(_relaxed_changes, baseline, [d.axis for d in limits], budget, quietly)
    found = {driver.name: changes for driver, changes in zip(limits, solved, strict=True)}
    return [replace(d, estimates=found.get(d.name) or d.estimates) for d in drivers]


def _relaxed_changes(
    baseline: Baseline, axis: AxisSettings, seconds: float
) -> tuple[float, ...] | None:
    horizon, base = baseline.network.horizon, baseline.reference.relaxation
    changes = []
    for side in axis.percent:
        try:
            network = prepare(vary(baseline.case, axis, side, horizon.as_of), horizon)
        except CaseError:
            return None
        relaxation = relax(network, seconds / 2)
        if relaxation is None or base is None:
            return None
        changes.append(relaxation.objective - base.objective)
    return tuple(changes)


def _drivers(baseline: Baseline) -> Iterator[Driver]:
    network, relaxation = baseline.network, baseline.reference.relaxation
    reach = baseline.case.settings.analysis.tornado_percent
    percent, shifts = (-reach, reach), (-reach / 100, reach / 100)
    case, horizon, plan = baseline.case, network.horizon, baseline.reference.best.decisions
    base = earnings(case, horizon, plan)

    def rise(axis: AxisSettings) -> float:
        """What the plan as it stands would gain at the axis's upper point."""
        return earnings(vary(case, axis, reach, horizon.as_of), horizon, plan) - base

    for name, (table, column) in _PRICES.items():
        axis = AxisSettings(table=table, column=column, percent=percent)
        if (table != "projects" or not horizon.monthly) and not any(misfits_in(case, axis)):
            with suppress(CaseError):
                gain = rise(axis)
                yield Driver(name, axis, (-gain, gain), REPRICED)
    for currency in (conversion.currency for conversion in network.conversions):
        axis = AxisSettings(currency=currency, percent=percent)
        gain = rise(axis)
        estimates = (-gain * (100 + reach) / (100 - reach), gain)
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
