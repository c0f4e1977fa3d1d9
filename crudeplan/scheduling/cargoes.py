"""The cargoes to be dated: the plan's voyages, and the liftings still to arrive."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.decisions import ContractKey, VoyageKey
from crudeplan.errors import Place
from crudeplan.horizon import Period
from crudeplan.model.families.voyages import Voyages
from crudeplan.network.contracts import contracts_of
from crudeplan.network.elements import Network
from crudeplan.network.tariff import Tariff


@dataclass(frozen=True, eq=False)
class Batch:
    """Cargoes that differ in nothing but their dates. A lifting is a batch of one."""

    key: VoyageKey
    #: One for each cargo, given out in the order of loading.
    names: tuple[str, ...]
    cargo_kt: float
    fixed: bool
    #: The days on which one may load, if its source is open.
    load_days: tuple[date, ...]
    passage: timedelta
    discharge_days: int
    #: For a day of waiting, in the case's currency.
    demurrage: float
    place: Place

    def days_at_berth(self, first: date) -> list[date]:
        return [first + timedelta(later) for later in range(self.discharge_days)]


class Cargo(NamedTuple):
    """One cargo with its dates. It has no `berths` if that is after the schedule's end."""

    name: str
    batch: Batch
    loads: date
    berths: date | None

    @property
    def arrives(self) -> date:
        return self.loads + self.batch.passage

    def waiting_days(self, last_day: date) -> int:
        return max(((self.berths or last_day + timedelta(1)) - self.arrives).days, 0)


def days_between(first: date, last: date) -> tuple[date, ...]:
    return tuple(first + timedelta(later) for later in range((last - first).days + 1))


def batches_of(
    case: Case, network: Network, voyages: pl.DataFrame, first_day: date, months: Sequence[Period]
) -> list[Batch]:
    """`voyages` is the plan's shipping_requirements."""
    tariff = Tariff(case, network.horizon)
    vessels = {row["vessel_class"]: row for row in rows(case, "vessels")}
    found = [*_liftings(case, network, first_day), *_voyages(case, network, voyages, months)]
    serials: Counter[Period] = Counter()
    batches = []
    for key, count, cargo_kt, fixed, load_days, days_at_sea, place in found:
        vessel, taken = vessels[key.vessel_class], serials[key.load]
        serials[key.load] += count
        batches.append(
            Batch(
                key,
                tuple(f"{key.load.first:%y%m}-{taken + n + 1:02}" for n in range(count)),
                cargo_kt or vessel["cargo_kt"],
                fixed,
                load_days,
                timedelta(math.ceil(days_at_sea)),
                vessel["discharge_days"] or 1,
                tariff.money(vessel["demurrage"] or 0.0, vessel),
                place,
            )
        )
    return batches


def delayed(batches: Sequence[Batch], late: Mapping[str, tuple[date, int]]) -> list[Batch]:
    """Each late cargo, by name, loads on its day and is so many days longer at sea."""
    changed = []
    for batch in batches:
        if others := tuple(name for name in batch.names if name not in late):
            changed.append(replace(batch, names=others))
        for name in filter(late.__contains__, batch.names):
            loads, days = late[name]
            passage = batch.passage + timedelta(days)
            changed.append(replace(batch, names=(name,), load_days=(loads,), passage=passage))
    return changed


_Found = tuple[VoyageKey, int, float | None, bool, tuple[date, ...], float, Place]


def _liftings(case: Case, network: Network, first_day: date) -> Iterator[_Found]:
    """One that arrives before the first day is taken to be in the count."""
    for row in rows(case, "liftings"):
        if row["arrives"] >= first_day:
            load = network.horizon.month_of(row["loaded"])
            key = VoyageKey._make([*map(row.get, VoyageKey._fields[:-1]), load])
            days = (row["arrives"] - row["loaded"]).days
            yield key, 1, row["cargo_kt"], True, (row["loaded"],), days, Place.of(row)


def _voyages(
    case: Case, network: Network, voyages: pl.DataFrame, months: Sequence[Period]
) -> Iterator[_Found]:
    horizon = network.horizon
    contracts = contracts_of(case, horizon, network.grades)
    sailings = {sailing.key: sailing for sailing in network.sailings}
    for key, count in Voyages().decisions_in(network, voyages.to_dicts()).items():
        if key.load in months:
            contract, x = contracts[ContractKey(key.source, key.grade, key.contract)], sailings[key]
            soonest = max(contract.earliest_loading(key.load.year) or horizon.as_of, key.load.first)
            days = days_between(soonest, key.load.last)
            yield key, round(count), x.cargo_kt, False, days, x.voyage_days, x.place
