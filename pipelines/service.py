"""Starting, watching and stopping Dagster's web server and daemon for one case."""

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
from importlib.metadata import entry_points
from pathlib import Path

import psutil

from crudeplan.errors import CaseError, CrudeplanError
from crudeplan.pipelines.home import LOG_NAME, open_home
from crudeplan.pipelines.watchdog import Watchdog
from crudeplan.service.health import Health
from crudeplan.service.heartbeat import note_stop
from crudeplan.service.listener import Listener
from crudeplan.service.news import News
from crudeplan.service.presence import serving

_HOST = "127.0.0.1"
_GRACE_SECONDS = 10
_ROUND_SECONDS = 5
_PR_SET_PDEATHSIG = 1


def serve(
    case: Path,
    out: Path,
    port: int,
    on_ready: Callable[[str], None],
    listener: Listener,
) -> None:
    """Run until Ctrl-C or SIGTERM, and leave no process behind."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    home = out / "dagster"
    environment = {
        "DAGSTER_HOME": str(home),
        "CRUDEPLAN_CASE": str(case),
        "CRUDEPLAN_OUT": str(out),
        "CRUDEPLAN_SERVICE_ID": uuid.uuid4().hex,
    }
    commands = (
        [*_script("dagster-webserver"), "--host", _HOST, "--port", str(port)],
        [*_script("dagster-daemon"), "run"],
    )
    with serving(out):
        _expect_free(port)
        health, news, ready = Health(case, out, listener.warn), News(out, listener), False
        with open_home(home) as instance, _running(commands, home, environment) as processes:
            watchdog, next_round = Watchdog(case, out, instance), 0.0
            while not stop.wait(0.25):
                # Ctrl-C reaches the children too, and may end one before it is noticed here.
                if any(process.poll() is not None for process in processes) and not stop.wait(1):
                    stopped = f"Dagster stopped; see {home / LOG_NAME}"
                    health.observe(stopped, is_fatal=True)
                    raise CrudeplanError(stopped)
                if not ready and (ready := _answers(port)):
                    on_ready(f"http://{_HOST}:{port}")
                if time.monotonic() >= next_round:
                    news.tell()
                    problem = watchdog.make_round()
                    if not stop.is_set():
                        health.observe(problem)
                    next_round = time.monotonic() + _ROUND_SECONDS
            note_stop(out)


def _script(name: str) -> list[str]:
    """Python's arguments to run an installed console script, wherever that was put."""
    [script] = entry_points(group="console_scripts", name=name)
    return ["-c", f"from {script.module} import {script.attr} as main; main()"]


def _expect_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise CaseError(f"cannot use port {port} ({reason}); choose another with --port") from None


@contextmanager
def _running(
    commands: tuple[list[str], ...], home: Path, environment: dict[str, str]
) -> Iterator[list[subprocess.Popen[bytes]]]:
    processes = []
    shared = ["--workspace", "workspace.yaml", "--log-level", "warning"]
    with (home / LOG_NAME).open("ab") as log:
        try:
            for command in commands:
                process = subprocess.Popen(
                    [sys.executable, *command, *shared],
                    cwd=home,
                    env=os.environ | environment,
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
