"""The small changes that a planner would try by hand: move a cargo, swap two, or split one.

A *slot* is a port, a month of arrival and a size of cargo. Most changes leave the slots much as
they are, so that the tanks still hold, and each contract with much the same tonnes.
"""

from typing import NamedTuple

import numpy as np

from crudeplan.solving.matrix import Floats, Indices, Mask

#: The kinds of change, each as often as it is to be drawn.
_KINDS = ("move", *["swap"] * 3, *["loose swap"] * 3, *["size"] * 3)
#: The most changes that are offered at once.
_MOST = 100
#: The share of swaps in which the first cargo's contract gets a cargo back.
_CLOSED = 0.7
#: Stands for no voyage, so that a change can drop more than it adds, or fewer.
_NONE = -1


class Changes(NamedTuple):
    """Each column is one change: the voyages that it drops, and those that it adds."""

    dropped: Indices
    added: Indices

    def only(self, which: Mask | Indices | int) -> "Changes":
        return Changes(self.dropped[:, which], self.added[:, which])

    def along(self, table: Floats) -> Floats:
        """What each change adds up to. The table has a row for each voyage, and then zeros."""
        return np.asarray(table[self.added].sum(axis=0) - table[self.dropped].sum(axis=0))

    def keep_within(self, most_dropped: Floats, most_added: Floats) -> Mask:
        fits = [
            ((voyages[:, None] == voyages).sum(axis=0) <= np.append(most, np.inf)[voyages])
            for voyages, most in ((self.dropped, most_dropped), (self.added, most_added))
        ]
        return np.asarray(np.vstack(fits).all(axis=0))


class Exchanges:
    """Each array has an entry for each voyage. `nearby` says which two feed the same refineries."""

    def __init__(
        self, contracts: Indices, ports: Indices, months: Indices, sizes: Floats, nearby: Mask
    ) -> None:
        apart = np.abs(months[:, None] - months)
        same_port, same_size = ports[:, None] == ports, sizes[:, None] == sizes
        self._sizes, self._distances = sizes, apart + ~same_port
        self._same_contract = contracts[:, None] == contracts
        self._same_slot = same_port & same_size & (apart == 0)
        self._like_slot = (nearby & (apart == 0)) | (same_port & same_size & (apart <= 1))

    def drawn(self, counts: Floats, weights: Floats, random: np.random.Generator) -> Changes:
        """Changes of one kind, about one voyage that sails. They take no notice of limits.

        Half the time that voyage is drawn by its weight, and otherwise evenly.
        """
        sailed = np.flatnonzero(counts > 0)
        running = np.cumsum(weights[sailed] + weights[sailed].mean())
        voyage = sailed[np.searchsorted(running, random.random() * running[-1])]
        kind = _KINDS[random.integers(len(_KINDS))]
        if kind == "move":
            return self._moves(voyage)
        if kind == "size":
            return self._changes_of_size(voyage, sailed, random)
        slots = self._same_slot if kind == "swap" else self._like_slot
        swaps = self._swaps(voyage, sailed, slots, random.random() < _CLOSED)
        return swaps.only(random.permutation(swaps.added.shape[1])[:_MOST])

    def _moves(self, voyage: int) -> Changes:
        """Drop it, put a related voyage in its place, or add a related one."""
        related = np.flatnonzero(self._like_slot[voyage] | self._same_contract[voyage])
        others = related[related != voyage]
        dropped = np.repeat([voyage, _NONE], [len(others) + 1, len(related)])
        return Changes(dropped[None], np.concatenate([[_NONE], others, related])[None])

    def _swaps(self, voyage: int, sailed: Indices, slots: Mask, is_closed: bool) -> Changes:
        """Another contract takes its slot and gives up a cargo, whose slot is filled in turn."""
        takers = np.flatnonzero(slots[voyage])
        taker, given_up = np.nonzero(self._same_contract[np.ix_(takers, sailed)])
        taker, given_up = takers[taker], sailed[given_up]
        fill = (
            slots[given_up] & self._same_contract[voyage]
            if is_closed
            else self._same_slot[given_up]
        )
        swap, filler = np.nonzero(fill)
        dropped = np.vstack([np.full(len(swap), voyage), given_up[swap]])
        added = np.vstack([taker[swap], filler])
        return Changes(dropped, added).only((dropped[:, None] != added).all(axis=(0, 1)))

    def _changes_of_size(
        self, voyage: int, sailed: Indices, random: np.random.Generator
    ) -> Changes:
        """Within its contract, one or two larger cargoes give way to two or three smaller, or back.

        That is how a year's entitlement comes to be filled more nearly.
        """
        own, is_like = self._same_contract[voyage], self._sizes == self._sizes[voyage]
        if not len(others := np.flatnonzero(own & ~is_like)):
            return self._moves(voyage)
        others = others[self._sizes[others] == self._sizes[random.choice(others)]]
        dropped = random.choice(sailed[(own & is_like)[sailed]], (3, _MOST))
        dropped[0] = voyage
        distances = self._distances[:, others][dropped]
        added = others[(distances + 1.5 * random.random(distances.shape)).argmin(axis=2)]
        if self._sizes[others[0]] < self._sizes[voyage]:
            dropped[2], added[2] = _NONE, random.choice(others, _MOST)
        else:
            added[2] = _NONE
        dropped[1, ::2] = added[1, ::2] = _NONE
        return Changes(dropped, added)
