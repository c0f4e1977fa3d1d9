"""The plain model as an LP or MPS file, with names that a planner can read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pulp

from crudeplan.model.expressions import linear
from crudeplan.model.formulation import Model, formulate, net_cost
from crudeplan.network.elements import Network, SiteKey

#: Both formats allow 255 characters, but several readers stop at 100.
_LONGEST_NAME = 90
_LONGEST_PART = 28


class _Names:
    """Plain ASCII. Where two names would come out alike, the later one gets a number."""

    def __init__(self) -> None:
        self._seen: Counter[str] = Counter()

    def __call__(self, *parts: str | date | None) -> str:
        name = ".".join(_plain(part) for part in parts if part)[:_LONGEST_NAME]
        self._seen[name] += 1
        return name if self._seen[name] == 1 else f"{name}#{self._seen[name]}"


def as_lp(network: Network) -> bytes:
    """Maximises the plan's objective."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.lp")
        _readable(network, pulp.LpMaximize).writeLP(str(path))
        return path.read_bytes()


def as_mps(network: Network) -> bytes:
    """Minimises its negative, because readers of MPS do not agree on how to maximise."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        _readable(network, pulp.LpMinimize).writeMPS(str(path))
        return path.read_bytes()


def _readable(network: Network, sense: int) -> pulp.LpProblem:
    model = formulate(replace(network, anchor=None))
    problem, name = pulp.LpProblem("crude_plan", sense), _Names()
    kinds: dict[str, Mapping[Any, pulp.LpVariable]] = {
        "voyages": model.voyages,
        "flow": model.flows,
        "run": model.runs,
        "stock": model.stocks,
    }
    twins = {
        variable.name: problem.add_variable(name(kind, *key), 0, None, variable.cat)
        for kind, variables in kinds.items()
        for key, variable in variables.items()
    }
    # Neither format has a portable constant, nor a row with nothing in it.
    one = problem.add_variable("constant_one", 1, 1)

    def copied(terms: pulp.LpAffineExpression | pulp.LpConstraint) -> pulp.LpAffineExpression:
        return linear([(twins[v.name], factor) for v, factor in terms.items()] or [(one, 0.0)])

    cost = copied(net_cost(model)) + linear([(one, network.fixed_cost)])
    problem.setObjective(cost if sense == pulp.LpMinimize else -cost)
    limits = {f"limit_{index}": limit for index, limit in enumerate(network.limits)}
    entries = _entries(model)
    for row in model.problem.constraints():
        if limit := limits.get(row.name):
            label = name(limit.side, limit.kind, limit.name, limit.grade, limit.period)
        else:
            sides = (entries[variable.name, factor > 0] for variable, factor in row.items())
            label = name("balance", *next(sides, ()))
        left, right = copied(row), -row.constant
        holds = {pulp.LpConstraintLE: left <= right, pulp.LpConstraintGE: left >= right}
        problem.addConstraint(holds.get(row.sense, left == right), label)
    return problem


def _entries(model: Model) -> dict[tuple[str, bool], SiteKey]:
    """The balance that each variable adds to (True) or takes from (False)."""
    following = dict(pairwise(model.network.horizon.periods))
    entries = {}
    for x in model.network.sailings:
        entries[model.voyages[x.key].name, True] = x.port, x.grade, x.arrival
    for (origin, destination, _, _, grade, period), flow in model.flows.items():
        entries[flow.name, True] = destination, grade, period
        entries[flow.name, False] = origin, grade, period
    for key, run in model.runs.items():
        entries[run.name, False] = key
    for (site, grade, period), stock in model.stocks.items():
        entries[stock.name, False] = site, grade, period
        entries[stock.name, True] = site, grade, following.get(period)
    return entries


def _plain(part: str | date) -> str:
    if isinstance(part, date):
        return f"{part:%Y_%m}"
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", part) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9]+", "_", letters)[:_LONGEST_PART]
