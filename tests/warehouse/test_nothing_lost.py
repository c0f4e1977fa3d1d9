"""Crashes, full disks and rival runs, all with real processes."""

import errno
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse import files
from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.publishing import PENDING_NAME, publish
from tests.support import CRUDEPLAN, query, small_case
from tests.warehouse.support import expect_the_next_run_to_work, shown

BEFORE_THE_SWAP = ["attach_copy", "_promote", "stage_parquet", "flush", "swap_in"]
AFTER_THE_SWAP = ["swap_parquet", "clear_stale_parquet"]


def publish_with_fault(out, step, fault):
    script = Path(__file__).with_name("faulty_publisher.py")
    command = [sys.executable, script, out, str(step), fault]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("step", BEFORE_THE_SWAP + AFTER_THE_SWAP)
def test_a_kill_at_any_step_leaves_a_whole_plan(out, record, step):
    assert publish_with_fault(out, step, "kill").returncode == -signal.SIGKILL
    swapped = step in AFTER_THE_SWAP
    assert shown(out)[0] == ("new" if swapped else record.run_id)
    expect_the_next_run_to_work(out, record, runs=2 + swapped)


@pytest.mark.parametrize("step", BEFORE_THE_SWAP)
def test_a_full_disk_at_any_step_leaves_the_last_plan(out, record, step):
    done = publish_with_fault(out, step, "full")
    assert (done.returncode, "free some disk space" in done.stdout) == (9, True)
    assert shown(out) == (record.run_id, record.run_id)
    expect_the_next_run_to_work(out, record, runs=2)


def test_a_full_disk_after_the_swap_is_a_warning(out, record):
    done = publish_with_fault(out, "swap_parquet", "full")
    assert (done.returncode, "Parquet" in done.stdout) == (0, True)
    assert shown(out) == ("new", record.run_id)


@pytest.mark.parametrize("share", [0.5, 1])
def test_a_write_that_the_system_really_refuses_leaves_the_last_plan(out, record, share):
    """Half the file's size stops the copy. Its whole size stops DuckDB's own checkpoint."""
    done = publish_with_fault(out, int((out / "plans.duckdb").stat().st_size * share), "file-size")
    assert (done.returncode, "cannot write" in done.stdout) == (9, True), done.stderr
    assert shown(out) == (record.run_id, record.run_id)
    expect_the_next_run_to_work(out, record, runs=2)


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_cannot_be_replaced_is_retried_and_then_kept(
    out, record, monkeypatch, refusals
):
    move, tries = Path.replace, []

    def as_on_windows(source, target):
        if target == out / "plans.duckdb" and len(tries) < refusals:
            tries.append(source)
            raise PermissionError(errno.EACCES, "in use")
        return move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        patch.setattr(files, "RETRY_WAITS", (0, 0, 0))
        if refusals == 2:
            publish(out, [replace(record, run_id="new")])
        else:
            with pytest.raises(
                CrudeplanError, match=f"close the program.*kept in .*{PENDING_NAME}"
            ):
                publish(out, [replace(record, run_id="new")])
    assert shown(out)[0] == ("new" if refusals == 2 else record.run_id)
    expect_the_next_run_to_work(out, record, runs=3)
    assert not (out / PENDING_NAME).exists()


def test_parquet_is_published_where_the_system_has_no_links(tmp_path, record, monkeypatch):
    def refuse(*_, **__):
        raise OSError("no privilege")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    for run_id in ("one", "two"):
        publish(tmp_path, [replace(record, run_id=run_id)])
    assert shown(tmp_path) == ("two", "two")


def test_runs_at_the_same_time_queue_and_all_survive(tmp_path):
    case = small_case(tmp_path)
    command = [*CRUDEPLAN, "plan", case, "--as-of", "2027-01-01", "--no-sweeps", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with run_lock(case / "output"):
        runs = [subprocess.Popen([*command, *more], **pipes) for more in ([], ["--monthly"], [])]
        for process in runs:
            assert "waiting" in process.stderr.readline()
    for process in runs:
        process.communicate()
    assert [process.returncode for process in runs] == [0, 0, 0]
    assert query(case / "output", "SELECT count(*) FROM history.plan_summary") == [(3,)]
    assert query(case / "output", "SELECT plan FROM runs ORDER BY 1") == [("annual",), ("monthly",)]
