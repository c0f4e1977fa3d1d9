"""BI clients in other processes, which hold the file open while plans are published."""

import errno
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse import clients, files
from crudeplan.warehouse.publishing import PENDING_NAME, prune, publish
from crudeplan.warehouse.reading import latest_plans
from tests.support import query
from tests.warehouse.support import expect_the_next_run_to_work, old_client_environment, shown

CLIENT = """
import duckdb, sys
database = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for statement in sys.stdin:
    try:
        print(database.execute(statement).fetchall(), flush=True)
    except duckdb.Error:
        print("refused", flush=True)
"""


@contextmanager
def client(out, read_only=False, env=None):
    """A BI tool, as a function that runs a statement. It is killed at the end."""
    command = [sys.executable, "-c", CLIENT, out / "plans.duckdb", str(read_only)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env, **pipes) as tool:

        def ask(statement):
            print(statement, file=tool.stdin, flush=True)
            return tool.stdout.readline().strip()

        try:
            assert ask("SELECT 1") == "[(1,)]"
            yield ask
        finally:
            tool.kill()


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_client_blocks_nothing_and_keeps_its_plan(out, record, read_only):
    with client(out, read_only) as ask:
        assert [plan["run_id"] for plan in latest_plans(out)] == [record.run_id]
        expect_the_next_run_to_work(out, record, runs=2)
        assert record.run_id in ask("SELECT run_id FROM runs")


@pytest.mark.parametrize("old", [False, True])
def test_a_client_that_writes_across_a_run_changes_nothing(out, record, old):
    with client(out, env=old_client_environment() if old else None) as ask:
        assert ask("UPDATE plan_summary SET objective = 0") == "refused"
        expect_the_next_run_to_work(out, record, runs=2)
        ask("CHECKPOINT")
        ask("CREATE TABLE mine AS SELECT range, random() FROM range(300000)")
        assert ask("DELETE FROM plan_summary") == "refused"
        assert record.run_id in ask("SELECT run_id FROM plan_summary")
        assert shown(out) == ("next", "next")
    with client(out) as ask:
        assert ask("SELECT round(objective) FROM plan_summary") == "[(895988080.0,)]"
    assert prune(out, date(2199, 1, 1)) == (1, [])


def test_a_log_from_before_the_guard_is_not_replayed_into_a_plan(out, record):
    (out / "plans.duckdb.wal").unlink()
    with client(out) as ask:
        ask("UPDATE plan_summary SET objective = 0; DELETE FROM history.runs")
        assert (out / "plans.duckdb.wal").exists()
        assert round(latest_plans(out)[0]["objective"]) == 895_988_080
        expect_the_next_run_to_work(out, record, runs=2)
        ask("DELETE FROM plan_summary")
    assert query(out, "SELECT round(objective) FROM plan_summary") == [(895_988_080,)]


@contextmanager
def locked_as_on_windows(out, monkeypatch):
    """While a read-write client has the file, it can be neither read nor replaced."""

    def refusing(function):
        def attempt(source, target, **options):
            if out / "plans.duckdb" in (source, target):
                raise PermissionError(errno.EACCES, "used by another process")
            return function(source, target, **options)

        return attempt

    with client(out), monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", refusing(shutil.copyfile))
        patch.setattr(Path, "replace", refusing(Path.replace))
        patch.setattr(files, "RETRY_WAITS", (0,))
        yield


def test_on_windows_a_read_write_client_loses_no_plan(out, record, monkeypatch):
    monkeypatch.setattr(clients, "ON_WINDOWS", True)
    publish(out, [replace(record, run_id="second")])
    with locked_as_on_windows(out, monkeypatch):
        assert [plan["run_id"] for plan in latest_plans(out)] == ["second"]
        with pytest.raises(CrudeplanError, match=f"close the program.*kept in .*{PENDING_NAME}"):
            publish(out, [replace(record, run_id="third")])
    expect_the_next_run_to_work(out, record, runs=4)


def test_on_windows_a_spare_of_another_file_is_not_used(out, record, first_output, monkeypatch):
    monkeypatch.setattr(clients, "ON_WINDOWS", True)
    publish(out, [replace(record, run_id="second")])
    shutil.copyfile(first_output / "plans.duckdb", out / "plans.duckdb")
    with locked_as_on_windows(out, monkeypatch):
        for attempt in (lambda: latest_plans(out), lambda: publish(out, [record])):
            with pytest.raises(CrudeplanError, match=r"cannot read .* close the program"):
                attempt()


def test_on_windows_the_parquet_link_follows_each_plan(out, record, monkeypatch):
    move = Path.replace

    def never_onto_a_folder(source, target):
        if target.is_dir():
            raise PermissionError(errno.EACCES, "access is denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", never_onto_a_folder)
    expect_the_next_run_to_work(out, record, runs=2)
