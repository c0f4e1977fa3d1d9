"""Why a place is short of crude, or a ship waits, read from what binds on those days."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from crudeplan.model.families.flows import Flows
from crudeplan.model.families.runs import Runs
from crudeplan.model.families.stocks import Stocks
from crudeplan.model.formulation import keeper_of, traffic_of
from crudeplan.network.limits import Limit
from crudeplan.network.stock import stock_at
from crudeplan.scheduling.cargoes import Cargo, days_between
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.optimise import Dated
from crudeplan.scheduling.spells import DAY, day_named, days_named, spells

#: Less than this above a tank's minimum, in kilotonnes, is not crude to spare.
_SPARE_KT = 1.0


class Causes:
    def __init__(self, daily: DailyNetwork, dated: Dated) -> None:
        self._daily, self._cargoes, self._calendar = daily, dated.cargoes, daily.calendar
        network = daily.network
        self._traffic = traffic_of(network, [Flows(), Runs(), Stocks()], dated.decisions)
        self._limits: dict[tuple[str, date], list[Limit]] = defaultdict(list)
        for limit in network.limits:
            self._limits[limit.name, limit.period.first].append(limit)
        self._lanes: dict[str, set[tuple[str, str | None]]] = defaultdict(set)
        for key in (x.key for x in daily.monthly.moves if x.key.period in daily.calendar.months):
            self._lanes[key.destination].add((key.origin, key.line))

    def of_shortage(
        self, site: str, first: date, last: date, grades: frozenset[str] | None = None
    ) -> str:
        (sites, lines), kinds = self._upstream(site), self._daily.network.sites
        overland = {key.origin for key in self._daily.overland if key.destination in sites}
        # A refinery's outage takes no crude from its tanks, as a port's or a hub's may.
        ways = (x for x in sites | lines | overland if x != site or kinds[site] != "refinery")
        reasons = [*self._outages(sorted(ways), first, last)]
        floors = self._tanks(site, first, "min")
        opening = self._daily.network.opening
        if first == self._calendar.first and any(
            stock_at(site, opening, tank.grades) < tank.amount for tank in floors
        ):
            reasons.append("it opens with too little")
        days = days_between(first, last)
        if any(all(self._spare(at, day) > _SPARE_KT for day in days) for at in sites - {site}):
            held_back = self._binding(site, sorted(sites | lines), days)
            reasons += held_back or ([] if reasons else ["the crude upstream is needed elsewhere"])
        coming = [
            cargo
            for cargo in self._cargoes
            if cargo.batch.key.port in sites and (grades is None or cargo.batch.key.grade in grades)
        ]
        for cargo in coming:
            if (late := cargo.batch.late) and cargo.arrives - late.days * DAY <= last:
                reasons.append(f"cargo {late.name} is {late.days} day{'s' * (late.days > 1)} late")
        for key in (batch.key for batch in self._daily.cancelled):
            if key.port in sites and key.load.first <= last:
                reasons += self._outages([key.source], key.load.first, key.load.last)
        return _listed([*dict.fromkeys(reasons), self._next_cargo(coming, first, last)])

    def of_waiting(self, cargo: Cargo, first: date, last: date) -> str:
        """What stood in the way on each day, in the order in which a port would say it."""
        batch, port = cargo.batch, cargo.batch.key.port
        others = [x for x in self._cargoes if x.batch.key.port == port and x is not cargo]
        busy = [day for x in others if x.berths for day in x.batch.days_at_berth(x.berths)]
        berths, reasons = self._daily.berths.get(port), []
        for day in days_between(first, last):
            stay = batch.days_at_berth(day)
            rooms = (
                tank.amount - self._reading(tank)
                for later in days_between(day, last)
                for tank in self._tanks(port, later, "max")
                if tank.covers(batch.key.grade)
            )
            if not self._daily.can_berth(batch, day):
                reasons.append(next(self._outages([port], day, stay[-1]), f"{port} is shut"))
            elif berths is not None and any(busy.count(x) >= berths for x in stay):
                reasons.append("the berth is taken" if berths == 1 else "the berths are taken")
            elif min(rooms) < batch.cargo_kt:
                reasons.append(f"the tanks have no room for it{self._blocked(port, first, last)}")
            else:
                reasons.append("it is not needed sooner")
        return ", and then ".join(dict.fromkeys(reasons))

    def of_refusal(self, source: str, site: str, first: date, last: date) -> str:
        """Why overland crude is turned away."""
        lanes = (key for key in self._daily.overland if key[:2] == (source, site))
        way = {source, site, *(key.line for key in lanes if key.line), *self._downstream(site)}
        stuck = f"{site} can neither pass it on, run it within its limits nor store it"
        return _listed([*self._outages(sorted(way), first, last)] or [stuck])

    def _next_cargo(self, cargoes: Iterable[Cargo], first: date, last: date) -> str:
        def lands(cargo: Cargo) -> date:
            return cargo.berths or max(cargo.arrives, self._calendar.last + DAY)

        later = sorted((cargo for cargo in cargoes if lands(cargo) > first), key=lands)
        landed = sum(lands(cargo) <= last for cargo in later)
        words = "no further cargo is on its way"
        if due := next(iter(later[landed:]), None):
            waited = due.berths if due.berths != due.arrives else None
            verb, day = ("berths", waited) if waited else ("arrives", due.arrives)
            when = f"{verb} on {day_named(day, last)}" if day > last else "is waiting for a berth"
            words = f"the next cargo {when}{self._held_up(due)}"
        return f"what lands meanwhile is not enough; {words}" if landed else words

    def _blocked(self, port: str, first: date, last: date) -> str:
        shut = [*self._outages(sorted(self._downstream(port)), first, last)]
        return f", as {_listed(shut)}" if shut else ""

    def _held_up(self, cargo: Cargo) -> str:
        """What kept it from coming sooner, if its source was shut until the day that it loads."""
        source, eve = cargo.batch.key.source, cargo.loads - DAY
        shut = self._outages([source], eve, eve) if eve in cargo.batch.load_days else ()
        return "".join(f", as {words}" for words in shut)

    def _binding(self, site: str, names: Iterable[str], days: Collection[date]) -> list[str]:
        """The lines, hubs, shares and blends that are at their limits on most of these days."""
        counts: dict[str, int] = defaultdict(int)
        for limit in (x for name in names for day in days for x in self._limits[name, day]):
            is_rate = limit.kind in ("line", "hub") or (limit.name == site and limit.grade)
            if limit.kind == "quality" or (is_rate and limit.side == "max" and limit.amount):
                reading = keeper_of(limit).reading(limit, self._traffic)
                if reading is not None and limit.binds_at(reading):
                    is_whole = limit.kind != "quality" and not limit.grade
                    counts[
                        f"{limit.name} is full" if is_whole else f"{limit.what} is at its limit"
                    ] += 1
        return [words for words, count in counts.items() if 2 * count >= len(days)][:2]

    def _tanks(self, site: str, day: date, side: str) -> list[Limit]:
        return [x for x in self._limits[site, day] if (x.kind, x.side) == ("storage", side)]

    def _reading(self, tank: Limit) -> float:
        return keeper_of(tank).reading(tank, self._traffic) or 0.0

    def _spare(self, site: str, day: date) -> float:
        """What a site holds above its minimum."""
        held = sum(self._reading(x) for x in self._tanks(site, day, "max") if not x.grade)
        return held - sum(x.amount for x in self._tanks(site, day, "min") if not x.grade)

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

    def _downstream(self, site: str) -> set[str]:
        """The sites that it can feed by land, and the lines on the way."""
        fed = {to for to in list(self._lanes) if to != site and site in self._upstream(to)[0]}
        lanes = (lane for to in fed for lane in self._lanes[to])
        return fed | {line for origin, line in lanes if line and origin in {site, *fed}}

    def _outages(self, names: Iterable[str], first: date, last: date) -> Iterator[str]:
        for name in names:
            shut = {day: 1.0 for day in self._calendar.days if self._calendar.is_shut(name, day)}
            for begins, ends, _ in spells(shut):
                if begins <= last and ends >= first:
                    yield f"{name} is shut {days_named(begins, ends)}"


def _listed(reasons: list[str]) -> str:
    return ", and ".join(filter(None, [", ".join(reasons[:-1]), reasons[-1]]))
