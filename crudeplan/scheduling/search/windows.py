"""The model as seen from one window of days: the past is settled, and the future is coarse.

Beyond the window, each series of columns has one value for a whole block of days, and each series
of rows is summed over the block. That leaves a fraction of the model, and it solves far sooner.
"""

from collections.abc import Hashable, Iterable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from crudeplan.horizon import Period
from crudeplan.scheduling.families import Dates, Loading
from crudeplan.solving.matrix import Floats, Indices, Matrix, Sparse
from crudeplan.solving.problem import Positions, Problem

#: The days in each block after a window. The last length repeats.
_BLOCKS = (3, 5, 8, 14)
_UNDATED = 10**6


class Window(NamedTuple):
    matrix: Matrix
    #: The column here of each of the whole model's, and -1 for one that is settled.
    columns: Indices


class Timeline:
    """Knows the series and the day of each of a problem's rows and columns."""

    def __init__(self, problem: Problem, matrix: Matrix, turns: Iterable[int]) -> None:
        """`turns` are the days on which an outage begins or is over. No block spans one."""
        self._turns = np.array(sorted(turns), np.intp)
        self._matrix, self._days = matrix, len(problem.network.periods)
        first = problem.network.periods[0].first
        self._columns = _labels(problem.columns, matrix.width, first)
        self._rows = _labels(problem.rows, matrix.height, first)

    def window(self, first: int, beyond: int, values: Floats) -> Window:
        """Days from `first` to before `beyond` stay as they are. Earlier ones are at `values`."""
        whole = self._matrix
        lengths = [*[1] * beyond, *_BLOCKS, *[_BLOCKS[-1]] * self._days]
        block_of = np.repeat(np.arange(len(lengths)), lengths)[: self._days]
        block_of += np.searchsorted(self._turns, np.arange(self._days), side="right")
        block_of = np.unique(block_of, return_inverse=True)[1]
        (columns, merge), (_, add) = (
            _merging(labels, first, block_of) for labels in (self._columns, self._rows)
        )
        settled = np.where(columns < 0, values, 0.0)
        used, upper = whole.activity(settled), np.full(merge.shape[0], np.inf)
        np.minimum.at(upper, columns[columns >= 0], whole.upper[columns >= 0])
        a = sparse.csr_array(add @ whole.a @ merge.T)
        a.eliminate_zeros()
        live = np.flatnonzero(np.diff(a.indptr))
        matrix = Matrix(
            cost=np.asarray(merge @ whole.cost),
            lower=np.zeros(len(upper)),
            upper=upper,
            integrality=np.zeros(len(upper), bool),
            a=a[live],
            row_lower=np.asarray(add @ (whole.row_lower - used))[live],
            row_upper=np.asarray(add @ (whole.row_upper - used))[live],
            offset=whole.cost_of(settled),
        )
        return Window(matrix, columns)


def _labels(positions: Positions, size: int, first: date) -> tuple[Indices, Indices]:
    series, days = np.zeros(size, np.intp), np.full(size, _UNDATED)
    numbers: dict[Hashable, int] = {}
    for family, own in positions.items():
        for key, at in own.items():
            name, day = _split(family, key)
            series[at] = numbers.setdefault((family, name), len(numbers))
            if day:
                days[at] = (day - first).days
    return series, days


def _split(family: str, key: Any) -> tuple[Hashable, date | None]:
    """A key's series and day. Loadings are never merged, and are settled when they arrive."""
    if isinstance(key, Loading):
        return key, key.day + key.batch.passage
    for at, part in enumerate(key if isinstance(key, tuple) and family != Dates.name else ()):
        if isinstance(part, Period | date):
            return (key[:at], key[at + 1 :]), part.first if isinstance(part, Period) else part
    return key, None


def _merging(
    labels: tuple[Indices, Indices], first: int, block_of: Indices
) -> tuple[Indices, Sparse]:
    """Each position's new one, or -1 before `first`, and the array that adds them up so."""
    series, days = labels
    kept = np.flatnonzero(days >= first)
    blocks = block_of[days[kept].clip(max=len(block_of) - 1)] + (days[kept] >= len(block_of))
    distinct, merged = np.unique(series[kept] * (len(block_of) + 1) + blocks, return_inverse=True)
    places = np.full(len(series), -1)
    places[kept] = merged
    entries = np.ones(len(kept)), (merged, kept)
    return places, sparse.csr_array(entries, shape=(len(distinct), len(series)))
