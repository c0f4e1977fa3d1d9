"""What the days cost, each spell with its place, its dates and its cause in a planner's words."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from crudeplan.decisions import LimitKey, Side
from crudeplan.network.limits import Limit
from crudeplan.scheduling.cargoes import Cargo, days_between
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Minimums, Overfull, Overland
from crudeplan.scheduling.optimise import Dated

#: A tonne: less is a solver's rounding.
_LEAST_KT = 1e-3
#: A refinery that runs less than this share of the plan's rate has cut its runs.
_CUT = 0.9
_DAY = timedelta(1)


class Note(NamedTuple):
    """A row of schedule_notes."""

    kind: str
    name: str
    first_date: date
    last_date: date
    amount: float
    unit: str
    message: str


def day_named(day: date, after: date | None = None) -> str:
    """Such as "11 December", or "the 11th" after a day of the same month."""
    if after is None or after.replace(day=1) != day.replace(day=1):
        return f"{day.day} {day:%B}"
    ending = "th" if 10 < day.day < 14 else {1: "st", 2: "nd", 3: "rd"}.get(day.day % 10, "th")
    return f"the {day.day}{ending}"


def days_named(first: date, last: date) -> str:
    if first == last:
        return f"on {day_named(first)}"
    return (
        f"from {first.day if first.month == last.month else day_named(first)} to {day_named(last)}"
    )


def _spells(amounts: Mapping[date, float]) -> Iterator[tuple[date, date, list[float]]]:
    """Each unbroken run of days that have an amount."""
    days = {day for day, kt in amounts.items() if kt > _LEAST_KT}
    for first in sorted(day for day in days if day - _DAY not in days):
        last = first
        while last + _DAY in days:
            last += _DAY
        yield first, last, [amounts[day] for day in days_between(first, last)]


class Causes:
    def __init__(self, daily: DailyNetwork, dated: Dated) -> None:
        self._daily, self._dated, self._calendar = daily, dated, daily.calendar
        self._limits = {limit.key: limit for limit in daily.network.limits}
        self._lanes: dict[str, set[tuple[str, str | None]]] = defaultdict(set)
        for key in (move.key for move in daily.network.moves):
            self._lanes[key.destination].add((key.origin, key.line))
        self._run: dict[tuple[str, date], float] = defaultdict(float)
        for (site, _, day), kt in dated.decisions["runs"].items():
            self._run[site, day.first] += kt
        self._stock: dict[tuple[str, date], float] = defaultdict(float)
        for (site, _, day), kt in dated.decisions["stocks"].items():
            self._stock[site, day.first] += kt

    def notes(self) -> list[Note]:
        """The gravest kinds come first."""
        kinds = self._forced(), self._minimums(), self._lost_runs(), self._waits()
        return [x for notes in kinds for x in sorted(notes, key=lambda x: (x.first_date, x.name))]

    def _by_limit(self, family: str) -> Iterator[tuple[Limit, date, date, list[float]]]:
        amounts: dict[Limit, dict[date, float]] = defaultdict(dict)
        firsts: dict[object, Limit] = {}
        for key, kt in self._dated.decisions[family].items():
            limit = firsts.setdefault(key._replace(period=None), self._limits[key])
            amounts[limit][key.period.first] = kt
        return ((limit, *spell) for limit, kts in amounts.items() for spell in _spells(kts))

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
            for first, last, kts in _spells(amounts):
                message = (
                    f"{sum(kts):,.1f} kt from {source} is turned away {days_named(first, last)}: "
                    f"{site} can neither pass it on, run it within its limits nor store it"
                )
                yield Note("turned away", source, first, last, sum(kts), "kt", message)

    def _minimums(self) -> Iterator[Note]:
        for limit, first, last, kts in self._by_limit(Minimums.name):
            site, when = limit.name, days_named(first, last)
            if limit.kind == "storage":
                what = f"The {limit.what} is up to {max(kts):,.1f} kt below its minimum"
            elif self._is_dry(site, first, last):
                what = f"{site} is dry, and misses its minimum run,"
            else:
                run = f"run of {limit.grade}" if limit.grade else "run"
                what = f"{site} is up to {max(kts):,.1f} kt a day below its minimum {run}"
            message = f"{what} {when}: {self._why_short(site, first, last, limit.grades)}"
            yield Note("minimum", site, first, last, sum(kts), "kt-days", message)

    def _lost_runs(self) -> Iterator[Note]:
        """Each spell of deep cuts, and for a refinery whose loss they do not explain, the rest."""
        below: dict[str, dict[date, float]] = defaultdict(dict)
        cuts: dict[tuple[str, bool], dict[date, float]] = defaultdict(dict)
        totals: dict[str, float] = defaultdict(float)
        for (site, period), rate in self._daily.rates.items():
            day, run = period.first, self._run[site, period.first]
            totals[site] += rate - run
            if run < rate - _LEAST_KT:
                (cuts[site, run < _LEAST_KT] if run < _CUT * rate else below[site])[day] = (
                    rate - run
                )
        for (site, is_dry), amounts in cuts.items():
            is_made_up = totals[site] < _LEAST_KT
            for first, last, kts in _spells(amounts) if is_dry or not is_made_up else ():
                what = "is dry" if is_dry else f"runs {sum(kts):,.1f} kt less than planned"
                why = self._why_short(site, first, last)
                if is_made_up:
                    why = "it runs all its planned tonnes on other days"
                message = f"{site} {what} {days_named(first, last)}: {why}"
                yield Note("runs", site, first, last, sum(kts), "kt", message)
        for site, amounts in below.items():
            explained = sum(sum(cuts[site, is_dry].values()) for is_dry in (False, True))
            if (rest := totals[site] - explained) > 0.1:
                first, last = min(amounts), max(amounts)
                message = (
                    f"{site} loses {rest:,.1f} kt in small cuts {days_named(first, last)}: "
                    "its lines and blend limits bind on days when the plan's grades are not at hand"
                )
                yield Note("runs", site, first, last, rest, "kt", message)

    def _is_dry(self, site: str, first: date, last: date) -> bool:
        return all(self._run[site, day] < _LEAST_KT for day in days_between(first, last))

    def _why_short(
        self, site: str, first: date, last: date, grades: Collection[str] | None = None
    ) -> str:
        sites, lines = self._upstream(site)
        reasons = [*self._outages(sorted((sites | lines) - {site}), first, last)]
        cargoes = [
            x
            for x in self._dated.cargoes
            if x.batch.key.port in sites and (grades is None or x.batch.key.grade in grades)
        ]
        never = self._calendar.last + _DAY
        later = [x for x in cargoes if (x.berths or max(x.arrives, never)) > last]
        landed = sum(first < (x.berths or never) <= last for x in cargoes)
        if first == self._calendar.first and self._opens_short(site):
            reasons.append("it opens with too little")
        if landed:
            reasons.append("the cargoes that berth meanwhile bring too little that it can take")
        elif self._has_spare(sites - {site}, first, last):
            reasons.append("the crude in the tanks is of the wrong grades, or its lines are full")
        if not later:
            return ", and ".join([*reasons, "no further cargo is on its way"])
        due = min(later, key=lambda x: x.berths or max(x.arrives, never))
        waits = due.berths and due.berths > due.arrives
        verb, day = ("berths", due.berths) if due.berths and waits else ("arrives", due.arrives)
        coming = f"{verb} on {day_named(day, last)}" if day > last else "is waiting for a berth"
        return ", and ".join([*reasons, f"the next cargo {coming}"])

    def _opens_short(self, site: str) -> bool:
        opening = sum(kt for (at, _), kt in self._daily.network.opening.items() if at == site)
        return opening < self._tank(site, "min")

    def _tank(self, site: str, side: Side) -> float:
        day = self._daily.network.periods[0]
        limit = self._limits.get(LimitKey(side, "storage", site, None, None, day))
        return limit.amount if limit else 0.0

    def _has_spare(self, sites: Iterable[str], first: date, last: date) -> bool:
        days = days_between(first, last)
        return any(
            all(self._stock[site, day] > self._tank(site, "min") + 1 for day in days)
            for site in sites
        )

    def _upstream(self, site: str) -> tuple[set[str], set[str]]:
        """The site with those that can feed it by land, and the lines between them."""
        sites, lines, frontier = {site}, set(), [site]
        while frontier:
            for origin, line in self._lanes[frontier.pop()]:
                lines |= {line} if line else set()
                if origin not in sites and self._daily.network.sites[origin] != "source":
                    sites.add(origin)
                    frontier.append(origin)
        return sites, lines

    def _outages(self, names: Iterable[str], first: date, last: date) -> Iterator[str]:
        for name in names:
            shut = {day: 1.0 for day in self._calendar.days if self._calendar.is_shut(name, day)}
            for begins, ends, _ in _spells(shut):
                if begins <= last and ends >= first:
                    yield f"{name} is shut {days_named(begins, ends)}"

    def _waits(self) -> Iterator[Note]:
        for cargo in self._dated.cargoes:
            if days := cargo.waiting_days(self._calendar.last):
                key, first = cargo.batch.key, cargo.arrives
                last = first + timedelta(days - 1)
                end = "" if cargo.berths else ", when the schedule ends"
                message = (
                    f"Cargo {cargo.name} ({key.grade}, {key.vessel_class}) waits at {key.port} "
                    f"{days_named(first, last)}{end}: {self._why_waiting(cargo, first, last)}"
                )
                yield Note("waiting", key.port, first, last, days, "days", message)

    def _why_waiting(self, cargo: Cargo, first: date, last: date) -> str:
        """What stood in the way on each day, in the order in which a port would say it."""
        batch, port = cargo.batch, cargo.batch.key.port
        others = [x for x in self._dated.cargoes if x.batch.key.port == port and x is not cargo]
        busy = [day for x in others if x.berths for day in x.batch.days_at_berth(x.berths)]
        berths, reasons = self._daily.berths.get(port), []
        for day in days_between(first, last):
            stay = batch.days_at_berth(day)
            peak = max(self._stock[port, x] for x in days_between(day, last))
            if not self._daily.can_berth(batch, day):
                reasons.append(next(self._outages([port], day, stay[-1]), f"{port} is shut"))
            elif berths is not None and any(busy.count(x) >= berths for x in stay):
                reasons.append("the berth is taken" if berths == 1 else "the berths are taken")
            elif peak + batch.cargo_kt > self._tank(port, "max"):
                reasons.append("the tanks have no room for it")
            else:
                reasons.append("the room in the tanks is needed for other grades")
        return ", and then ".join(dict.fromkeys(reasons))
