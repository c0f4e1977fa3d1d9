"""A small model solved to a gap of nothing, since one cargo's worth is less than the usual gap.

Forbidding a voyage only moves the relaxation to a like one. So the solver is also given totals to
branch on: each class's voyages into each port, under each contract, and in all.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.backend import check_solver, solve
from crudeplan.solving.solvers.highs import Result

#: Presolve would substitute the totals away, and with a good start the heuristics only cost time.
_BRANCHING_ONLY: dict[str, Any] = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
    "mip_pool_soft_limit": 1,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_exactly(problem: Problem, solver: str, start: Floats | None, clock: Clock) -> Result:
    """Branch and bound on the whole model, from a solution if there is one."""
    matrix, groups = problem.matrix, _groups(problem)
    totals = [
        MatrixRow(np.array([*group, total]), np.append(np.ones(len(group)), -1), 0, 0)
        for total, group in enumerate(groups, matrix.width)
    ]
    wider = matrix.with_columns(np.zeros(len(totals)), integer=True).with_rows(totals)
    if start is not None:
        start = np.append(start, [start[list(group)].sum().round() for group in groups])
    result = solve(wider, check_solver(solver), 0.0, clock, start, **_BRANCHING_ONLY)
    return replace(result, values=None if result.values is None else result.values[: matrix.width])


def _groups(problem: Problem) -> list[tuple[int, ...]]:
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for (source, port, vessel, grade, contract, _), column in problem.columns["voyages"].items():
        crude = source, grade, contract
        for label in ((vessel, port), (vessel, crude), (vessel, port, crude), vessel):
            groups[label].append(column)
    return sorted({tuple(group) for group in groups.values() if len(group) > 1})
