"""The monthly plan's network on a calendar of days."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.decisions import FlowKey, SiteKey
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.elements import Move, Network, Run
from crudeplan.network.limits import Limit
from crudeplan.network.pricing import price
from crudeplan.network.tariff import members
from crudeplan.scheduling.calendar import Calendar, Shutdown
from crudeplan.scheduling.cargoes import Batch, Cargo, batches_of, delayed
from crudeplan.scheduling.monthly_plan import MonthlyPlan
from crudeplan.scheduling.opening import opening_of
from crudeplan.scheduling.ports import require_tanks
from crudeplan.tables.columns import Row


@dataclass(frozen=True, eq=False)
class DailyNetwork:
    """`network` has days for periods, no voyages, and margins with their handicaps added."""

    network: Network
    monthly: Network
    calendar: Calendar
    plan: MonthlyPlan
    batches: Sequence[Batch]
    #: The liftings that arrive before the first day, and are taken to be in its count.
    landed: Sequence[Cargo]
    #: The most ships at each port or source that has a limit.
    berths: Mapping[str, int]
    #: Kilotonnes that leave each source by land, on each day.
    overland: Mapping[FlowKey, float]
    warnings: tuple[Fault, ...]
    #: Whether the opening stock is the settings' `assumed_stock`.
    stock_is_assumed: bool
    #: How many voyages of each batch a what-if leaves no day to load. They are not in `batches`.
    cancelled: Mapping[Batch, int] = field(default_factory=dict)
    #: Where grades are merged, the one that stands for each.
    landed_as: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def slate(self) -> dict[SiteKey, float]:
        """The plan's runs, evenly over each refinery's open days."""
        return {
            key._replace(period=day): daily_kt
            for key, kt in self.plan.runs.items()
            for day, daily_kt in self.calendar.spread(kt, key.period, key.site).items()
        }

    @cached_property
    def rates(self) -> dict[tuple[str, Period], float]:
        """The slate's total for each refinery and day."""
        rates: dict[tuple[str, Period], float] = defaultdict(float)
        for key, kt in self.slate.items():
            rates[key.site, key.period] += kt
        return dict(rates)

    def load_days(self, batch: Batch) -> list[date]:
        """A lifting keeps its date, whatever is shut."""
        source = batch.key.source
        return [x for x in batch.load_days if batch.fixed or not self.calendar.is_shut(source, x)]

    def can_berth(self, batch: Batch, day: date) -> bool:
        return not any(self.calendar.is_shut(batch.key.port, x) for x in batch.days_at_berth(day))


def daily_network(
    case: Case,
    horizon: Horizon,
    tables: Mapping[str, pl.DataFrame],
    late: Iterable[tuple[Row, int]] = (),
    shutdowns: Sequence[Shutdown] = (),
) -> DailyNetwork:
    """Lay the monthly plan that `tables` describe on the days of its first months.

    A what-if gives `late` rows of cargo_schedule, each with its days, and `shutdowns`.
    """
    first_day, counted, warnings, is_assumed = opening_of(case, horizon)
    months = horizon.periods[: case.settings.cargo_schedule.months]
    monthly = price(counted, horizon)
    calendar = Calendar(case, horizon, first_day, months, shutdowns)
    plan = MonthlyPlan(monthly, tables, months)
    batches = batches_of(case, monthly, tables["shipping_requirements"], months)
    liftings = (Cargo(batch, batch.load_days[0]) for batch in batches if batch.fixed)
    landed = {cargo.batch: cargo for cargo in liftings if cargo.arrives < first_day}
    batches = [batch for batch in batches if batch not in landed]
    for cargo, days in late:
        batches = delayed(batches, cargo, days)
    sites = rows(case, "sites")
    stores = {row["site"] for row in sites if row["storage_kt"] and row["kind"] != "source"}
    require_tanks(case, monthly)

    overland = _overland(case, plan, calendar, monthly, stores)
    entries = [(site, grade, first_day) for (site, grade), kt in monthly.opening.items() if kt]
    entries += [(x.key.port, x.key.grade, x.load_days[0] + x.passage) for x in batches]
    entries += [(key.destination, key.grade, key.period.first) for key in overland]
    reach = _earliest(entries, [x.key for x in monthly.moves if x.key.period in months])
    reach = {at: day for at, day in reach.items() if day <= calendar.last}
    grades = sorted({grade for _, grade in reach})
    network = Network(
        horizon=horizon,
        periods=tuple(calendar.days.values()),
        currency=monthly.currency,
        sites=monthly.sites,
        grades=monthly.grades,
        sailings=(),
        moves=tuple(_moves(monthly, calendar, reach, overland)),
        runs=tuple(_runs(monthly, calendar, reach, plan.handicaps(grades))),
        limits=(*_rates(monthly, calendar), *_tank_limits(case, monthly, calendar)),
        tanks={site: tuple(g for g in grades if (site, g) in reach) for site in sorted(stores)},
        opening={at: kt for at, kt in monthly.opening.items() if kt},
        carrying=monthly.carrying,
    )
    berths = {row["site"]: row["berths"] for row in sites if row["berths"] is not None}
    warnings += _loading_while_shut(batches, calendar)
    return DailyNetwork(
        network,
        monthly,
        calendar,
        plan,
        batches,
        [*landed.values()],
        berths,
        overland,
        tuple(warnings),
        is_assumed,
    )


#: The first day on which each grade could be at each site.
_Reach = Mapping[tuple[str, str], date]


def _earliest(entries: Iterable[tuple[str, str, date]], lanes: Iterable[FlowKey]) -> _Reach:
    onward = defaultdict(set)
    for lane in lanes:
        onward[lane.origin, lane.grade].add(lane.destination)
    reach: dict[tuple[str, str], date] = {}
    frontier = list(entries)
    while frontier:
        site, grade, day = frontier.pop()
        if day < reach.get((site, grade), date.max):
            reach[site, grade] = day
            frontier += [(to, grade, day) for to in onward[site, grade]]
    return reach


def _gates(key: FlowKey, network: Network) -> list[str | None]:
    """The places whose outage closes a lane. A port's or a refinery's tanks go on working."""
    return [key.line, *(x for x in (key.origin, key.destination) if network.sites[x] == "hub")]


def _overland(
    case: Case, plan: MonthlyPlan, calendar: Calendar, monthly: Network, stores: set[str]
) -> dict[FlowKey, float]:
    daily = {}
    for key, kt in plan.overland.items():
        gates = _gates(key, monthly)
        if case.settings.planning.outages == "always":
            gates.append(key.origin)
        if monthly.sites[key.destination] == "refinery" and key.destination not in stores:
            gates.append(key.destination)
        for day, daily_kt in calendar.spread(kt, key.period, *gates).items():
            daily[key._replace(period=day)] = daily_kt
    return daily


def _moves(
    monthly: Network, calendar: Calendar, reach: _Reach, overland: Mapping[FlowKey, float]
) -> Iterator[Move]:
    for move in monthly.moves:
        first = reach.get((move.key.origin, move.key.grade), date.max)
        gates = _gates(move.key, monthly)
        for day in calendar.days_in.get(move.key.period, ()):
            key = move.key._replace(period=day)
            comes = key in overland and not calendar.is_shut_unplanned(key.origin, day.first)
            is_there = comes or day.first >= first
            if is_there and not any(calendar.is_shut(x, day.first) for x in gates):
                yield Move(key, move.freight, 0.0, move.place)


def _runs(
    monthly: Network, calendar: Calendar, reach: _Reach, handicaps: Mapping[str, float]
) -> Iterator[Run]:
    for run in monthly.runs:
        site, grade, month = run.key
        for day in calendar.days_in.get(month, ()):
            is_there = day.first >= reach.get((site, grade), date.max)
            if is_there and not calendar.is_shut(site, day.first):
                yield Run(SiteKey(site, grade, day), run.margin + handicaps[grade], run.place)


def _rates(monthly: Network, calendar: Calendar) -> Iterator[Limit]:
    """Each month's capacities over its open days, and its quality limits on every day."""
    for limit in (x for x in monthly.limits if x.period in calendar.days_in):
        if limit.kind == "quality":
            yield from (replace(limit, period=day) for day in calendar.days_in[limit.period])
        elif limit.kind == "refinery" or (limit.kind in ("hub", "line") and limit.side == "max"):
            for day, kt in calendar.spread(limit.amount, limit.period, limit.name).items():
                if not calendar.is_shut(limit.name, day.first):
                    yield replace(limit, period=day, amount=kt)


def _tank_limits(case: Case, monthly: Network, calendar: Calendar) -> Iterator[Limit]:
    """Closing stocks are the monthly plan's affair."""
    for row in (*rows(case, "sites"), *rows(case, "tanks")):
        site, cell = row["site"], row.get("grade")
        least = Limit(
            kind="storage",
            name=site,
            side="min",
            amount=row["min_stock_kt"] or 0.0,
            period=calendar.months[0],
            what=f"stock of {cell} at {site}" if cell else f"stock at {site}",
            places=(Place.of(row),),
            grade=cell,
            grades=members(cell, monthly.grades.values()),
        )
        for day in calendar.days.values() if monthly.sites[site] != "source" else ():
            if least.amount:
                yield replace(least, period=day)
            if row["storage_kt"] is not None:
                yield replace(least, period=day, side="max", amount=row["storage_kt"])


def _loading_while_shut(batches: Iterable[Batch], calendar: Calendar) -> Iterator[Fault]:
    for batch in batches:
        source, day = batch.key.source, batch.load_days[0]
        if batch.fixed and day >= calendar.first and calendar.is_shut(source, day):
            message = f"{source} is shut on {day}, but this lifting keeps its dates"
            yield warning(message, batch.place, "loaded")
