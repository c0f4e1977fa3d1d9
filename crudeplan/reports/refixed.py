"""Which voyages were fixed for another month or port than carriers were asked for.

A lifting does not say which voyage it stands for, so the two are paired as an assignment problem:
as many pairs as there can be, and of those the nearest.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from crudeplan.reports.requirements import Lines, Requirement, Slot

#: What a pair is worth before its distance is taken off. Of voyages that may have slipped by a
#: month, one that was fixed already is the likeliest.
_SLIPPED, _PAIRED = 1e5, 1e4


class Refixed(NamedTuple):
    asked: Slot
    fixed: Slot


def refixed(before: Lines, now: Lines, asked_on: date) -> Iterator[Refixed]:
    """Pair each voyage that has left a slot with a lifting from its source that is new in another.

    A voyage that was open takes only a lifting that loads within a month of it, and not in a month
    that had passed when it was asked for. One that was fixed and still to load may move further.
    """
    gone: list[tuple[Slot, bool]] = []
    new: list[Slot] = []
    for slot in sorted(slot for slot in {*before, *now} if slot.month):
        was, left = (lines.get(slot, Requirement()) for lines in (before, now))
        gone += [(slot, False)] * (was.open - left.open) + [(slot, True)] * (was.fixed - left.fixed)
        new += [slot] * (left.fixed - was.fixed)
    asked_in = asked_on.replace(day=1)
    worth = [[_worth(*voyage, slot, asked_in) for slot in new] for voyage in gone]
    pairs = linear_sum_assignment(np.reshape(worth, (len(gone), len(new))), maximize=True)
    for one, other in zip(*pairs, strict=True):
        if worth[one][other] and gone[one][0] != new[other]:
            yield Refixed(gone[one][0], new[other])


def _worth(asked: Slot, was_fixed: bool, fixed: Slot, asked_in: date) -> float:
    assert asked.month and fixed.month
    months = round(abs((fixed.month - asked.month).days) / 30.44)
    is_near = months <= 1 and (was_fixed or fixed.month >= asked_in)
    if asked.source != fixed.source or not (is_near or (was_fixed and asked.month >= asked_in)):
        return 0.0
    distance = months + 1.5 * (asked.port != fixed.port)
    return (_SLIPPED if was_fixed and is_near else _PAIRED) - distance
