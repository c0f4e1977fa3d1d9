"""One offered cargo: whether to take it, by how much, and what it displaces."""

import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import polars as pl

from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.values.extra_cargo import EXTRA, Cargo, ExtraCargoes, Worth
from crudeplan.case.case import Case
from crudeplan.errors import CaseError, NoPlanError, TimeLimitError
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Network
from crudeplan.reading.names import either, name_key, quoted, suggestion

_DISPLACED = {
    **dict.fromkeys(("source", "grade", "contract", "vessel_class"), pl.String),
    "voyages": pl.Int64,
    "kt": pl.Float64,
}
_LEAST_KT = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class Offer:
    """An offered cargo, valued by a verified plan that takes it. Premiums are for a barrel."""

    source: str
    grade: str
    vessel_class: str
    month: date | None
    premium: float
    #: Whether that plan earns more than the best one found without the cargo, and by how much.
    take: bool
    gain: float
    break_even_premium: float
    #: The most by which `break_even_premium` can be off. None if that is not known.
    uncertainty: float | None
    port: str
    #: How the other purchases change, in all. A row with no vessel class is overland.
    displaced: pl.DataFrame = field(repr=False)
    #: How much more crude is run.
    run_change_kt: float


class Terms(NamedTuple):
    cargo: Cargo
    premium: float


def terms_of(
    case: Case,
    horizon: Horizon,
    *,
    source: str,
    grade: str,
    vessel_class: str,
    month: date | str | None,
    premium: float,
) -> Terms:
    """An offer as it was typed, in the case's own names. Raises CaseError for a slip."""
    if horizon.monthly != (month is not None):
        raise CaseError("a cargo has a loading month in a monthly plan, and none in an annual one")
    if not math.isfinite(premium):
        raise CaseError(f"the premium is {premium}: expected an amount for a barrel")
    cargo = Cargo(
        _named(source, "source", case.tables["sites"].filter(kind="source")["site"]),
        _named(grade, "grade", case.tables["grades"]["grade"]),
        _named(vessel_class, "class", case.tables["vessels"]["vessel_class"]),
        horizon.period_of(_month(month) if isinstance(month, str) else month),
    )
    return Terms(cargo, premium)


def value_offer(baseline: Baseline, terms: Terms) -> Offer:
    """Raises CaseError if the cargo could not sail, and NoPlanError if no plan can take it."""
    network, reference, (cargo, premium) = baseline.network, baseline.reference, terms
    if reference.problem is None:
        raise TimeLimitError("the case is too large for time_limit in [analysis]")
    extras = ExtraCargoes.of(baseline, [cargo[:2]], lambda able: [_among(able, cargo)])
    worth = extras.worth(cargo, reference.seconds_left, thorough=True)
    if worth is True:
        raise NoPlanError("no plan can take this cargo at any premium: there is no room for it")
    if worth is False:
        raise TimeLimitError("no plan that takes this cargo was found in time")
    gain = round(worth.change.amount - premium * worth.barrels, 2)
    return Offer(
        source=cargo.source,
        grade=cargo.grade,
        vessel_class=cargo.vessel_class,
        month=cargo.load.month,
        premium=premium,
        take=gain > 0,
        gain=gain,
        break_even_premium=worth.premium,
        uncertainty=worth.uncertainty,
        port=worth.port,
        displaced=_displaced(network, worth),
        run_change_kt=round(sum(worth.plan.runs.values()) - sum(worth.control.runs.values()), 3),
    )


def _named(text: str, kind: str, names: Iterable[str]) -> str:
    known = {name_key(name): name for name in names}
    if name_key(text) not in known:
        raise CaseError(f"unknown {kind} {quoted(text)}{suggestion(text, known.values())}")
    return known[name_key(text)]


def _month(text: str) -> date:
    with suppress(ValueError):
        day = date.fromisoformat(f"{text}-01" if len(text) == len("2027-03") else text)
        if 1900 <= day.year < 2200:
            return day
    raise CaseError(f"the month is {quoted(text)}: expected one such as 2027-03")


def _among(able: list[Cargo], cargo: Cargo) -> Cargo:
    if cargo in able:
        return cargo
    if months := [str(x.load) for x in able if x.vessel_class == cargo.vessel_class]:
        raise CaseError(
            f"a cargo cannot load at {cargo.source} in {cargo.load} and arrive within the plan; "
            f"the first month in which it can is {months[0]}, and the last {months[-1]}"
        )
    classes = sorted({x.vessel_class for x in able})
    raise CaseError(
        f"no lane from {cargo.source} by {cargo.vessel_class} has a rate for this plan"
        + (f"; try {either(classes)}" if classes else "")
    )


def _displaced(network: Network, worth: Worth) -> pl.DataFrame:
    cargo_kt = {x.key.vessel_class: x.cargo_kt for x in network.sailings}
    change: Counter[tuple[str, str, str | None, str | None]] = Counter()
    for plan, sign in ((worth.plan, 1), (worth.control, -1)):
        for key, count in plan.voyages.items():
            if key.contract != EXTRA:
                change.update(
                    {(key.source, key.grade, key.contract, key.vessel_class): sign * count}
                )
        for flow, kt in plan.flows.items():
            if network.sites[flow.origin] == "source":
                change.update({(flow.origin, flow.grade, flow.contract, None): sign * kt})
    rows = [
        (*crude, vessel, round(amount), amount * cargo_kt[vessel])
        if vessel
        else (*crude, None, None, round(amount, 3))
        for (*crude, vessel), amount in change.items()
        if abs(amount) > _LEAST_KT
    ]
    return pl.DataFrame(rows, schema=_DISPLACED, orient="row").sort("kt", "source", "grade")
