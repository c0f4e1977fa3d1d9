"""The schedule as a linear program, kept warm while the search decides berthings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from crudeplan.scheduling.cargoes import Batch
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Berths
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Indices, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs, Result


class OutOfTimeError(Exception):
    """The clock ran out during a solve."""


class Berthings(NamedTuple):
    """How many ships of each batch berth on each day, and the best schedule with those dates."""

    counts: Floats
    solved: Result

    @property
    def cost(self) -> float:
        return self.solved.bound


def berth_columns(daily: DailyNetwork, problem: Problem) -> Indices:
    """The column of each batch's berthings on each day, and -1 where it cannot berth."""
    index = {batch: at for at, batch in enumerate(daily.batches)}
    columns = np.full((len(index), len(daily.calendar.days)), -1)
    for (batch, day), column in problem.columns[Berths.name].items():
        columns[index[batch], (day - daily.calendar.first).days] = column
    return columns


class BerthLp(Highs):
    """Berthings are arrays with a row for each batch and a column for each day that is decided."""

    def __init__(
        self, daily: DailyNetwork, matrix: Matrix, columns: Indices, berthed: Floats | float = 0
    ) -> None:
        """`berthed` is how many of each batch have berthed before the first of these days."""
        super().__init__(matrix.relaxed())
        self.batches: Sequence[Batch] = daily.batches
        self._berths: Mapping[str, int] = daily.berths
        self._columns, self.possible = columns, columns >= 0
        self.ships = np.array([batch.ships for batch in self.batches], float) - berthed
        ports = np.array([batch.key.port for batch in self.batches])
        self.ports = {port: np.flatnonzero(ports == port) for port in sorted(set(ports.tolist()))}
        self.none: Floats = np.zeros(columns.shape)
        self.most: Floats = self.possible * self.ships[:, None]
        self._lower, self._upper = self.none, np.full(columns.shape, np.inf)

    def within(self, lower: Floats, upper: Floats, clock: Clock, cutoff: float = np.inf) -> Result:
        """Solve with the berthings in bounds. At `cutoff` it stops, with only a bound and duals."""
        changed = self.possible & ((lower != self._lower) | (upper != self._upper))
        self.set_bounds(self._columns[changed], lower[changed], upper[changed])
        self._lower, self._upper = lower.copy(), upper.copy()
        self._highs.setOptionValue("objective_bound", cutoff / self._unit)
        if (result := self.solve(clock)).status == "timeout":
            raise OutOfTimeError
        return result

    def holding(self, counts: Floats, clock: Clock) -> Berthings | None:
        """The best schedule with just these berthings, if there is one."""
        if (counts > self.most).any():
            return None
        result = self.within(counts, counts, clock)
        return None if result.values is None else Berthings(counts, result)

    def by_day(self, values: Floats) -> Floats:
        """The berthings' part of a vector that has a value for each column."""
        return np.append(values, 0.0)[self._columns]

    def has_berths(self, counts: Floats, port: str) -> bool:
        """Whether a port has a berth for each of these ships."""
        if port not in self._berths:
            return True
        alongside = np.zeros(counts.shape[1])
        at = self.ports[port]
        for row, day in zip(*np.nonzero(counts[at]), strict=True):
            alongside[day : day + self.batches[at[row]].discharge_days] += counts[at[row], day]
        return bool(alongside.max() <= self._berths[port])

    def _listen(self, *_: object) -> None:
        """These solves are short and many, and a call back at each pivot would slow them."""

    def _result(self) -> Result:
        state, info = self._highs.getModelStatus(), self._highs.getInfo()
        work = info.simplex_iteration_count
        if state == highspy.HighsModelStatus.kObjectiveBound:
            costs = np.array(self._highs.getSolution().col_dual) * self._unit
            bound = info.objective_function_value * self._unit
            return Result("infeasible", bound, reduced_costs=costs, work=work)
        if state == highspy.HighsModelStatus.kUnknown:  # Numerical trouble: pass this one over.
            self._highs.clearSolver()
            return Result("infeasible", work=work)
        return super()._result()
