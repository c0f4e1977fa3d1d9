"""On a real Dask scheduler with two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from distributed import Client
from polars.testing import assert_frame_equal

import crudeplan
from crudeplan.analysis.sweeps.sensitivity import run_sweeps
from crudeplan.analysis.sweeps.tornado import tornado
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.crudes import crude_values
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.workers.workers import open_pool
from tests.analysis.asking import EXAMPLE, ask, baseline_of
from tests.support import small_case

QUESTIONS = (run_sweeps, tornado, marginal_values, break_even_rates, crude_values)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the workers' processes."""
    with ExitStack() as stack:

        def start(role, *arguments):
            command = [sys.executable, "-m", "dask", role, *arguments, "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        options = "--scheduler-file", file, "--no-nanny", "--nthreads", "1"
        workers = [start("worker", *options, "--local-directory", tmp_path) for _ in range(2)]
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_cluster_gives_the_local_tables_whichever_workers_die(cluster):
    address, workers = cluster
    here, there = baseline_of(EXAMPLE), baseline_of(EXAMPLE, scheduler=address)
    expected = {question: ask(question, here).frame for question in QUESTIONS}

    def killing(worker):
        return lambda done, total: worker.kill() if done == total // 2 else None

    with open_pool(there.case.settings) as pool:
        for question in (tornado, marginal_values, break_even_rates, crude_values):
            answer = question(there, pool)
            assert answer.warnings == ()
            assert_frame_equal(answer.frame, expected[question])

        answer = run_sweeps(there, pool, killing(workers[0]))
        assert workers[0].wait(timeout=60) != 0
        assert answer.warnings == ()
        assert_frame_equal(answer.frame, expected[run_sweeps])

        answer = run_sweeps(there, pool, killing(workers[1]))
        assert [fault.message for fault in answer.warnings] == [
            f"solved on this machine, not on the cluster at {address}: it has no workers"
        ]
        assert_frame_equal(answer.frame, expected[run_sweeps])


def test_an_unreachable_scheduler_costs_only_a_warning(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        frame, (fault,) = ask(tornado, baseline_of(small_case(tmp_path), scheduler=address))
    assert address in fault.message
    assert frame["high_change", "method"].row(0) == (5e6, "re-solve")


def test_so_does_a_missing_dask(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    frame, (fault,) = ask(tornado, baseline_of(small_case(tmp_path), scheduler="never-dialled"))
    assert "install crudeplan[cluster]" in fault.message
    assert frame["high_change", "method"].row(0) == (5e6, "re-solve")


def test_compare_from_python_says_that_it_did_without_the_cluster(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    case = small_case(tmp_path, '[analysis]\nscheduler = "never-dialled"')
    (case / "scenarios" / "more").mkdir(parents=True)
    (case / "scenarios" / "more" / "supply.csv").write_text("source,grade,max_kt\nField,light,1100")
    cases = crudeplan.load_case(case), crudeplan.load_case(case, ["more"])
    with pytest.warns(RuntimeWarning, match="solved on this machine, not on the cluster"):
        frame = crudeplan.compare(*cases, as_of="2027-01-01")
    assert frame["objective_change"].to_list() == [0, 3.9e6]
