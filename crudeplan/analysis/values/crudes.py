"""What each crude is worth: the premium at which one more cargo of it would just pay."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from crudeplan.analysis.answer import (
    RESOLVED,
    UNKNOWN,
    Answer,
    OnStep,
    quietly,
    too_large,
    unknowns,
)
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.values.extra_cargo import Cargo, ExtraCargoes, Worth
from crudeplan.analysis.workers.workers import Pool
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row

_MONTHS_AHEAD = 3


def crude_values(
    baseline: Baseline, pool: Pool, on_step: OnStep = quietly, share: float = 0.15
) -> Answer:
    """The most promising cargoes are tried first, for `share` of the analyses' time."""
    if baseline.reference.problem is None:
        return Answer.of("crude_values", [], [too_large("crude values")])
    crudes = sorted({(x.key.source, x.key.grade) for x in baseline.network.entitlements})
    extras = ExtraCargoes.of(baseline, crudes, _soonest)
    cargoes = _in_order_of_work(extras)
    solved = pool.map(_cells, extras, cargoes, baseline.reference.witnessing(share), on_step)
    found, premiums = dict(zip(cargoes, solved, strict=True)), _premiums_paid(baseline)
    rows = (
        cargo._asdict()
        | {"month": cargo.load.month, "premium": premiums.get((*cargo[:2], cargo.load))}
        | (found[cargo] or {"method": UNKNOWN})
        for cargo in sorted(cargoes)
    )
    frame = Answer.of("crude_values", rows).frame
    return Answer(frame, (*pool.take_warnings(), *unknowns("crude values", frame)))


def _premiums_paid(baseline: Baseline) -> dict[tuple[str, str, Period], float]:
    """By source, grade and loading period, a barrel: the plan's mean, or the least on offer."""
    network, voyages = baseline.network, baseline.solution.voyages
    quotes = defaultdict(list)
    for x in network.sailings:
        barrels = x.cargo_kt * 1000 * network.grades[x.key.grade].barrels_per_tonne
        lifted = voyages.get(x.key, 0) * barrels
        quotes[x.key.source, x.key.grade, x.key.load].append((x.premium / barrels, lifted))
    return {
        key: round(sum(p * bbl for p, bbl in each) / total if total else min(each)[0], 6)
        for key, each in quotes.items()
        for total in [sum(bbl for _, bbl in each)]
    }


def _soonest(cargoes: list[Cargo]) -> Iterator[Cargo]:
    for _, months in groupby(cargoes, key=lambda cargo: cargo[:3]):
        yield from list(months)[:_MONTHS_AHEAD]


def _in_order_of_work(extras: ExtraCargoes) -> list[Cargo]:
    """Every crude's best class in its first month comes before any crude's second answer."""
    promise = {x: round(extras.relaxed_gain(x) / extras.barrels(x), 4) for x in extras.voyages}
    turns: dict[Cargo, int] = {}
    for _, same in groupby(sorted(promise), key=lambda cargo: cargo[:2]):
        ranked = sorted(same, key=lambda cargo: (cargo.load, -promise[cargo]))
        turns |= {cargo: turn for turn, cargo in enumerate(ranked)}
    return sorted(promise, key=lambda cargo: (turns[cargo], -promise[cargo]))


def _cells(extras: ExtraCargoes, cargo: Cargo, seconds: float) -> Row | None:
    worth = extras.worth(cargo, seconds)
    if not isinstance(worth, Worth):
        return {"method": RESOLVED, "uncertainty": 0.0} if worth else None
    found = {
        "break_even_premium": worth.premium,
        "uncertainty": worth.uncertainty,
        "port": worth.port,
    }
    return found | {"method": RESOLVED}
