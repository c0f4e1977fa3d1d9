"""What publishing costs as history grows: `python -m benchmarks.publishing [CASE]`."""

import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from crudeplan.warehouse.format import FILE_NAME
from crudeplan.warehouse.publishing import publish
from crudeplan.warehouse.reading import latest_plans, read_record

_NATIONAL = Path(__file__).parent.parent / "tests" / "cases" / "national"
_HISTORIES = (10, 1000)
_TIMED = 5


def main(case: Path) -> None:
    """One monthly plan is published over and over, and timed with the reads that a run makes."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        options = ["--monthly", "--as-of", "2027-01-01", "--time-limit", "10", "--no-sweeps"]
        command = [
            str(Path(sys.executable).with_name("crudeplan")),
            "plan",
            str(case),
            "--out",
            folder,
        ]
        subprocess.run([*command, *options], check=True, capture_output=True)
        record = read_record(out, latest_plans(out)[0]["run_id"])
        runs, first = 1, None
        print("| runs in history | seconds | ratio | file, MB |\n|---|---|---|---|")
        for history in _HISTORIES:
            while runs < history:
                batch = range(runs, min(history, runs + 10))
                publish(out, [], [replace(record, run_id=f"run-{n:06}") for n in batch])
                runs += len(batch)
            times = []
            for _ in range(_TIMED):
                began = time.perf_counter()
                read_record(out, latest_plans(out)[0]["run_id"])
                publish(out, [replace(record, run_id=f"run-{runs:06}")])
                times.append(time.perf_counter() - began)
                runs += 1
            seconds = statistics.median(times)
            first = first or seconds
            size = (out / FILE_NAME).stat().st_size / 1e6
            print(f"| {history:,} | {seconds:.2f} | {seconds / first:.1f} | {size:.0f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else _NATIONAL)
