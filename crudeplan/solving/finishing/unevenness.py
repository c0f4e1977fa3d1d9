"""Measures how uneven a monthly plan is, as columns and rows to add to its matrix."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from crudeplan.horizon import Period
from crudeplan.solving.matrix import Floats, Mask, Matrix, MatrixRow, block_of
from crudeplan.solving.problem import Problem

#: A series's columns in one month, each with the kilotonnes that one unit of it adds.
Terms = Mapping[int, float]


class Series(NamedTuple):
    """Monthly amounts that should keep to one daily rate or, if not `is_rate`, to one level.

    A kilotonne off that costs `weight`, and three times more after each of `steps`, in kilotonnes.
    So two small swings are preferred to one large.
    """

    months: Mapping[Period, Terms]
    weight: float
    steps: Sequence[float] = ()
    is_rate: bool = True


def refinery_rates(problem: Problem, values: Floats) -> Iterator[Series]:
    runs = problem.columns["runs"].items()
    for months in _grouped((key.site, key.period, column, 1.0) for key, column in runs):
        if mean_kt := sum(values[list(terms)].sum() for terms in months.values()) / len(months):
            yield Series(months, 1.0, [share * mean_kt for share in (0.01, 0.03, 0.1)])


def slates(problem: Problem) -> Iterator[Series]:
    runs = problem.columns["runs"].items()
    for months in _grouped(((key.site, key.grade), key.period, at, 1.0) for key, at in runs):
        yield Series(months, 0.05)


def liftings(problem: Problem) -> Iterator[Series]:
    """Each contract's new loadings, by sea and overland, in the months with none fixed."""
    network, columns = problem.network, problem.columns
    fixed = {(lifting.contract, lifting.key.load) for lifting in network.liftings}
    by_sea = [
        (x.contract, x.key.load, columns["voyages"][x.key], x.cargo_kt) for x in network.sailings
    ]
    overland = [
        ((key.origin, key.grade, key.contract), key.period, column, 1.0)
        for key, column in columns["flows"].items()
        if network.sites[key.origin] == "source"
    ]
    for months in _grouped(x for x in (*by_sea, *overland) if x[:2] not in fixed):
        cargo_kt = max(kt for terms in months.values() for kt in terms.values())
        yield Series(months, 0.1, [cargo_kt / 2, cargo_kt] if cargo_kt > 1 else ())


def tank_levels(problem: Problem) -> Iterator[Series]:
    stocks = problem.columns["stocks"].items()
    for months in _grouped((key.site, key.period, column, 1.0) for key, column in stocks):
        yield Series(months, 0.01, is_rate=False)


def measured(matrix: Matrix, series: Iterable[Series], free: Mask) -> Matrix:
    """The matrix with the unevenness of each series as its cost, if any of that is `free`.

    Each month gains a row: its amount, less the series's level, is the sum of its deviations.
    """
    rows, cost, upper = [], list[float](), list[float]()
    for months, weight, steps, is_rate in series:
        if len(months) < 2 or not any(free[list(terms)].any() for terms in months.values()):
            continue
        level = matrix.width + len(cost)
        cost.append(0.0)
        upper.append(np.inf)
        widths = np.diff([0, *steps, np.inf]).tolist()
        for month, terms in months.items():
            first = matrix.width + len(cost)
            cost += [weight * 3**step for step in range(len(widths))] * 2
            upper += widths * 2
            columns = [*terms, level, *range(first, first + 2 * len(widths))]
            signs = [-1.0] * len(widths) + [1.0] * len(widths)
            scale = month.days / 30 if is_rate else 1.0
            rows.append(MatrixRow(np.array(columns), np.array([*terms.values(), -scale, *signs])))
    wider = matrix.without_cost().with_columns(np.array(cost), np.array(upper))
    return wider.with_block(block_of(rows, wider.width), 0.0, 0.0)


def _grouped(
    entries: Iterable[tuple[Hashable, Period, int, float]],
) -> Iterable[Mapping[Period, Terms]]:
    groups: dict[Hashable, dict[Period, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for name, period, column, kt in entries:
        groups[name][period][column] = kt
    return groups.values()
