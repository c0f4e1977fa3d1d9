"""Projects: each is built whole or not at all, raises some maximums, and pays its annual cost.

A grade that has both a max_kt and a max_share follows the overall maximum only up to its max_kt.
There a `Headroom` variable takes the lesser of the two, month by month.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import ClassVar, NamedTuple

import pulp

from crudeplan.decisions import Decisions, LimitKey, ProjectKey
from crudeplan.horizon import Period
from crudeplan.model.family import Family, Relief, Traffic, Variable, Variables
from crudeplan.network.elements import Network
from crudeplan.tables.columns import Row
from crudeplan.tables.projects import PROJECT_CHOICES


class Headroom(NamedTuple):
    limit: LimitKey
    month: Period
    room_kt: float


class Projects(Family):
    name = "projects"
    label = "the choice of projects"
    table = PROJECT_CHOICES
    parts: ClassVar = {"project_cost": "paid"}

    def variables(self, network: Network) -> Iterator[Variable]:
        for x in () if network.horizon.monthly else network.projects:
            lower, upper = (0, 1) if x.build is None else (x.build, x.build)
            yield Variable(
                ProjectKey(x.name), x.annual_cost, int(lower), int(upper), is_integer=True
            )
        yield from (Variable(x, upper=x.room_kt) for x in _rises(network) if x.room_kt < math.inf)

    def relief(self, network: Network) -> Iterator[Relief]:
        for headroom, adds in _rises(network).items():
            if headroom.room_kt < math.inf:
                yield Relief(headroom, headroom.limit, 1.0)
            else:
                yield from (Relief(project, headroom.limit, kt) for project, kt in adds.items())

    def rows(
        self, network: Network, variables: Variables
    ) -> Iterator[tuple[Hashable, pulp.LpConstraint]]:
        own = variables[self.name]
        for group in sorted({x.group for x in network.projects if x.group and own}):
            members = (own[ProjectKey(x.name)] for x in network.projects if x.group == group)
            yield ("group", group), pulp.lpSum(members) <= 1
        for headroom, adds in _rises(network).items():
            if headroom in own:
                yield headroom, own[headroom] <= pulp.lpSum(kt * own[x] for x, kt in adds.items())

    def shape(self, network: Network) -> object:
        return [(x.name, x.group, x.rises) for x in network.projects]

    def granted(self, network: Network, decisions: Decisions) -> Iterator[tuple[LimitKey, float]]:
        for headroom, adds in _rises(network).items():
            added_kt = sum(kt for project, kt in adds.items() if project in decisions[self.name])
            yield headroom.limit, min(added_kt, headroom.room_kt)

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterator[Row]:
        """A monthly plan has the projects that the case builds, and does not pay for them."""
        for x in network.projects:
            is_chosen = ProjectKey(x.name) in decisions[self.name]
            yield {
                "project": x.name,
                "built": is_chosen or network.horizon.monthly,
                "annual_cost": x.annual_cost,
                "decided": x.build is not None,
                "paid": x.annual_cost * is_chosen,
            }

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> dict[ProjectKey, float]:
        chosen = (row for row in rows if row["built"] and not network.horizon.monthly)
        return {ProjectKey(row["project"]): 1 for row in chosen}


def _rises(network: Network) -> dict[Headroom, dict[ProjectKey, float]]:
    """What each project adds to each limit in each month."""
    rises: dict[Headroom, dict[ProjectKey, float]] = defaultdict(dict)
    for project in network.projects:
        for rise in project.rises:
            headroom = Headroom(rise.limit, rise.month, rise.room_kt)
            rises[headroom][ProjectKey(project.name)] = rise.added_kt
    return rises
