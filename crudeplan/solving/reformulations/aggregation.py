"""Grade aggregation: grades that the inland network treats alike flow through it as one.

It works on the matrix, in three steps, none of which can raise the minimum:

1. Each grade's best margin is credited where it enters the network, and not where it is run. That
   adds multiples of the balances to the objective, which changes no solution's cost.
2. The balances of a group's grades are added together. A sum of rows is a relaxation of them.
3. Of continuous columns that have thus become the same, only the cheapest is kept.

So the bound holds whatever other rows and columns the model has. Grades are grouped only where
every row treats them alike, and then a solution splits back into grades at the same cost, but for
one thing: the group has forgotten which grades are left in the tanks at the end, where they earn
nothing. It takes them for the least valuable, so it can flatter a plan and never wrong one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crudeplan.model.formulation import BALANCE
from crudeplan.solving.matrix import Floats, Indices, Mask, Matrix, Sparse
from crudeplan.solving.problem import Problem

Hashes = NDArray[np.uint64]

#: It must leave no more than this share of the columns, to make up for what it can flatter.
_WORTHWHILE = 0.9


def aggregated(problem: Problem) -> Problem:
    """The smaller problem, or the problem itself if too few grades can be grouped.

    It keeps every integer column, in the same order. Its rows have no keys.
    """
    matrix = _credited(problem)
    groups = _groups(problem, matrix)
    if len(set(groups.values())) == len(groups):
        return problem
    summing = _summing(problem, groups)
    matrix = replace(
        matrix,
        a=sparse.csr_array(summing @ matrix.a),
        row_lower=np.asarray(summing @ matrix.row_lower),
        row_upper=np.asarray(summing @ matrix.row_upper),
    )
    kept, flattery = _cheapest_of_each_kind(matrix)
    if len(kept) > _WORTHWHILE * matrix.width:
        return problem
    smaller = replace(
        matrix,
        cost=matrix.cost[kept],
        lower=matrix.lower[kept],
        upper=matrix.upper[kept],
        integrality=matrix.integrality[kept],
        a=matrix.a[:, kept],
    )
    place = {column: index for index, column in enumerate(kept.tolist())}
    columns = {
        family: {key: place[column] for key, column in own.items() if column in place}
        for family, own in problem.columns.items()
    }
    return replace(
        problem,
        matrix=smaller,
        columns=columns,
        rows={},
        flattery=np.where(_is_closing_stock(problem)[kept], flattery, 0.0),
    )


def groups_of(problem: Problem) -> dict[str, str]:
    """The group of each grade, named after its first member."""
    return _groups(problem, _credited(problem))


def _credited(problem: Problem) -> Matrix:
    matrix, worth = problem.matrix, defaultdict[str, float](float)
    for run in sorted(problem.network.runs, key=lambda run: run.margin):
        worth[run.key.grade] = run.margin
    prices = np.zeros(matrix.height)
    for key, row in problem.rows[BALANCE].items():
        prices[row] = worth[key.grade]
    given = float(prices[prices != 0] @ matrix.row_upper[prices != 0])
    return matrix.with_cost(matrix.cost - matrix.by_column @ prices, matrix.offset + given)


def _groups(problem: Problem, matrix: Matrix) -> dict[str, str]:
    """Grades join the first group that treats them as it does its own, at every site they share."""
    groups: dict[str, dict[str, int]] = {}
    names = {}
    for grade, treatment in sorted(_treatments(problem, matrix).items()):
        alike = (
            name
            for name, known in groups.items()
            if all(known.get(site, way) == way for site, way in treatment.items())
        )
        names[grade] = next(alike, grade)
        groups.setdefault(names[grade], {}).update(treatment)
    return names


def _treatments(problem: Problem, matrix: Matrix) -> dict[str, dict[str, int]]:
    """By grade and site, a hash of the columns that take it from there, with its name left out."""
    balances = problem.rows[BALANCE]
    nameless = _summing(problem, defaultdict(str)) @ matrix.a
    cost = np.round(matrix.cost / matrix.cost_unit, 7) + 0.0
    cost[_is_closing_stock(problem)] = 0
    ways = _mixed(_hashes(nameless) + _mixed(cost.view(np.uint64)))
    # A column with bounds of its own, or an integer, is like no other.
    ways += np.where(_is_plain(matrix), 0, _mixed(np.arange(matrix.width, dtype=np.uint64) + 1))
    takes = matrix.a.data < 0
    by_row = np.zeros(matrix.height, np.uint64)
    np.add.at(by_row, matrix.entry_rows[takes], ways[matrix.a.indices[takes]])
    treatments: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for key, way in zip(balances, by_row[list(balances.values())].tolist(), strict=True):
        treatments[key.grade][key.site] += way
    return treatments


def _summing(problem: Problem, groups: Mapping[str, str]) -> Sparse:
    """The array that adds up the balances of each group, and keeps every other row as it is."""
    labels: list[Hashable] = list(range(problem.matrix.height))
    for key, row in problem.rows[BALANCE].items():
        labels[row] = key.site, groups[key.grade], key.period
    sums = _numbered(labels)
    entries = np.ones(len(sums)), (sums, np.arange(len(sums)))
    return sparse.csr_array(entries, shape=(sums.max(initial=-1) + 1, len(sums)))


def _numbered(labels: Iterable[Hashable]) -> Indices:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.intp)


def _cheapest_of_each_kind(matrix: Matrix) -> tuple[Indices, Floats]:
    """The columns to keep, and how much dearer the dearest of each one's kind is."""
    plain = np.flatnonzero(_is_plain(matrix))
    by_cost = plain[np.argsort(matrix.cost[plain], kind="stable")]
    _, firsts, kinds = np.unique(_hashes(matrix.a)[by_cost], return_index=True, return_inverse=True)
    dearest = matrix.cost.copy()
    np.maximum.at(dearest, by_cost[firsts][kinds], matrix.cost[by_cost])
    kept = np.sort(np.append(by_cost[firsts], np.flatnonzero(~_is_plain(matrix))))
    return kept, (dearest - matrix.cost)[kept]


def _is_closing_stock(problem: Problem) -> Mask:
    is_last = problem.column_periods == len(problem.network.periods) - 1
    return np.asarray(is_last & np.isin(np.arange(len(is_last)), problem.columns_of("stocks")))


def _is_plain(matrix: Matrix) -> Mask:
    """Continuous columns from 0 up, of which any one can do the work of all that are like it."""
    return np.asarray(~matrix.integrality & (matrix.lower == 0) & np.isinf(matrix.upper))


def _hashes(a: Sparse) -> Hashes:
    """For each column, 64 bits that are the same only for columns with the same entries."""
    entries = a.tocoo()
    coefficients: Floats = np.ascontiguousarray(entries.data, float)
    each = _mixed(_mixed(entries.row.astype(np.uint64) + 1) + coefficients.view(np.uint64))
    hashes = np.zeros(a.shape[1], np.uint64)
    np.add.at(hashes, entries.col, each)
    return hashes


def _mixed(bits: Hashes) -> Hashes:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
