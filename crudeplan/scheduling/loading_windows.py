"""The days between which a cargo could load, with all else as scheduled and nothing broken."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from crudeplan.decisions import Decisions
from crudeplan.scheduling.cargoes import Batch, Cargo, days_between
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.solving.matrix import NOISE, Floats


class LoadingWindows:
    """Flows, runs and other ships stay put. The ship waits no longer than it does now."""

    def __init__(self, daily: DailyNetwork, cargoes: Sequence[Cargo], decisions: Decisions) -> None:
        self._daily, self._days = daily, len(daily.calendar.days)
        self._stock: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(self._days))
        for (site, grade, day), kt in decisions["stocks"].items():
            self._stock[site, grade][self._index(day.first)] = kt
        tanks = (limit for limit in daily.network.limits if limit.kind == "storage")
        self._tanks = [limit for limit in tanks if limit.period.first == daily.calendar.first]
        self._loading = Counter((x.batch.key.source, x.loads) for x in cargoes)
        self._alongside = Counter(
            (x.batch.key.port, day) for x in cargoes if x.berths for day in _at_berth(x)
        )

    def of(self, cargo: Cargo) -> tuple[date, date]:
        ends = []
        for step in (timedelta(-1), timedelta(1)):
            day = cargo.loads
            while self._can_load(cargo, day + step):
                day += step
            ends.append(day)
        return ends[0], ends[1]

    def _can_load(self, cargo: Cargo, day: date) -> bool:
        daily, batch, last = self._daily, cargo.batch, self._daily.calendar.last
        source, arrives = batch.key.source, day + batch.passage
        is_full = self._loading[source, day] >= daily.berths.get(source, np.inf)
        if is_full or day not in daily.load_days(batch):
            return False
        berthing = days_between(arrives, arrives + timedelta(cargo.waiting_days(last)))
        return any(self._can_berth(cargo, day if day <= last else None) for day in berthing)

    def _can_berth(self, cargo: Cargo, day: date | None) -> bool:
        batch, port, grade = cargo.batch, cargo.batch.key.port, cargo.batch.key.grade
        if day:
            berths = self._daily.berths.get(port, np.inf)
            new_days = set(batch.days_at_berth(day)) - set(_at_berth(cargo))
            is_full = any(self._alongside[port, x] >= berths for x in new_days)
            if is_full or not self._daily.can_berth(batch, day):
                return False
        change = self._landed(batch, day) - self._landed(batch, cargo.berths)
        if (self._stock[port, grade] + change < -NOISE).any():
            return False
        for tank in (x for x in self._tanks if x.name == port and x.covers(grade)):
            held = sum(kt for (at, g), kt in self._stock.items() if at == port and tank.covers(g))
            room = np.maximum(tank.sign * (tank.amount - held), 0)
            if (tank.sign * change > room + NOISE).any():
                return False
        return True

    def _landed(self, batch: Batch, berths: date | None) -> Floats:
        """How much of a cargo is ashore by the end of each day."""
        days_in = np.arange(self._days) + 1 - (self._index(berths) if berths else self._days)
        return np.asarray(batch.cargo_kt * (days_in / batch.discharge_days).clip(0, 1), float)

    def _index(self, day: date) -> int:
        return (day - self._daily.calendar.first).days


def _at_berth(cargo: Cargo) -> list[date]:
    return cargo.batch.days_at_berth(cargo.berths) if cargo.berths else []
