import math
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import psutil
import pytest

from crudeplan.errors import TimeLimitError
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving import problem as problem_module
from crudeplan.solving.optimise import optimise
from crudeplan.solving.search.branch_and_bound import Proof
from crudeplan.solving.solution import InfeasibleError, UnboundedError
from crudeplan.verify.verdict import confirm
from tests.solving.cases import EXACT, planned, synthetic
from tests.support import CASES, ROOT, small_case

#: A verified plan of the national case earns this much in the year, so no bound can be less.
NATIONAL_ANNUAL = 2_760_400_000


@pytest.fixture(params=["plain", "with every speed-up"])
def either_way(request, monkeypatch):
    if request.param != "plain":
        monkeypatch.setattr(problem_module, "SMALL", 0)


@pytest.fixture(scope="module")
def national():
    return planned(CASES / "national")


@pytest.mark.parametrize(
    ("tables", "error"),
    [
        ({"supply": "source,grade,min_kt,max_kt\nField,light,1010,1090"}, InfeasibleError),
        ({"supply": "source,grade,min_kt\nField,light,4000"}, InfeasibleError),
        ({"supply": "source,grade\nField,light", "capacities": "name\nWorks"}, UnboundedError),
    ],
)
def test_a_case_with_no_best_plan_says_which_way(tmp_path, either_way, tables, error):
    with pytest.raises(error):
        optimise(planned(small_case(tmp_path, **tables))[1], EXACT)


@pytest.mark.parametrize(("max_kt", "voyages"), [(1000, 10), (999.99995, 9), (999.99, 9)])
def test_a_cargo_that_nearly_fits_does_not(tmp_path, either_way, max_kt, voyages):
    case, network = planned(
        small_case(tmp_path, supply=f"source,grade,max_kt\nField,light,{max_kt}")
    )
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert (solution.status, solution.objective) == ("optimal", voyages * 3_900_000)


def test_an_empty_network_has_the_empty_plan(tmp_path):
    _, network = planned(small_case(tmp_path))
    solution = optimise(replace(network, sailings=(), moves=(), runs=()), EXACT)
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 0, 0)


def test_a_network_with_no_sea_leg_is_solved(tmp_path):
    inland = "origin,destination,mode,rate,per\nField,Works,pipeline,1,t"
    _, network = planned(small_case(tmp_path, freight_rates=None, inland_rates=inland))
    solution = optimise(network, EXACT)
    assert (solution.status, solution.objective, solution.gap) == ("optimal", 1050 * 49_000, 0)


@pytest.mark.parametrize("rate", [1e-6, 84, 16_000, 1e7])
def test_the_plan_is_the_same_in_any_currency(either_way, rate):
    _, network = planned(CASES / "indian-oil")

    def converted(lanes):
        return tuple(replace(x, freight=x.freight * rate, premium=x.premium * rate) for x in lanes)

    runs = tuple(replace(run, margin=run.margin * rate) for run in network.runs)
    lanes = {"sailings": converted(network.sailings), "moves": converted(network.moves)}
    solution = optimise(replace(network, runs=runs, **lanes), EXACT)
    assert solution.status == "optimal"
    assert solution.objective / rate == pytest.approx(895_988_080.36, abs=0.005)


def test_a_stopped_run_reports_progress_and_returns_a_feasible_plan(national):
    case, network = national
    reports = []
    solution = optimise(
        network,
        SolverSettings(gap=0, time_limit=3),
        on_progress=lambda progress: reports.append((threading.current_thread(), progress)),
    )
    confirm(case, network, solution)
    assert solution.status == "feasible"
    assert solution.objective < solution.bound < math.inf
    assert solution.bound > NATIONAL_ANNUAL
    assert {thread for thread, _ in reports} == {threading.current_thread()}


def test_a_proof_that_overruns_is_not_waited_for(national, monkeypatch):
    case, network = national
    released, ended = threading.Event(), threading.Event()

    def overrun(*_):
        released.wait(60)
        ended.set()

    monkeypatch.setattr(Proof, "run", overrun)
    monkeypatch.setattr("crudeplan.solving.search.strategy._improve_alone", lambda *_: None)
    solution = optimise(network, SolverSettings(gap=0, time_limit=3), cores=2)
    assert "proof" in {thread.name for thread in threading.enumerate()}
    assert not ended.is_set()
    released.set()
    confirm(case, network, solution)
    assert solution.status == "feasible"
    assert solution.bound >= NATIONAL_ANNUAL


def test_no_time_gives_no_plan(national):
    with pytest.raises(TimeLimitError):
        optimise(national[1], SolverSettings(time_limit=1e-6))


def test_a_feasible_start_is_never_lost(national):
    _, network = national
    good = optimise(network, SolverSettings(gap=0.002))
    again = optimise(network, SolverSettings(gap=0.5), start=good.decisions)
    assert again.objective >= good.objective - 0.01


def test_a_start_need_not_be_feasible(national):
    case, network = national
    start = {sailing.key: 9 for sailing in network.sailings} | {("gone",) * 5: 1}
    solution = optimise(network, SolverSettings(gap=0.01), start={"voyages": start})
    confirm(case, network, solution)
    assert solution.status == "optimal"


def test_one_core_uses_no_thread_and_gives_the_same_plan_as_two(tmp_path, monkeypatch):
    case, network = synthetic(tmp_path, monthly=True, month=9)
    settings = SolverSettings(gap=0.002, time_limit=600)
    two = optimise(network, settings, cores=2)
    monkeypatch.delattr(threading.Thread, "start")
    one = optimise(network, settings, cores=1)
    confirm(case, network, one)
    assert one.status == two.status == "optimal"
    assert (one.voyages, one.flows, one.bound) == (two.voyages, two.flows, two.bound)


LONG_SOLVE = """
import sys
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.optimise import optimise
from tests.solving.cases import planned
from tests.support import CASES
settings = SolverSettings(name=sys.argv[1], gap=0, time_limit=3600)
optimise(planned(CASES / "national")[1], settings, on_progress=lambda _: print(flush=True))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("solver", "sent"), [("highs", "SIGINT"), ("scip", "SIGKILL")])
def test_a_signal_ends_an_endless_solve_and_all_its_processes(solver, sent):
    command = [sys.executable, "-c", LONG_SOLVE, solver]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as run:
        try:
            children = []
            while run.stdout.readline() and solver != "highs" and len(children) < 2:
                children = psutil.Process(run.pid).children(recursive=True)
            run.send_signal(signal.Signals[sent])
            assert run.wait(60) == -signal.Signals[sent]
        finally:
            run.kill()
    _, left = psutil.wait_procs(children, timeout=10)
    assert [child for child in left if child.status() != psutil.STATUS_ZOMBIE] == []
