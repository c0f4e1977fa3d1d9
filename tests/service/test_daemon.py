"""`crudeplan serve`, with Dagster's real web server and daemon."""

import signal
import socket
import subprocess
import time

import psutil

from crudeplan.service.failures import LAST_FAILURE
from crudeplan.service.health import TROUBLE
from crudeplan.service.status import status_of
from crudeplan.warehouse.reading import latest_plans
from tests.support import CRUDEPLAN, edit, query, run_process, small_case

#: Only a guard against a hang.
PATIENCE_SECONDS = 240


def wait_until(condition, service):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert service.poll() is None and time.monotonic() < deadline
        time.sleep(1)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_the_service_reports_bad_input_and_a_lost_folder_and_recovers(tmp_path, webhook):
    settings = f'[sensor]\nsettle_seconds = 1\n[alerts]\nwebhook = "{webhook.url}"'
    case, out, port = small_case(tmp_path / "case", settings), tmp_path / "output", free_port()
    edit(case / "freight_rates.csv", "1000000", "POA")

    def freights():
        return [plan["sea_freight"] / plan["voyages"] for plan in latest_plans(out)]

    command = [*CRUDEPLAN, "serve", case, "--out", out, "--port", str(port)]
    printed = tmp_path / "printed"
    with (
        printed.open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as service,
    ):
        try:
            assert f"http://127.0.0.1:{port}" in service.stdout.readline()
            assert run_process("serve", case, "--out", out, "--port", free_port()).returncode == 2

            wait_until(lambda: webhook.calls, service)
            assert LAST_FAILURE.read(out).message.startswith(
                "freight_rates.csv, row 2, column rate"
            )

            wait_until(lambda: "failed. freight_rates.csv, row 2" in printed.read_text(), service)
            assert status_of(case, out)["service"]["state"] == "running"

            case.rename(tmp_path / "gone")
            wait_until(lambda: len(webhook.calls) == 2, service)
            assert "no case folder" in TROUBLE.read(out).message
            edit(tmp_path / "gone" / "freight_rates.csv", "POA", "1200000")
            (tmp_path / "gone").rename(case)
            wait_until(lambda: freights() == [1_200_000] * 2, service)
            made = query(out, "SELECT plan, trigger FROM history.runs ORDER BY published_at")
            assert made == [("monthly", "sensor"), ("annual", "sensor")]
            wait_until(lambda: all(plan["analysed_at"] for plan in latest_plans(out)), service)
            events = [call["event"] for call in webhook.calls]
            assert events == ["run_failed", "service_failed", "service_recovered"]
            children = psutil.Process(service.pid).children(recursive=True)
        finally:
            service.send_signal(signal.SIGTERM)
    assert service.returncode == 0
    assert "Published the monthly plan" in printed.read_text()
    assert status_of(case, out)["service"]["state"] == "stopped"
    assert [c for c in children if c.is_running() and c.status() != psutil.STATUS_ZOMBIE] == []


def test_a_port_in_use_is_a_usage_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run_process("serve", small_case(tmp_path), "--port", taken.getsockname()[1])
    assert (done.returncode, "--port" in done.stderr) == (2, True)
