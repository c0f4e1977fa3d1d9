"""Projects: capacity that could be added, and how far each limit would rise with it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from crudeplan.case.case import Case, rows
from crudeplan.decisions import LimitKey
from crudeplan.horizon import Horizon, Period
from crudeplan.network.capacities import Capacity
from crudeplan.network.limits import Limit
from crudeplan.network.tariff import Tariff, grouped
from crudeplan.tables.columns import Row


class Rise(NamedTuple):
    """What a project adds to a limit in one month. All projects together add at most `room_kt`."""

    limit: LimitKey
    month: Period
    added_kt: float
    room_kt: float


@dataclass(frozen=True)
class Project:
    name: str
    annual_cost: float
    group: str | None
    #: What the case has decided. None leaves it to the plan.
    build: bool | None
    #: Empty in a monthly plan, whose limits already hold what is built.
    rises: tuple[Rise, ...] = ()


def with_built_projects(
    case: Case, horizon: Horizon, capacities: Mapping[str, Capacity]
) -> dict[str, Capacity]:
    """A monthly plan's capacities, with the projects whose `build` is yes."""
    added: dict[str, dict[Period, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows(case, "projects") if horizon.monthly else ():
        if row["build"] == "yes" and (capacity := capacities.get(row["name"])):
            for month in horizon.periods:
                added[capacity.name][month] += _added_in(month, row, capacity)
    return {name: replace(each, added=added[name]) for name, each in capacities.items()}


def projects_of(
    case: Case,
    horizon: Horizon,
    capacities: Mapping[str, Capacity],
    limits: Iterable[Limit],
    tariff: Tariff,
) -> tuple[Project, ...]:
    """An annual plan chooses among the projects. A monthly plan only lists those that it has."""
    maximums = defaultdict(list)
    for limit in limits:
        capacity = capacities.get(limit.name)
        if capacity and (limit.kind, limit.side) == (capacity.kind, "max") and not horizon.monthly:
            maximums[limit.name].append((limit, capacity))
    projects = []
    for (name,), group in grouped(rows(case, "projects"), "project").items():
        build = {"yes": True, "no": False}.get(group[0]["build"])
        if build or not horizon.monthly:
            cost = sum(tariff.money(row["annual_cost"] or 0.0, row) for row in group)
            rises = tuple(rise for row in group for rise in _rises(row, maximums[row["name"]]))
            projects.append(Project(name, cost, group[0]["group"], build, rises))
    return tuple(projects)


def _added_in(month: Period, row: Row, capacity: Capacity) -> float:
    is_ready = month.first >= (row["ready"] or month.first)
    return float(row["added_kt"] * capacity.spread(month)) if is_ready else 0.0


def _rises(row: Row, maximums: Sequence[tuple[Limit, Capacity]]) -> Iterable[Rise]:
    for limit, capacity in maximums:
        for month in capacity.horizon.months_in(limit.period):
            share, room_kt = capacity.response(limit.grade, month)
            if (added_kt := share * _added_in(month, row, capacity)) and room_kt:
                yield Rise(limit.key, month, added_kt, room_kt)
