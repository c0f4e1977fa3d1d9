"""Follows tonnes through the difference between two plans, to find what they gained or lost.

Each grade balances at each site in each month of both plans, so their difference is a network
flow too. It is split into paths, the shortest first (flow decomposition).
"""

from collections import defaultdict, deque
from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from itertools import product
from typing import NamedTuple

_NOISE_KT = 1e-4


class Balance(NamedTuple):
    site: str
    #: None is a refinery's whole run, in which one grade can take another's place.
    grade: str | None
    month: date


class End(Enum):
    """Where crude enters or leaves the months that are compared."""

    #: Bought or run, as the plan chooses.
    PURCHASE = auto()
    RUN = auto()
    #: Brought by a lifting, or by the planned cargo whose place that takes.
    FACT = auto()
    #: In the tanks as those months open, and as they close.
    OPENING = auto()
    CLOSING = auto()


Node = Balance | End


class Movement(NamedTuple):
    """Crude that moves, and what that adds to the margin. The old plan's is counted negative."""

    origin: Node
    destination: Node
    kt: float
    money: float = 0.0
    #: Tells apart the ways between the same two nodes.
    lane: Hashable = None

    def undone(self) -> "Movement":
        return self._replace(kt=-self.kt, money=-self.money)


@dataclass
class _Arc:
    kt: float
    money_per_kt: float


_Arcs = dict[Node, dict[Node, _Arc]]


class Difference:
    """The new plan's movements less the old plan's, at the same prices."""

    def __init__(self, movements: Iterable[Movement], first_month: date) -> None:
        self._onward: _Arcs = defaultdict(dict)
        self._back: _Arcs = defaultdict(dict)
        moved = list(movements)
        for origin, destination, arc in _netted([*moved, *_opening(moved, first_month)]):
            self._onward[origin][destination] = self._back[destination][origin] = arc

    def take(self, *ends: End) -> float:
        """Remove the paths that start or finish at these ends, and return what they earn.

        Those that lead from one of them to another go first. Then crude is valued at its cost
        wherever purchases account for it, and only the rest at what it earns when it is run.
        """
        money, in_turn = 0.0, (ends, (End.PURCHASE,), tuple(End))
        for goals, end, arcs in product(in_turn, ends, (self._onward, self._back)):
            for node, first in arcs[end].items():
                while first.kt > _NOISE_KT and (rest := _shortest(arcs, node, goals)):
                    kt = min(arc.kt for arc in (first, *rest))
                    for arc in (first, *rest):
                        arc.kt -= kt
                        money += kt * arc.money_per_kt
        return money


def _opening(movements: Iterable[Movement], month: date) -> Iterator[Movement]:
    """The difference in opening stock is what makes the first month balance."""
    for origin, destination, kt, *_ in movements:
        for node, needed in ((origin, kt), (destination, -kt)):
            if isinstance(node, Balance) and node.month == month:
                yield Movement(End.OPENING, node, needed)


def _netted(movements: Iterable[Movement]) -> Iterator[tuple[Node, Node, _Arc]]:
    """One arc for two nodes, at the mean price of the lanes that differ in its direction."""
    lanes: dict[tuple[Node, Node], dict[Hashable, tuple[float, float]]] = defaultdict(dict)
    for x in movements:
        ends, sign = (x.origin, x.destination), 1
        if ends[::-1] in lanes:
            ends, sign = ends[::-1], -1
        kt, money = lanes[ends].get((x.lane, sign), (0.0, 0.0))
        lanes[ends][x.lane, sign] = kt + sign * x.kt, money + x.money
    for (origin, destination), each in lanes.items():
        net = sum(kt for kt, _ in each.values())
        alike = [(kt, money) for kt, money in each.values() if kt * net > 0 and abs(kt) > _NOISE_KT]
        if alike:
            price = sum(money for _, money in alike) / abs(sum(kt for kt, _ in alike))
            ends = (origin, destination) if net > 0 else (destination, origin)
            yield *ends, _Arc(abs(net), price)


def _shortest(arcs: _Arcs, start: Node, goals: Collection[End]) -> list[_Arc]:
    """The path of fewest arcs to any goal, by breadth-first search. Empty if there is none."""
    paths: dict[Node, list[_Arc]] = {start: []}
    queue = deque([start])
    while queue:
        here = queue.popleft()
        for node, arc in arcs[here].items():
            if arc.kt <= _NOISE_KT or node in paths:
                continue
            if node in goals:
                return [*paths[here], arc]
            if isinstance(node, Balance):
                paths[node] = [*paths[here], arc]
                queue.append(node)
    return []
