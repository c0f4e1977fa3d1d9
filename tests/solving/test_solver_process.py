"""The process that runs other solvers, started as Windows starts one."""

import pickle
import subprocess
import sys

from crudeplan.solving.solvers import solver_process

#: Windows spawns a child, which hangs if it inherits an input that its parent is reading.
AS_ON_WINDOWS = """
import multiprocessing, os, runpy, sys
multiprocessing.set_start_method("spawn")
start = multiprocessing.Process.start
def checked(process):
    assert os.path.samestat(os.fstat(0), os.stat(os.devnull)), "the child would hang"
    start(process)
multiprocessing.Process.start = checked
runpy.run_path(sys.argv[1], run_name="__main__")
"""


def test_the_solver_does_not_inherit_the_input_that_is_being_watched():
    request = {"solver": "HiGHS", "gap": 0, "seconds": 60, "cost": [-1], "offset": 0}
    request |= {
        "lower": [0],
        "upper": [9],
        "integrality": [True],
        "row_lower": [0],
        "row_upper": [7],
    }
    request |= {"rows": [0], "columns": [0], "coefficients": [2]}
    command = [sys.executable, "-c", AS_ON_WINDOWS, solver_process.__file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(pickle.dumps(request))
        process.stdin.flush()
        assert pickle.loads(process.stdout.read())["values"] == [3]
