"""Any solver of PuLP's but HiGHS, run in a process apart.

There it can neither print nor ignore Ctrl-C or the time limit. Its word is not taken on trust:
the voyages that it returns are tried in the model here.
"""

import contextlib
import pickle
import subprocess
import sys
import tempfile
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from crudeplan.errors import CrudeplanError
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Matrix
from crudeplan.solving.solvers.highs import Highs, Result

_SCRIPT = Path(__file__).with_name("solver_process.py")
#: The solver is told to stop this far into the time left, so that it can hand its solution over.
_SHARE_OF_TIME = 0.9
#: Solvers divide a gap by the solution or by the bound, so a little less is asked of them.
_SHARE_OF_GAP = 0.999


def solve_apart(matrix: Matrix, solver: str, gap: float, clock: Clock) -> Result:
    """Solve an integer program whose relaxation has a minimum."""
    unit = matrix.cost_unit
    scaled = replace(matrix, cost=matrix.cost / unit, offset=matrix.offset / unit)
    arrays = {
        field.name: getattr(scaled, field.name) for field in fields(scaled) if field.name != "a"
    }
    arrays |= {
        "rows": matrix.entry_rows,
        "columns": matrix.a.indices,
        "coefficients": matrix.a.data,
    }
    request = {name: np.array(array).tolist() for name, array in arrays.items()}
    request |= {
        "solver": solver,
        "gap": _SHARE_OF_GAP * gap / (1 + gap),
        "seconds": _SHARE_OF_TIME * clock.left,
    }
    reply = _ask(request, clock)
    if reply is None:
        return Result("timeout")
    if "error" in reply:
        raise CrudeplanError(f"the solver {solver} failed: {reply['error']}")
    if reply["infeasible"]:
        return Result("infeasible")

    counts = np.round(reply["values"])
    lower = np.where(matrix.integrality, np.maximum(counts, matrix.lower), matrix.lower)
    upper = np.where(matrix.integrality, np.minimum(counts, matrix.upper), matrix.upper)
    exact = Highs(replace(matrix.relaxed(), lower=lower, upper=upper)).solve(Clock())
    bound = reply["bound"] * unit
    if exact.values is None:
        if reply["optimal"]:
            raise CrudeplanError(f"the solver {solver} returned a plan that breaks a limit")
        return Result("timeout", bound)
    if not reply["optimal"]:
        return Result("feasible", min(bound, exact.bound), exact.values)
    proven = exact.bound - _SHARE_OF_GAP * gap * abs(exact.bound)
    return Result("optimal", min(max(bound, proven), exact.bound), exact.values)


def _ask(request: dict[str, Any], clock: Clock) -> dict[str, Any] | None:
    """None if time runs out. The process ends when its input closes, however that comes."""
    with tempfile.TemporaryFile() as answer:
        with subprocess.Popen(
            [sys.executable, "-P", _SCRIPT],
            stdin=subprocess.PIPE,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ) as process:
            assert process.stdin
            with contextlib.suppress(OSError):  # A closed pipe is EINVAL on Windows, not EPIPE.
                process.stdin.write(pickle.dumps(request))
                process.stdin.flush()
            while process.poll() is None:
                if clock.is_up():
                    return None
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
        answer.seek(0)
        reply = answer.read()
    return pickle.loads(reply) if reply else {"error": "it ended without an answer"}
