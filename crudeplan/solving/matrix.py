"""A PuLP problem as arrays, which can be cut down and added to without building it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pulp
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

#: Less than this, in kilotonnes or voyages, is a solver's rounding.
NOISE = 1e-6


class Row(NamedTuple):
    """least ≤ coefficients · columns ≤ most."""

    columns: Indices
    coefficients: Floats
    least: float = -np.inf
    most: float = np.inf


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost · x + offset, with lower ≤ x ≤ upper and least ≤ A x ≤ most.

    A's entries are `coefficients` at `rows` and `columns`, in the order of their rows.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    whole: Mask
    least: Floats
    most: Floats
    rows: Indices
    columns: Indices
    coefficients: Floats
    offset: float = 0.0

    @classmethod
    def of(cls, problem: pulp.LpProblem, variables: Sequence[pulp.LpVariable]) -> Self:
        """Column i is `variables[i]`, and row i the problem's constraint i."""
        column = {variable.name: index for index, variable in enumerate(variables)}
        cost = np.zeros(len(variables))
        for variable, coefficient in problem.objective.items() if problem.objective else ():
            cost[column[variable.name]] = coefficient
        constraints = problem.constraints()
        terms = [constraint.items() for constraint in constraints]
        return cls(
            cost,
            lower=_bounds([variable.lowBound for variable in variables], -np.inf),
            upper=_bounds([variable.upBound for variable in variables], np.inf),
            whole=np.array([variable.cat == pulp.LpInteger for variable in variables], bool),
            least=_bounds([constraint.getLb() for constraint in constraints], -np.inf),
            most=_bounds([constraint.getUb() for constraint in constraints], np.inf),
            rows=np.repeat(np.arange(len(terms)), [len(row) for row in terms]),
            columns=np.array([column[v.name] for row in terms for v, _ in row], np.intp),
            coefficients=np.array([coefficient for row in terms for _, coefficient in row], float),
            offset=0.0 if problem.objective is None else problem.objective.constant,
        )

    @classmethod
    def empty(cls) -> Self:
        none, no_index = np.zeros(0), np.zeros(0, np.intp)
        return cls(none, none, none, np.zeros(0, bool), none, none, no_index, no_index, none)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def cost_unit(self) -> float:
        """The money that a solver should see as 1, so that its tolerances suit any currency."""
        sizes = np.abs(self.cost[self.cost != 0])
        return float(2 ** (np.round(np.log2(np.median(sizes))) - 7)) if sizes.size else 1.0

    def row(self, index: int) -> Row:
        span = slice(*np.searchsorted(self.rows, [index, index + 1]))
        return Row(self.columns[span], self.coefficients[span], self.least[index], self.most[index])

    def cost_of(self, values: Floats) -> float:
        return float((self.cost * values).sum() + self.offset)

    def activity(self, values: Floats) -> Floats:
        """A x."""
        products = self.coefficients * values[self.columns]
        return np.bincount(self.rows, products, len(self.least)).astype(float)

    def relaxed(self) -> Self:
        return replace(self, whole=np.zeros_like(self.whole))

    def holding(self, counts: Floats) -> Self:
        """The linear program that is left once the first columns are fixed at `counts`."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[: len(counts)] = upper[: len(counts)] = counts
        return replace(self.relaxed(), lower=lower, upper=upper)

    def with_columns(self, cost: Floats, upper: float = np.inf, *, whole: bool = False) -> Self:
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.full(len(cost), upper)),
            whole=np.append(self.whole, np.full(len(cost), whole)),
        )

    def with_rows(self, new: Sequence[Row]) -> Self:
        numbers = np.arange(len(new)) + len(self.least)
        return replace(
            self,
            least=np.append(self.least, [row.least for row in new]),
            most=np.append(self.most, [row.most for row in new]),
            rows=np.append(self.rows, np.repeat(numbers, [len(row.columns) for row in new])),
            columns=np.concatenate([self.columns, *(row.columns for row in new)]),
            coefficients=np.concatenate([self.coefficients, *(row.coefficients for row in new)]),
        )

    def part(self, free: Mask, values: Floats) -> Self:
        """The problem over the `free` columns alone, with the others held at `values`."""
        held = np.where(free, 0.0, values)
        entries = free[self.columns]
        touched = np.bincount(self.rows[entries], minlength=len(self.least)) > 0
        used = self.activity(held)
        return type(self)(
            self.cost[free],
            self.lower[free],
            self.upper[free],
            self.whole[free],
            least=(self.least - used)[touched],
            most=(self.most - used)[touched],
            rows=(np.cumsum(touched) - 1)[self.rows[entries]],
            columns=(np.cumsum(free) - 1)[self.columns[entries]],
            coefficients=self.coefficients[entries],
            offset=self.cost_of(held),
        )


def _bounds(stated: Sequence[float | None], absent: float) -> Floats:
    return np.array([absent if bound is None else bound for bound in stated], float)
