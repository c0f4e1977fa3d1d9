"""Starting and stopping Dagster's web server and daemon for one case."""

import ctypes
import http.client
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import dagster as dg
import psutil
from filelock import FileLock, Timeout

from crudeplan.errors import CaseError, CrudeplanError
from crudeplan.warehouse.files import replace_file
from crudeplan.warehouse.lock import state_folder

_HOST = "127.0.0.1"
_GRACE_SECONDS = 10
_PR_SET_PDEATHSIG = 1

_INSTANCE = """\
# Dagster's settings for this case. crudeplan writes this file once, and keeps your edits.
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 1
run_coordinator:
  module: dagster.core.run_coordinator
  class: QueuedRunCoordinator
  config:
    dequeue_interval_seconds: 1
retention:
  sensor:
    purge_after_days:
      skipped: 1
"""
_WORKSPACE = """\
load_from:
  - python_module:
      module_name: crudeplan.pipelines.definitions
      attribute: defs
      location_name: crudeplan
"""


def serve(case: Path, out: Path, port: int, on_ready: Callable[[str], None]) -> None:
    """Run until Ctrl-C or SIGTERM, and leave no process behind."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    home = out / "dagster"
    with _sole_service(out):
        _expect_free(port)
        _prepare(home)
        environment = os.environ | {
            "DAGSTER_HOME": str(home),
            "CRUDEPLAN_CASE": str(case),
            "CRUDEPLAN_OUT": str(out),
            "CRUDEPLAN_SERVICE_ID": uuid.uuid4().hex,
        }
        commands = (
            ["dagster_webserver", "--host", _HOST, "--port", str(port)],
            ["dagster._daemon", "run"],
        )
        with _running(commands, home, environment) as processes:
            ready = False
            while not stop.wait(0.25):
                # Ctrl-C reaches the children too, and may end one before it is noticed here.
                if any(process.poll() is not None for process in processes) and not stop.wait(1):
                    raise CrudeplanError(f"Dagster stopped; see {home / 'service.log'}")
                if not ready and (ready := _answers(port)):
                    on_ready(f"http://{_HOST}:{port}")


@contextmanager
def _sole_service(out: Path) -> Iterator[None]:
    try:
        lock = FileLock(state_folder(out) / "serve.lock").acquire(blocking=False)
    except Timeout:
        raise CaseError(f"another crudeplan serve is already publishing to {out}") from None
    with lock:
        yield


def _expect_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise CaseError(f"cannot use port {port} ({reason}); choose another with --port") from None


def _prepare(home: Path) -> None:
    """Runs that an earlier service left unfinished would hold the queue for good."""
    if not (home / "dagster.yaml").exists():
        replace_file(home / "dagster.yaml", _INSTANCE.encode())
    replace_file(home / "workspace.yaml", _WORKSPACE.encode())
    try:
        instance = dg.DagsterInstance.from_config(str(home))
    except Exception as error:  # The file is the user's, and can name any storage driver.
        raise CaseError(f"Dagster cannot start from {home / 'dagster.yaml'}: {error}") from error
    states = dg.DagsterRunStatus
    with instance:
        begun = dg.RunsFilter(
            statuses=[states.NOT_STARTED, states.STARTING, states.STARTED, states.CANCELING]
        )
        for run in instance.get_runs(begun):
            instance.report_run_failed(run, "the service stopped during this run")


@contextmanager
def _running(
    commands: tuple[list[str], ...], home: Path, environment: dict[str, str]
) -> Iterator[list[subprocess.Popen[bytes]]]:
    processes = []
    shared = ["--workspace", "workspace.yaml", "--log-level", "warning"]
    with (home / "service.log").open("wb") as log:
        try:
            for command in commands:
                process = subprocess.Popen(
                    [sys.executable, "-m", *command, *shared],
                    cwd=home,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    preexec_fn=_end_with_parent if sys.platform == "linux" else None,
                )
                processes.append(process)
            yield processes
        finally:
            _stop_descendants()


def _end_with_parent() -> None:
    """Without this, a `kill -9` of the service would leave Dagster holding its port."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop_descendants() -> None:
    """Ask them all to end, and then insist. A run that is cut short publishes nothing."""
    alive = psutil.Process().children(recursive=True)
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in alive:
            with suppress(psutil.NoSuchProcess):
                end(process)
        deadline = time.monotonic() + _GRACE_SECONDS
        while (alive := list(filter(_is_alive, alive))) and time.monotonic() < deadline:
            time.sleep(0.1)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def _answers(port: int) -> bool:
    try:
        with closing(http.client.HTTPConnection(_HOST, port, timeout=2)) as connection:
            connection.request("GET", "/server_info")
            return connection.getresponse().status == http.HTTPStatus.OK
    except (OSError, http.client.HTTPException):
        return False
