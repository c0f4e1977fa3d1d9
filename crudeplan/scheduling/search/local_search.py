"""Local search: berth one ship on another day, or swap two, and solve the rest again.

Each solve leaves a Benders cut, which bounds the cost of any berthings from below. Only the moves
that no cut rules out are tried, the most promising first.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from crudeplan.scheduling.search.berth_lp import Berthings, BerthLp
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Sparse
from crudeplan.solving.solvers.highs import Result

#: How many days a ship is moved at once.
_REACH = 8
_CUTS_KEPT = 150


class LocalSearch:
    def __init__(self, lp: BerthLp, least_gain: float, patience: int) -> None:
        """A search ends once `patience` moves in a row have gained less than `least_gain`."""
        self._lp, self._least_gain, self._patience = lp, least_gain, patience
        self._slopes = np.zeros((lp.none.size, _CUTS_KEPT))
        self._heights = np.full(_CUTS_KEPT, -np.inf)
        self._cuts = 0

    def improvements(self, best: Berthings, clock: Clock) -> Iterator[Berthings]:
        """Better and better berthings, until no move gains."""
        self._add_cut(best.counts, best.solved)
        failed: set[tuple[int, ...]] = set()
        while better := self._better_than(best, failed, clock):
            best = better
            yield best

    def _better_than(
        self, best: Berthings, failed: set[tuple[int, ...]], clock: Clock
    ) -> Berthings | None:
        lp, flat = self._lp, best.counts.ravel()
        moves = [move for move in _moves(lp, best.counts) if move[1] not in failed]
        changes = _as_changes([cells for _, cells in moves], flat.size)
        bounds = (changes @ self._slopes + self._heights + flat @ self._slopes).max(axis=1)
        target = best.cost - self._least_gain
        patience = len(failed) + self._patience
        while moves and len(failed) < patience and bounds[at := int(bounds.argmin())] < target:
            bounds[at] = np.inf
            port, cells = moves[at]
            counts = best.counts + changes[[at]].toarray().reshape(best.counts.shape)
            if not lp.has_berths(counts, port):
                continue
            self._add_cut(counts, result := lp.within(counts, counts, clock, target))
            if result.values is not None and result.bound < target:
                return Berthings(counts, result)
            failed.add(cells)
            newest = (self._cuts - 1) % _CUTS_KEPT
            slope = self._slopes[:, newest]
            bounds = np.maximum(bounds, changes @ slope + self._heights[newest] + flat @ slope)
        return None

    def _add_cut(self, counts: Floats, result: Result) -> None:
        if result.reduced_costs.size:
            slope, at = self._lp.by_day(result.reduced_costs).ravel(), self._cuts % _CUTS_KEPT
            self._slopes[:, at], self._heights[at] = slope, result.bound - slope @ counts.ravel()
            self._cuts += 1


def _moves(lp: BerthLp, counts: Floats) -> Iterator[tuple[str, tuple[int, ...]]]:
    """A move is a port, and cells that in turn lose a ship and gain one. -1 is after the end."""
    days = counts.shape[1]

    def cell(batch: int, day: int) -> int:
        return batch * days + day if day < days else -1

    def can(batch: int, day: int) -> bool:
        return day == days or (0 <= day < days and bool(lp.possible[batch, day]))

    for port, at in lp.ports.items():
        ships = [(b, day) for b in at.tolist() for day in np.flatnonzero(counts[b]).tolist()]
        ships += [(b, days) for b in at.tolist() if counts[b].sum() < lp.ships[b]]
        ships.sort(key=lambda ship: ship[1])
        for place, (batch, day) in enumerate(ships):
            for to in range(day - _REACH, day + _REACH + 1):
                if to != day and can(batch, to):
                    yield port, (cell(batch, day), cell(batch, to))
            for other, later in ships[place + 1 :]:
                is_near = min(later, days - 1) - day <= 2 * _REACH
                pairs = [(later, day)] if is_near and other != batch and later != day else []
                if later - day <= _REACH and later < days:
                    pairs += [(day + step, later + step) for step in (-2, -1, 1, 2)]
                for one, two in pairs:
                    if can(batch, one) and can(other, two):
                        first = cell(batch, day), cell(batch, one)
                        yield port, (*first, cell(other, later), cell(other, two))


def _as_changes(moves: list[tuple[int, ...]], size: int) -> Sparse:
    entries = [
        (row, cell, 1.0 if turn % 2 else -1.0)
        for row, cells in enumerate(moves)
        for turn, cell in enumerate(cells)
        if cell >= 0
    ]
    rows, cells, signs = np.array(entries).reshape(-1, 3).T
    return sparse.csr_array((signs, (rows.astype(int), cells.astype(int))), (len(moves), size))
