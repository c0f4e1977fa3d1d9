"""A script that solves one problem with PuLP: a request on standard input, a reply on output.

It imports nothing of crudeplan, so that it starts quickly. The solver runs in a child, because
some never let Python run; this process only waits, and kills the rest when its input closes.
"""

import contextlib
import math
import multiprocessing
import os
import pickle
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import psutil
import pulp

_OPTIMAL, _INFEASIBLE = 1, -1


def main() -> None:
    request = pickle.load(sys.stdin.buffer)
    pipe = _take_input()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        reply = Path(folder, "reply")
        solver = multiprocessing.Process(target=_answer, args=(request, reply))
        solver.start()
        threading.Thread(target=_kill_children_once_input_closes, args=[pipe], daemon=True).start()
        solver.join()
        if solver.exitcode == 0:
            sys.stdout.buffer.write(reply.read_bytes())


def _take_input() -> int:
    """Move standard input to a descriptor that no child starts with.

    On Windows, a Python child hangs as it starts if a thread here is reading the input that it
    inherits (CPython issue 78961).
    """
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    return pipe


def _kill_children_once_input_closes(pipe: int) -> None:
    os.read(pipe, 1)
    for child in reversed(psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            child.kill()


def _answer(request: dict[str, Any], path: Path) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    try:
        reply = _solve(request, path.parent)
    except Exception as error:  # Each solver's library raises errors of its own.
        reply = {"error": str(error)}
    path.write_bytes(pickle.dumps(reply))


def _solve(request: dict[str, Any], folder: Path) -> dict[str, Any]:
    deadline = time.monotonic() + request["seconds"]
    problem, variables = _problem(request)
    seconds = max(deadline - time.monotonic(), 0.01)
    solver = pulp.getSolver(request["solver"], msg=False, timeLimit=seconds)
    solver.tmpDir = str(folder)
    solver.optionsDict["gapRel"] = solver.gapRel = request["gap"]
    outcome = problem.solve(solver)

    # PuLP 3 returns a number, and calls a solution optimal even if a limit cut the search short.
    if isinstance(outcome, int):
        status, bound = outcome, None
        optimal = status == problem.sol_status == _OPTIMAL
    else:
        status, bound = outcome.status, outcome.best_bound
        optimal = outcome.has_solution and status in (_OPTIMAL, pulp.LpSolveStatus.GapLimit)
    if request["solver"] == "SCIP_PY":
        bound = problem.solverModel.getDualbound()
        optimal = problem.solverModel.getStatus() in ("optimal", "gaplimit")
    in_time = time.monotonic() < deadline
    return {
        "optimal": optimal and in_time,
        "infeasible": status == _INFEASIBLE and in_time,
        "bound": -math.inf if bound is None else bound,
        "values": [variable.varValue or 0.0 for variable in variables],
    }


def _problem(request: dict[str, Any]) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
    problem = pulp.LpProblem("crude_plan", pulp.LpMinimize)
    variables = [
        problem.add_variable(
            f"v{index}",
            lower if math.isfinite(lower) else None,
            upper if math.isfinite(upper) else None,
            pulp.LpInteger if whole else pulp.LpContinuous,
        )
        for index, (lower, upper, whole) in enumerate(
            zip(request["lower"], request["upper"], request["integrality"], strict=True)
        )
    ]
    one = problem.add_variable("one", 1, 1)
    problem += pulp.lpDot(request["cost"], variables) + request["offset"] * one
    terms: dict[int, list[pulp.LpAffineExpression]] = {}
    entries = zip(request["rows"], request["columns"], request["coefficients"], strict=True)
    for row, column, coefficient in entries:
        terms.setdefault(row, []).append(coefficient * variables[column])
    problem += one == 1
    for row, parts in terms.items():
        total, least, most = pulp.lpSum(parts), request["row_lower"][row], request["row_upper"][row]
        if least == most:
            problem += total == most
            continue
        if math.isfinite(least):
            problem += total >= least
        if math.isfinite(most):
            problem += total <= most
    return problem, variables


if __name__ == "__main__":
    main()
