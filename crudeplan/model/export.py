"""The plain model as an LP or MPS file, with names that a planner can read."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pulp

from crudeplan.horizon import Period
from crudeplan.model.expressions import linear
from crudeplan.model.formulation import LIMIT, formulate
from crudeplan.network.elements import Network

#: Both formats allow 255 characters, but several readers stop at 100.
_LONGEST_NAME = 90
_LONGEST_PART = 28
#: A name starts with its family's, but for these.
_FIRST_WORDS = {"flows": "flow", "runs": "run", "stocks": "stock", LIMIT: None}


class _Names:
    """Plain ASCII. Where two names would come out alike, the later one gets a number."""

    def __init__(self, names_years: bool) -> None:
        self._names_years = names_years
        self._seen: Counter[str] = Counter()

    def __call__(self, group: str, key: object) -> str:
        name = ".".join(self._words((_FIRST_WORDS.get(group, group), key)))[:_LONGEST_NAME]
        self._seen[name] += 1
        return name if self._seen[name] == 1 else f"{name}#{self._seen[name]}"

    def _words(self, key: object) -> Iterator[str]:
        if isinstance(key, Period):
            if not key.is_year or self._names_years:
                yield str(key.year) if key.is_year else f"{key.first:%Y_%m}"
        elif isinstance(key, tuple):
            yield from (word for part in key for word in self._words(part))
        elif key is not None:
            letters = unicodedata.normalize("NFKD", str(key))
            bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
            yield re.sub(r"[^A-Za-z0-9]+", "_", bare)[:_LONGEST_PART]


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


def _finite(bound: float | None) -> float | None:
    """PuLP 4 gives an absent bound as infinite, but takes it only as None."""
    return bound if bound is not None and math.isfinite(bound) else None


def _readable(network: Network, sense: int) -> pulp.LpProblem:
    model = formulate(network)
    problem, name = pulp.LpProblem("crude_plan", sense), _Names(len(network.horizon.years) > 1)
    twins = {
        x.name: problem.add_variable(
            name(family, key), _finite(x.lowBound), _finite(x.upBound), x.cat
        )
        for family, variables in model.variables.items()
        for key, x in variables.items()
    }
    # Neither format has a portable constant, nor a row with nothing in it.
    one = problem.add_variable("constant_one", 1, 1)

    def copied(terms: pulp.LpAffineExpression | pulp.LpConstraint) -> pulp.LpAffineExpression:
        return linear([(twins[v.name], factor) for v, factor in terms.items()] or [(one, 0.0)])

    cost = copied(model.problem.objective) + linear([(one, model.fixed_cost)])
    problem.setObjective(cost if sense == pulp.LpMinimize else -cost)
    for group, rows in model.rows.items():
        for key, row in rows.items():
            left, right = copied(row), -row.constant
            holds = {pulp.LpConstraintLE: left <= right, pulp.LpConstraintGE: left >= right}
            problem.addConstraint(holds.get(row.sense, left == right), name(group, key))
    return problem
