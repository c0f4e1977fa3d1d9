"""Time and memory to load a case, as its synthetic table of freight rates grows.

Run `python -m benchmarks.reading`. Each load runs in a fresh process, on Linux or macOS.
"""

import argparse
import resource
import shutil
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from xlsxwriter import Workbook

from crudeplan.case.loading import load_case

CASE = Path(__file__).parents[1] / "tests" / "cases" / "continental"
FORMATS = ("csv", "parquet", "xlsx")


def freight_rates(count: int) -> pl.DataFrame:
    """The case's lanes, priced again each day. No two rates are equal, which is the worst case."""
    lanes = pl.read_csv(CASE / "freight_rates.csv")
    row = pl.int_range(count, eager=True)
    return lanes[row % lanes.height].with_columns(
        rate=(60 + row / 10_000).round(4),
        valid_from=pl.lit(date(2026, 1, 1)) + pl.duration(days=pl.lit(row // lanes.height)),
    )


def write_case(folder: Path, count: int, form: str) -> None:
    shutil.copytree(CASE, folder, ignore=shutil.ignore_patterns("freight_rates.csv"))
    rates, path = freight_rates(count), folder / f"freight_rates.{form}"
    if form == "csv":
        rates.write_csv(path)
    elif form == "parquet":
        rates.write_parquet(path)
    else:
        with Workbook(path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, rates.columns)
            for number, row in enumerate(rates.iter_rows(), start=1):
                sheet.write_row(number, 0, row)


def load(folder: Path) -> tuple[int, float, float, int]:
    """Rows, seconds on the clock and on the processors, and the process's peak memory in bytes."""
    start, cpu_start = time.perf_counter(), time.process_time()
    rows = load_case(folder).tables["freight_rates"].height
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return rows, seconds, cpu, peak * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 300_000, 1_000_000])
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS)
    arguments = parser.parse_args()
    print("| Format | Rows | Seconds | CPU seconds | Peak memory (MB) |\n|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for form in arguments.formats:
            for count in arguments.rows:
                with TemporaryDirectory() as scratch:
                    folder = Path(scratch) / "case"
                    fresh.submit(write_case, folder, count, form).result()
                    rows, seconds, cpu, peak = fresh.submit(load, folder).result()
                figures = f"{rows:,} | {seconds:.1f} | {cpu:.1f} | {peak / 1e6:,.0f}"
                print(f"| {form} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
