"""The cargoes to be dated: the plan's voyages, and the liftings."""

import math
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
from crudeplan.tables.columns import Row


class Late(NamedTuple):
    """The cargo that a what-if holds up at sea."""

    name: str
    days: int


@dataclass(frozen=True, eq=False)
class Batch:
    """Cargoes that differ in nothing but their dates. A lifting is a batch of one."""

    key: VoyageKey
    ships: int
    cargo_kt: float
    fixed: bool
    #: The days on which one may load, if its source is open.
    load_days: tuple[date, ...]
    passage: timedelta
    discharge_days: int
    #: For a day of waiting, in the case's currency.
    demurrage: float
    place: Place
    #: Liftings come first, in the order of their rows.
    rank: int
    #: Its days are part of `passage`.
    late: Late | None = None

    def days_at_berth(self, first: date) -> list[date]:
        return [first + timedelta(later) for later in range(self.discharge_days)]


class Cargo(NamedTuple):
    """One cargo with its dates. It has no `berths` if that is after the schedule's end."""

    batch: Batch
    loads: date
    berths: date | None = None
    name: str = ""

    @property
    def arrives(self) -> date:
        return self.loads + self.batch.passage

    def waiting_days(self, last_day: date) -> int:
        return max(((self.berths or last_day + timedelta(1)) - self.arrives).days, 0)

    def late_days(self, first_day: date, last_day: date) -> int:
        """The days between these on which it is at sea only because it is late."""
        due = self.arrives - timedelta(self.batch.late.days if self.batch.late else 0)
        return max((min(self.arrives, last_day + timedelta(1)) - max(due, first_day)).days, 0)


def days_between(first: date, last: date) -> tuple[date, ...]:
    return tuple(first + timedelta(later) for later in range((last - first).days + 1))


def batches_of(
    case: Case, network: Network, voyages: pl.DataFrame, months: Sequence[Period]
) -> list[Batch]:
    """Every lifting, and the voyages that load in `months`. `voyages` is shipping_requirements."""
    tariff = Tariff(case, network.horizon)
    vessels = {row["vessel_class"]: row for row in rows(case, "vessels")}
    found = [*_liftings(case, network), *_voyages(case, network, voyages, months)]
    batches = []
    for rank, (key, count, cargo_kt, fixed, load_days, days_at_sea, place) in enumerate(found):
        vessel = vessels[key.vessel_class]
        batches.append(
            Batch(
                key,
                count,
                cargo_kt or vessel["cargo_kt"],
                fixed,
                load_days,
                timedelta(math.ceil(days_at_sea)),
                vessel["discharge_days"] or 1,
                tariff.money(vessel["demurrage"] or 0.0, vessel),
                place,
                rank,
            )
        )
    return batches


def delayed(batches: Sequence[Batch], cargo: Row, days: int) -> list[Batch]:
    """A cargo, given by its row of cargo_schedule, loads on its day and is longer at sea."""
    loads, passage = cargo["load_date"], cargo["arrival_date"] - cargo["load_date"]
    own = tuple(map(cargo.get, (*VoyageKey._fields[:-1], "fixed", "cargo_kt")))
    alike = (x for x in batches if (*x.key[:-1], x.fixed, x.cargo_kt) == own and not x.late)
    batch = min((x for x in alike if loads in x.load_days), key=lambda x: abs(x.passage - passage))
    late = replace(
        batch,
        ships=1,
        load_days=(loads,),
        passage=batch.passage + timedelta(days),
        late=Late(cargo["cargo"], days),
    )
    return [*without(batches, {batch: 1}), late]


def without(batches: Sequence[Batch], ships: Mapping[Batch, int]) -> list[Batch]:
    fewer = (replace(x, ships=x.ships - ships[x]) if x in ships else x for x in batches)
    return [batch for batch in fewer if batch.ships]


_Found = tuple[VoyageKey, int, float | None, bool, tuple[date, ...], float, Place]


def _liftings(case: Case, network: Network) -> Iterator[_Found]:
    for row in case.tables["liftings"].sort("input_file", "input_sheet", "input_row").to_dicts():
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
