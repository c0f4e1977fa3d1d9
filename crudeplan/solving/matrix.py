"""A PuLP problem as arrays, which can be cut down and added to without building it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import pulp
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Sparse: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"

#: Less than this, in kilotonnes or voyages, is a solver's rounding.
NOISE = 1e-6


class MatrixRow(NamedTuple):
    """lower ≤ coefficients · columns ≤ upper."""

    columns: Indices
    coefficients: Floats
    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost · x + offset, with lower ≤ x ≤ upper and row_lower ≤ a x ≤ row_upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integrality: Mask
    a: Sparse
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    @classmethod
    def of(
        cls,
        objective: pulp.LpAffineExpression,
        variables: Sequence[pulp.LpVariable],
        constraints: Sequence[pulp.LpConstraint],
    ) -> Self:
        """Column i is `variables[i]`, and row i is `constraints[i]`."""
        column = {variable.name: index for index, variable in enumerate(variables)}
        cost = np.zeros(len(variables))
        for variable, coefficient in objective.items():
            cost[column[variable.name]] = coefficient
        terms = [constraint.items() for constraint in constraints]
        entries = (
            np.array([coefficient for row in terms for _, coefficient in row], float),
            np.array([column[variable.name] for row in terms for variable, _ in row], np.intp),
            np.cumsum([0, *map(len, terms)]),
        )
        a = sparse.csr_array(entries, shape=(len(terms), len(variables)))
        a.eliminate_zeros()
        return cls(
            cost,
            lower=_bounds([variable.lowBound for variable in variables], -np.inf),
            upper=_bounds([variable.upBound for variable in variables], np.inf),
            integrality=np.array([variable.cat == pulp.LpInteger for variable in variables], bool),
            a=a,
            row_lower=_bounds([constraint.getLb() for constraint in constraints], -np.inf),
            row_upper=_bounds([constraint.getUb() for constraint in constraints], np.inf),
            offset=objective.constant,
        )

    @classmethod
    def empty(cls) -> Self:
        none = np.zeros(0)
        return cls(none, none, none, np.zeros(0, bool), sparse.csr_array((0, 0)), none, none)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def height(self) -> int:
        return len(self.row_upper)

    @cached_property
    def integers(self) -> Indices:
        """The integer columns. A vector of `counts` has a value for each of them."""
        return np.flatnonzero(self.integrality)

    @cached_property
    def by_column(self) -> Sparse:
        """The transpose, in which a column's entries are quick to find."""
        return sparse.csr_array(self.a.T)

    @cached_property
    def entry_rows(self) -> Indices:
        """The row of each entry of `a`."""
        return np.repeat(np.arange(self.height), np.diff(self.a.indptr))

    @cached_property
    def packing_rows(self) -> Mask:
        """The rows with an upper bound whose every term is at least 0, and so only fills it."""
        can_give = (self.a.data < 0) | (self.lower[self.a.indices] < 0)
        gives = np.bincount(self.entry_rows[can_give], minlength=self.height) > 0
        return np.asarray(np.isfinite(self.row_upper) & ~gives)

    @property
    def cost_unit(self) -> float:
        """The money that a solver should see as 1, so that its tolerances suit any currency."""
        sizes = np.abs(self.cost[self.cost != 0])
        return float(2 ** (np.round(np.log2(np.median(sizes))) - 7)) if sizes.size else 1.0

    def row(self, index: int) -> MatrixRow:
        span = slice(self.a.indptr[index], self.a.indptr[index + 1])
        bounds = self.row_lower[index], self.row_upper[index]
        return MatrixRow(self.a.indices[span].astype(np.intp), self.a.data[span], *bounds)

    def rows_with(self, columns: Mask) -> Mask:
        """The rows that have an entry in any of these columns."""
        return np.bincount(self.entry_rows, columns[self.a.indices], self.height) > 0

    def cost_of(self, values: Floats) -> float:
        return float((self.cost * values).sum() + self.offset)

    def activity(self, values: Floats) -> Floats:
        return np.asarray(self.a @ values, float)

    def admits(self, values: Floats) -> bool:
        """Whether `values` keep every bound and row, to a solver's tolerance."""
        in_bounds = (self.lower - 2 * NOISE <= values) & (values <= self.upper + 2 * NOISE)
        return bool(in_bounds.all() and not self.broken_by(values).any())

    def broken_by(self, values: Floats) -> Mask:
        used = self.activity(values)
        return np.asarray((used < self.row_lower - 2 * NOISE) | (used > self.row_upper + 2 * NOISE))

    def counts_in(self, values: Floats) -> Floats:
        return np.round(values[self.integers])

    def relaxed(self) -> Self:
        return replace(self, integrality=np.zeros_like(self.integrality))

    def holding(self, counts: Floats) -> Self:
        """The linear program that is left once the integers are fixed at `counts`."""
        lower, upper = self.lower.copy(), self.upper.copy()
        fixed = counts.clip(lower[self.integers], upper[self.integers])
        lower[self.integers] = upper[self.integers] = fixed
        return replace(self.relaxed(), lower=lower, upper=upper)

    def within(self, lower: Floats, upper: Floats) -> Self:
        return replace(self, lower=lower, upper=upper)

    def with_cost(self, cost: Floats, offset: float = 0.0) -> Self:
        return replace(self, cost=cost, offset=offset)

    def without_cost(self) -> Self:
        return self.with_cost(np.zeros(self.width))

    def with_columns(
        self,
        cost: Floats,
        upper: Floats | float = np.inf,
        entries: "Sparse | None" = None,
        *,
        integer: bool = False,
    ) -> Self:
        """More columns, from 0 to `upper`, with their `entries` in the rows that there are."""
        entries = sparse.csr_array((self.height, len(cost))) if entries is None else entries
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.broadcast_to(upper, len(cost))),
            integrality=np.append(self.integrality, np.full(len(cost), integer)),
            a=sparse.hstack([self.a, entries], format="csr"),
        )

    def with_block(self, block: Sparse, lower: Floats | float, upper: Floats | float) -> Self:
        """More rows, given as a sparse array."""
        return replace(
            self,
            a=sparse.vstack([self.a, block], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, block.shape[0])),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, block.shape[0])),
        )

    def with_rows(self, rows: Sequence[MatrixRow]) -> Self:
        lower, upper = np.array([[row.lower, row.upper] for row in rows]).reshape(-1, 2).T
        return self.with_block(block_of(rows, self.width), lower, upper)

    def without_rows(self, rows: Sequence[int] | Indices) -> Self:
        """The rows keep their places, but bound nothing."""
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        return replace(self, row_lower=lower, row_upper=upper)

    def only_rows(self, rows: Mask) -> Self:
        return replace(
            self, a=self.a[rows], row_lower=self.row_lower[rows], row_upper=self.row_upper[rows]
        )

    def on_rows(self, rows: Indices) -> Self:
        """These rows alone, over the columns that they have."""
        a = self.a[rows]
        own = np.unique(a.indices)
        columns = self.cost[own], self.lower[own], self.upper[own], self.integrality[own]
        return type(self)(*columns, a[:, own], self.row_lower[rows], self.row_upper[rows])

    def part(self, free: Mask, values: Floats) -> Self:
        """The problem over the `free` columns alone, with the others held at feasible `values`."""
        held = np.where(free, 0.0, values)
        a = sparse.csr_array(self.by_column[np.flatnonzero(free)].T)
        touched, used = np.flatnonzero(np.diff(a.indptr)), self.activity(held)
        return type(self)(
            self.cost[free],
            self.lower[free],
            self.upper[free],
            self.integrality[free],
            a[touched],
            row_lower=(self.row_lower - used)[touched],
            row_upper=(self.row_upper - used)[touched],
            offset=self.cost_of(held),
        )


def block_of(rows: Sequence[MatrixRow], width: int) -> Sparse:
    entries = (
        np.concatenate([np.zeros(0), *(row.coefficients for row in rows)]),
        np.concatenate([np.zeros(0, np.intp), *(row.columns for row in rows)]),
        np.cumsum([0, *(len(row.columns) for row in rows)]),
    )
    return sparse.csr_array(entries, shape=(len(rows), width))


def _bounds(stated: Sequence[float | None], absent: float) -> Floats:
    return np.array([absent if bound is None else bound for bound in stated], float)
