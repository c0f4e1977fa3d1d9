"""One more cargo, outside every entitlement: a contract of its own, with no limit or premium."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from crudeplan.analysis.baseline import Baseline, Change
from crudeplan.analysis.values.relaxation import Relaxation, relaxation_of
from crudeplan.analysis.values.witness import Witnesses
from crudeplan.case.case import Case
from crudeplan.decisions import VoyageKey
from crudeplan.horizon import Period
from crudeplan.network.elements import Network
from crudeplan.network.pricing import price
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Indices, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import Solution

#: The name of that contract. No case has it, since names are read without their outer spaces.
EXTRA = " one more cargo"
#: A quick repair is enough if it comes this near the relaxation, as a share of the freight.
_NEAR = 0.2


class Cargo(NamedTuple):
    source: str
    grade: str
    vessel_class: str
    load: Period

    @classmethod
    def of(cls, key: VoyageKey) -> Self:
        return cls(key.source, key.grade, key.vessel_class, key.load)


@dataclass(frozen=True, eq=False)
class Worth:
    """What a cargo adds if it bears no premium, with the plans that take it and that do not."""

    change: Change
    barrels: float
    port: str
    plan: Solution
    control: Solution

    @property
    def premium(self) -> float:
        """The premium for a barrel at which it breaks even."""
        return round(self.change.amount / self.barrels, 6)

    @property
    def uncertainty(self) -> float | None:
        off = self.change.uncertainty / self.barrels
        return round(off, 6) if off < np.inf else None


@dataclass(frozen=True, eq=False)
class ExtraCargoes:
    """The plan's model, with voyages for extra cargoes which its last row holds at none."""

    witnesses: Witnesses
    #: The voyages on which each cargo could sail, one for each port.
    voyages: Mapping[Cargo, list[VoyageKey]]
    relaxation: Relaxation | None

    @classmethod
    def of(
        cls,
        baseline: Baseline,
        crudes: Iterable[tuple[str, str]],
        chosen: Callable[[list[Cargo]], Iterable[Cargo]],
    ) -> Self:
        """`crudes` are sources with grades. `chosen` picks from their cargoes that could load."""
        reference, case = baseline.reference, _with_contracts(baseline.case, crudes)
        assert reference.problem
        priced = price(case, baseline.network.horizon)
        offered: dict[Cargo, list[VoyageKey]] = defaultdict(list)
        for key in (x.key for x in priced.sailings if x.key.contract == EXTRA):
            offered[Cargo.of(key)].append(key)
        voyages = {cargo: offered[cargo] for cargo in chosen(sorted(offered))}
        problem = Problem.of(_widened(reference.problem.network, priced, voyages))
        extra = _columns(problem, (key for keys in voyages.values() for key in keys))
        upper = problem.matrix.upper.copy()
        upper[extra] = 0
        held = replace(problem, matrix=problem.matrix.within(problem.matrix.lower, upper))
        relaxation = relaxation_of(held, Clock(reference.seconds_left / 4))
        none = MatrixRow(extra, np.ones(len(extra)), upper=0)
        problem = replace(problem, matrix=problem.matrix.with_rows([none]))
        return cls(Witnesses(case, problem, reference), voyages, relaxation)

    def barrels(self, cargo: Cargo) -> float:
        problem = self.witnesses.problem
        kt = next(x.cargo_kt for x in problem.network.sailings if x.key == self.voyages[cargo][0])
        return kt * 1000 * problem.network.grades[cargo.grade].barrels_per_tonne

    def relaxed_gain(self, cargo: Cargo) -> float:
        """The most that the cargo adds to the relaxation."""
        if self.relaxation is None:
            return np.inf
        return -min(self.relaxation.reduced_costs[key] for key in self.voyages[cargo])

    def worth(self, cargo: Cargo, seconds: float, thorough: bool = False) -> Worth | bool:
        """With no plan that takes the cargo, whether there is proven to be none.

        Where a repair finds none, a `thorough` search tries the whole model, however large.
        """
        witnesses, keys = self.witnesses, self.voyages[cargo]
        columns = _columns(witnesses.problem, keys)
        clock = Clock(seconds)
        sailing = next(x for x in witnesses.problem.network.sailings if x.key == keys[0])
        enough = np.inf if thorough else self.relaxed_gain(cargo) - _NEAR * sailing.freight
        trial = witnesses.search(self._forced(columns), columns, clock, enough)
        if thorough and trial.values is None and not trial.is_proven:
            trial = witnesses.solved(trial, clock)
        if trial.values is None:
            return trial.is_proven
        trial, control = witnesses.paired(trial, seconds)
        plan = witnesses.verified(trial)
        relaxed = (
            self.relaxation.objective + self.relaxed_gain(cargo) if self.relaxation else np.inf
        )
        change = witnesses.change(plan, control, min(trial.bound, relaxed))
        port = next(key.port for key in keys if key in plan.voyages)
        return Worth(change, self.barrels(cargo), port, plan, control)

    def _forced(self, columns: Indices) -> Problem:
        """Exactly one extra cargo sails, and it is on one of these voyages."""
        problem = self.witnesses.problem
        matrix, last = problem.matrix, problem.matrix.height - 1
        others = np.setdiff1d(matrix.row(last).columns, columns)
        rows = [
            MatrixRow(columns, np.ones(len(columns)), 1, 1),
            MatrixRow(others, np.ones(len(others)), upper=0),
        ]
        return replace(problem, matrix=matrix.without_rows([last]).with_rows(rows))


def _with_contracts(case: Case, crudes: Iterable[tuple[str, str]]) -> Case:
    supply = case.tables["supply"]
    fixed = {"contract": EXTRA, "currency": case.settings.currency, "per": "bbl", "input_file": ""}
    added = [{"source": source, "grade": grade, **fixed} for source, grade in crudes]
    supply = pl.concat([supply, pl.DataFrame(added, schema=supply.schema)])
    return replace(case, tables={**case.tables, "supply": supply})


def _widened(network: Network, priced: Network, cargoes: Mapping[Cargo, object]) -> Network:
    """The plan's own limits, with the extra voyages and the ways inland that their grades need."""
    blends = [limit for limit in priced.limits if limit.kind == "quality"]
    return replace(
        network,
        sailings=tuple(
            x for x in priced.sailings if x.key.contract != EXTRA or Cargo.of(x.key) in cargoes
        ),
        moves=tuple(move for move in priced.moves if move.key.contract != EXTRA),
        runs=priced.runs,
        limits=(*(limit for limit in network.limits if limit.kind != "quality"), *blends),
        tanks={**network.tanks, **priced.tanks},
    )


def _columns(problem: Problem, keys: Iterable[VoyageKey]) -> Indices:
    return np.array([problem.columns["voyages"][key] for key in keys], np.intp)
