"""What the days cost: each spell with its place, its dates and its cause in a planner's words."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from crudeplan.network.limits import Limit
from crudeplan.network.stock import stock_at
from crudeplan.scheduling.against_plan import AgainstPlan
from crudeplan.scheduling.cargoes import days_between
from crudeplan.scheduling.causes import Causes
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Minimums, Overfull, Overland
from crudeplan.scheduling.optimise import Dated
from crudeplan.scheduling.spells import DAY, LEAST_KT, days_named, spells

#: A refinery that runs less than this share of the plan's rate has cut its runs.
_CUT = 0.9


class Note(NamedTuple):
    """A row of schedule_notes."""

    kind: str
    name: str
    first_date: date
    last_date: date
    amount: float
    unit: str
    message: str


class Notes:
    def __init__(self, daily: DailyNetwork, dated: Dated, against_plan: AgainstPlan) -> None:
        self._against_plan = against_plan
        self._daily, self._dated, self._causes = daily, dated, Causes(daily, dated)
        self._run: dict[str, dict[date, float]] = defaultdict(lambda: defaultdict(float))
        for (site, _, day), kt in dated.decisions["runs"].items():
            self._run[site][day.first] += kt

    def __iter__(self) -> Iterator[Note]:
        """The gravest kinds come first."""
        for notes in (
            self._forced(),
            self._loadings(),
            self._minimums(),
            self._cuts(),
            self._waits(),
        ):
            yield from sorted(notes, key=lambda note: (note.first_date, note.name))
        yield from self._dear_lanes()
        if self._daily.stock_is_assumed:
            yield from self._assumed()

    def _dear_lanes(self) -> Iterator[Note]:
        first, last = self._daily.calendar.first, self._daily.calendar.last
        for (origin, destination, mode, line), planned_kt, kt in self._against_plan.dear_lanes():
            message = (
                f"Inland freight is dearer: {kt:,.1f} kt go from {origin} to {destination} by "
                f"{line or mode}, where the plan has {planned_kt:,.1f}"
            )
            yield Note("inland", line or origin, first, last, kt - planned_kt, "kt", message)

    def _assumed(self) -> Iterator[Note]:
        opening, day = self._daily.network.opening, self._daily.calendar.first
        for site in sorted({site for site, _ in opening}):
            message = (
                f"{site} is assumed to hold {(kt := stock_at(site, opening)):,g} kt "
                f"{days_named(day, day)}: stocks has no count"
            )
            yield Note("assumed", site, day, day, kt, "kt", message)

    def _by_limit(self, family: str) -> Iterator[tuple[Limit, date, date, list[float]]]:
        amounts: dict[Limit, dict[date, float]] = defaultdict(dict)
        firsts: dict[object, Limit] = {}
        for limit in self._daily.network.limits:
            if kt := self._dated.decisions[family].get(limit.key):
                amounts[firsts.setdefault((limit.kind, limit.what), limit)][limit.period.first] = kt
        return ((limit, *spell) for limit, kts in amounts.items() for spell in spells(kts))

    def _forced(self) -> Iterator[Note]:
        for limit, first, last, kts in self._by_limit(Overfull.name):
            message = (
                f"The {limit.what} is up to {max(kts):,.1f} kt above its tanks' {limit.amount:,g} "
                f"kt {days_named(first, last)}: it was counted so, and cannot leave sooner"
            )
            yield Note("overfull", limit.name, first, last, sum(kts), "kt-days", message)
        refused: dict[tuple[str, str], dict[date, float]] = defaultdict(lambda: defaultdict(float))
        for key, kt in self._dated.decisions[Overland.name].items():
            refused[key.origin, key.destination][key.period.first] += kt
        for (source, site), amounts in refused.items():
            for first, last, kts in spells(amounts):
                message = (
                    f"{sum(kts):,.1f} kt from {source} is turned away {days_named(first, last)}: "
                    f"{self._causes.of_refusal(source, site, first, last)}"
                )
                yield Note("turned away", source, first, last, sum(kts), "kt", message)

    def _loadings(self) -> Iterator[Note]:
        """What a what-if's shutdown does at a source."""
        for batch, ships in self._daily.cancelled.items():
            key, kt = batch.key, ships * batch.cargo_kt
            message = (
                f"{kt:,g} kt of {key.grade} for {key.port} cannot load in {key.load}: "
                f"{key.source} is shut on too many of its days"
            )
            first, last = batch.load_days[0], batch.load_days[-1]
            yield Note("not loaded", key.source, first, last, kt, "kt", message)
        for cargo in self._dated.cargoes:
            source, day = cargo.batch.key.source, cargo.loads
            if self._daily.calendar.is_shut_unplanned(source, day):
                message = (
                    f"Cargo {cargo.name} loads {days_named(day, day)}, when {source} is shut: "
                    "a lifting keeps its dates, unless it is made late"
                )
                yield Note("lifting", source, day, day, cargo.batch.cargo_kt, "kt", message)

    def _minimums(self) -> Iterator[Note]:
        for limit, first, last, kts in self._by_limit(Minimums.name):
            site = limit.name
            if limit.kind == "storage":
                what = f"The {limit.what} is up to {max(kts):,.1f} kt below its minimum"
            elif all(self._run[site][day] < LEAST_KT for day in days_between(first, last)):
                what = f"{site} is dry, and misses its minimum run,"
            else:
                run = f"run of {limit.grade}" if limit.grade else "run"
                what = f"{site} is up to {max(kts):,.1f} kt a day below its minimum {run}"
            why = self._causes.of_shortage(site, first, last, limit.grades)
            message = f"{what} {days_named(first, last)}: {why}"
            yield Note("minimum", site, first, last, sum(kts), "kt-days", message)

    def _cuts(self) -> Iterator[Note]:
        for site in self._daily.plan.run_kt:
            rates = {day.first: kt for (at, day), kt in self._daily.rates.items() if at == site}
            yield from self._cuts_at(site, rates, self._run[site])

    def _cuts_at(
        self, site: str, rates: dict[date, float], run: dict[date, float]
    ) -> Iterator[Note]:
        """Every stop. Where tonnes are lost, deep cuts too, and slight ones if they are needed."""
        lost = sum(rates.values()) - sum(run.values())
        below = {day: rate - run[day] for day, rate in rates.items() if rate > run[day]}
        stops = {day: kt for day, kt in below.items() if run[day] < LEAST_KT}
        shut = {day: kt for day, kt in stops.items() if self._daily.calendar.is_shut(site, day)}
        cuts = {day: kt for day, kt in below.items() if day not in stops and lost > LEAST_KT}
        deep = {day: kt for day, kt in cuts.items() if run[day] < _CUT * rates[day]}
        if sum(stops.values()) + sum(deep.values()) > lost - 0.1:
            cuts = deep
        made_up = "; the tonnes are made up on other days" * (lost < LEAST_KT)
        for first, last, kts in spells(shut):
            message = (
                f"{site} is shut {days_named(first, last)}, when the plan has it run "
                f"{sum(kts):,.1f} kt{made_up}"
            )
            yield Note("runs", site, first, last, sum(kts), "kt", message)
        dry = {day: kt for day, kt in stops.items() if day not in shut}
        for first, last, kts in (*spells(dry), *spells(cuts)):
            what = "is dry" if first in stops else f"runs {sum(kts):,.1f} kt less than planned"
            why = self._causes.of_shortage(site, first, last) + made_up
            so_far = sum(kt for day, kt in run.items() if day < first)
            if so_far > self._daily.plan.run_kt[site] - LEAST_KT:
                what, why = "is idle", "it has run all that the plan gives it"
            message = f"{site} {what} {days_named(first, last)}: {why}"
            yield Note("runs", site, first, last, sum(kts), "kt", message)

    def _waits(self) -> Iterator[Note]:
        for cargo in self._dated.cargoes:
            if days := cargo.waiting_days(self._daily.calendar.last):
                key, first, last = cargo.batch.key, cargo.arrives, cargo.arrives + (days - 1) * DAY
                end = "" if cargo.berths else ", when the schedule ends"
                message = (
                    f"Cargo {cargo.name} ({key.grade}, {key.vessel_class}) waits at {key.port} "
                    f"{days_named(first, last)}{end}: {self._causes.of_waiting(cargo, first, last)}"
                )
                yield Note("waiting", key.port, first, last, days, "days", message)
