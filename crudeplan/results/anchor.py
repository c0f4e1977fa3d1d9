"""Reads a published plan's decisions back, to restore it or for a replan to stay near."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import polars as pl

from crudeplan.decisions import Decisions
from crudeplan.model.families import FAMILIES
from crudeplan.network.elements import Anchor, Network
from crudeplan.warehouse.record import Record


def decisions_in(network: Network, tables: Mapping[str, pl.DataFrame]) -> Decisions:
    return {
        x.name: x.decisions_in(network, tables[x.table.name].to_dicts() if x.table else ())
        for x in FAMILIES
    }


def anchor_for(network: Network, previous: Record, change_cost: float) -> Anchor:
    """Its decisions in the periods planned now, less the voyages that have since been fixed."""
    tables = dict(previous.tables)
    voyages = tables["shipping_requirements"].with_columns(fixed=False)
    tables["shipping_requirements"] = _relabelled(voyages, "source", network)
    tables["inland_flows"] = _relabelled(tables["inland_flows"], "origin", network)
    decisions = dict(decisions_in(network, tables))
    counts = Counter({k: n for k, n in decisions["voyages"].items() if k.load in network.periods})
    decisions["voyages"] = dict(counts - Counter(lifting.key for lifting in network.liftings))
    last = previous.summary["last_month"] or network.horizon.years[0].last
    beyond = {x.key for x in network.sailings if x.arrival.first > last} - counts.keys()
    return Anchor(decisions, change_cost, frozenset(beyond))


def _relabelled(frame: pl.DataFrame, source: str, network: Network) -> pl.DataFrame:
    """Naming or renaming a source's only contract for a grade changes no voyage."""
    names = defaultdict(set)
    for key in (entitlement.key for entitlement in network.entitlements):
        names[key.source, key.grade].add(key.contract)
    labels = [
        next(iter(known)) if len(known := names[at, grade]) == 1 else contract
        for at, grade, contract in frame.select(source, "grade", "contract").iter_rows()
    ]
    return frame.with_columns(contract=pl.Series(labels, dtype=pl.String))
