"""How soon crudeplan answers: `python -m benchmarks.service [start-up | rate-edit]`."""

import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from crudeplan.examples import example_folder
from crudeplan.settings.service import SensorSettings
from crudeplan.warehouse.format import FILE_NAME
from crudeplan.warehouse.reading import latest_plans

_CRUDEPLAN = str(Path(sys.executable).with_name("crudeplan"))
_REPEATS, _EDITS = 5, 3
_PATIENCE_SECONDS = 300


def start_up() -> None:
    """Time help and a usage error against importing the libraries. The target is a quarter."""
    commands = {
        "import dagster, polars, duckdb": [sys.executable, "-c", "import dagster, polars, duckdb"],
        "crudeplan --help": [_CRUDEPLAN, "--help"],
        "crudeplan plan --mnthly": [_CRUDEPLAN, "plan", "--mnthly"],
    }
    times: dict[str, list[float]] = {label: [] for label in commands}
    for _ in range(_REPEATS):
        for label, command in commands.items():
            began = time.perf_counter()
            subprocess.run(command, capture_output=True, check=False)
            times[label].append(time.perf_counter() - began)
    medians = {label: statistics.median(seconds) for label, seconds in times.items()}
    libraries = next(iter(medians.values()))
    print("| command | seconds | ratio |\n|---|--:|--:|")
    for label, seconds in medians.items():
        print(f"| `{label}` | {seconds:.2f} | {seconds / libraries:.2f} |")


def rate_edit() -> None:
    """Edit a rate on the example under `serve`, and time the monthly plan. The target is 10 s.

    The clock starts when the files have settled, which is `settle_seconds` after the edit, and
    stops when the plan can be read from DuckDB. The analyses come after that, so they are cut
    short, and the next edit need not wait minutes for them.
    """
    with tempfile.TemporaryDirectory() as folder:
        case = Path(shutil.copytree(example_folder("indian-oil"), Path(folder) / "case"))
        with (case / "settings.toml").open("a", encoding="utf-8") as settings:
            settings.write("\n[analysis]\ntime_limit = 1\nsweep_time_limit = 1\n")
        shutil.rmtree(case / "scenarios")
        out, rates = case / "output", case / "freight_rates.csv"
        original = rates.read_text(encoding="utf-8")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        command = [_CRUDEPLAN, "serve", str(case), "--port", str(port)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as service:
            try:
                print("| edit | seconds from settling to the monthly plan |\n|--:|--:|")
                for edit in range(1, _EDITS + 1):
                    _wait(out, _is_at_rest)
                    # Each edit falls at another point of the daemon's five-second round.
                    time.sleep(5 + (edit - time.time()) % 5)
                    before = _monthly_run(out)
                    edited = original.replace("2000000", str(2_000_000 + 10_000 * edit), 1)
                    rates.write_text(edited, encoding="utf-8")
                    settled = time.perf_counter() + SensorSettings().settle_seconds
                    _wait(out, partial(_has_replaced, before))
                    print(f"| {edit} | {time.perf_counter() - settled:.1f} |", flush=True)
            finally:
                service.terminate()


def _monthly_run(out: Path) -> str:
    plans = latest_plans(out)
    return next(
        str(p["run_id"]) for p in plans if (p["plan"], p["scenario"]) == ("monthly", "base")
    )


def _has_replaced(run_id: str, out: Path) -> bool:
    return _monthly_run(out) != run_id


def _is_at_rest(out: Path) -> bool:
    """Whether both plans are of the same inputs, and their analyses are out."""
    plans = [plan for plan in latest_plans(out) if plan["scenario"] == "base"]
    same = len(plans) == 2 and plans[0]["inputs_hash"] == plans[1]["inputs_hash"]
    return same and all(plan["analysed_at"] for plan in plans)


def _wait(out: Path, condition: Callable[[Path], bool]) -> None:
    """The warehouse is opened only when it has been replaced, so that waiting costs nothing."""
    path, seen, deadline = out / FILE_NAME, 0, time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        if path.exists() and seen != (seen := path.stat().st_mtime_ns) and condition(out):
            return
        time.sleep(0.05)
    raise SystemExit(f"the service published nothing for {_PATIENCE_SECONDS} s")


if __name__ == "__main__":
    benchmarks = {"start-up": start_up, "rate-edit": rate_edit}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
