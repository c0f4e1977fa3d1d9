"""Lives a year with the monthly plan: `python -m benchmarks.year [CASE] [--time-limit S]`.

On the 1st of each month the case is planned again. That month's and the coming month's voyages are
then recorded as liftings, at weights up to 3% off, and the month's receipts and closing stock as
the plan had them. With --rough, every one of these facts is up to 15% off, and every date up to ten
days. Nothing else is edited. The case is for 2027, and its horizon must roll. Its cargo schedule
is left out.
"""

import argparse
import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import polars as pl

from crudeplan.examples import example_folder
from crudeplan.horizon import add_months
from crudeplan.tables.columns import Row
from crudeplan.warehouse.reading import latest_plans, read_record

NEW_YEAR = date(2027, 1, 1)
REPLANS = 14

_EUROPE = example_folder("europe")

#: A plan's published tables, by name.
Tables = Mapping[str, pl.DataFrame]
#: Plans a case as of a day, for a plan year.
Planner = Callable[[Path, date, int], Tables]


@dataclass(frozen=True)
class Errors:
    """The most by which facts differ from the plan: two shares, and a number of days."""

    cargo: float = 0.03
    receipt_or_count: float = 0.0
    days: int = 0


ROUGH = Errors(0.15, 0.15, 10)


@dataclass(frozen=True)
class Month:
    first: date
    plan: Tables
    #: What the month earned, with its cargoes at their real weights.
    earned: float

    @property
    def runs(self) -> dict[str, float]:
        runs = self.plan["product_mix"].filter(month=self.first)
        return dict(runs.group_by("refinery").agg(pl.sum("crude_kt")).sort("refinery").iter_rows())


def live(
    case: Path, planner: Planner, seed: int = 0, errors: Errors | None = None
) -> Iterator[Month]:
    """The month before the year, which only fixes January's cargoes, and then each replan."""
    dice, errors = random.Random(seed), errors or Errors()
    for count in range(-1, REPLANS):
        month = add_months(NEW_YEAR, count)
        plan = planner(case, month, max(month, NEW_YEAR).year)
        liftings = list(_liftings(plan, month, dice, errors))
        _record(case, "liftings", month, [_without_notes(row) for row in liftings])
        earned = earnings(plan, month)
        if month >= NEW_YEAR:
            landed = [row for row in liftings if row["arrives"] < add_months(month, 1)]
            stocks, unrun_kt = _count(plan, month, landed)
            _record(case, "stocks", month, _mismeasured(stocks, "opening_kt", dice, errors))
            receipts = _mismeasured(_receipts(plan, month), "received_kt", dice, errors)
            _record(case, "receipts", month, receipts)
            runs = plan["product_mix"].filter(month=month)
            earned -= sum(row["_off_kt"] * row["_cost_per_kt"] for row in landed)
            earned -= unrun_kt and unrun_kt * math.fsum(runs["margin"]) / math.fsum(
                runs["crude_kt"]
            )
        yield Month(month, plan, earned)


def earnings(plan: Tables, month: date) -> float:
    """A month's margin, less its inland moves, its stock's interest and the cargoes that arrive."""
    costs = (
        plan["shipping_requirements"].filter(arrival_month=month)[
            "cost", "premium", "carrying_cost"
        ],
        plan["inland_flows"].filter(month=month)["cost", "premium"],
        plan["stock_levels"].filter(month=month)[["carrying_cost"]],
    )
    margin = math.fsum(plan["product_mix"].filter(month=month)["margin"])
    return margin - sum(math.fsum(column) for frame in costs for column in frame)


def _liftings(plan: Tables, month: date, dice: random.Random, errors: Errors) -> Iterator[Row]:
    """Each loads on a day from which it arrives in the month that the plan says."""
    due = pl.col("load_month") <= add_months(month, 1)
    for row in plan["shipping_requirements"].filter(due, fixed=False).to_dicts():
        full_kt = row["cargo_kt"] / row["voyages"]
        at_sea = timedelta(math.ceil(row["ship_days"] / row["voyages"]))
        days = [
            day
            for day in (row["load_month"] + timedelta(n) for n in range(31))
            if day.month == row["load_month"].month
            if (day + at_sea).replace(day=1) == row["arrival_month"]
        ]
        names = {k: row[k] for k in ("source", "port", "vessel_class", "grade", "contract")}
        for loaded in dice.choices(days, k=row["voyages"]):
            kt = round(full_kt * dice.uniform(1 - errors.cargo, 1 + errors.cargo), 1)
            loads, arrives = (_slipped(day, dice, errors) for day in (loaded, loaded + at_sea))
            yield names | {
                "loaded": loads,
                "arrives": max(loads, arrives),
                "cargo_kt": kt,
                "_off_kt": kt - full_kt,
                "_cost_per_kt": (row["cost"] + row["premium"]) / row["cargo_kt"],
            }


def _slipped(day: date, dice: random.Random, errors: Errors) -> date:
    return day + timedelta(dice.randint(-errors.days, errors.days)) if errors.days else day


def _mismeasured(rows: list[Row], column: str, dice: random.Random, errors: Errors) -> list[Row]:
    if not (most := errors.receipt_or_count):
        return rows
    return [
        row | {column: round(row[column] * dice.uniform(1 - most, 1 + most), 1)} for row in rows
    ]


def _without_notes(row: Row) -> Row:
    return {name: cell for name, cell in row.items() if not name.startswith("_")}


def _count(plan: Tables, month: date, landed: list[Row]) -> tuple[list[Row], float]:
    """Next month's stock count, and the kilotonnes that light cargoes left no stock to make up."""
    stock: dict[tuple[str, str], float] = defaultdict(float)
    for row in plan["stock_levels"].filter(month=month).to_dicts():
        stock[row["site"], row["grade"]] += row["closing_kt"]
    for row in landed:
        stock[row["port"], row["grade"]] += row["_off_kt"]
    tanks = set(plan["utilization"].filter(kind="storage")["name"])
    for site in sorted(tanks):  # An empty site is counted too.
        stock[site, plan["product_mix"]["grade"][0]] += 0.0
    following = f"{add_months(month, 1):%Y-%m}"
    rows = [
        {"site": site, "grade": grade, "month": following, "opening_kt": round(max(kt, 0.0), 4)}
        for (site, grade), kt in stock.items()
        if site in tanks
    ]
    return rows, -sum(kt for (site, _), kt in stock.items() if kt < 0 or site not in tanks)


def _receipts(plan: Tables, month: date) -> list[Row]:
    sources = plan["contract_status"]["source"].to_list()
    piped = plan["inland_flows"].filter(pl.col("origin").is_in(sources), month=month)
    totals = piped.group_by("grade", "contract", source="origin", maintain_order=True)
    received = totals.agg(received_kt=pl.sum("flow_kt").round(6))
    return [row | {"month": f"{month:%Y-%m}"} for row in received.to_dicts()]


def _record(case: Path, table: str, month: date, rows: list[Row]) -> None:
    if rows:
        (case / table).mkdir(exist_ok=True)
        pl.DataFrame(rows).write_csv(case / table / f"{month:%Y-%m}.csv", float_scientific=False)


def published(case: Path, as_of: date, year: int, *, out: Path, seconds: float) -> Tables:
    """Plans with the command, as a planner would, and reads back what it published."""
    command = [str(Path(sys.executable).with_name("crudeplan")), "plan", str(case), "--monthly"]
    options = {"--out": out, "--as-of": as_of, "--year": year, "--time-limit": seconds}
    command += [*(str(word) for option in options.items() for word in option), "--no-sweeps"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"The replan as of {as_of} was not published:\n{done.stdout}{done.stderr}")
    [run] = (run for run in latest_plans(out) if run["plan_year"] == year)
    return read_record(out, run["run_id"]).tables


def main(case: Path, seconds: float, folder: Path, errors: Errors) -> None:
    copy = Path(shutil.copytree(case, folder / "case"))
    settings = copy / "settings.toml"
    unscheduled = re.sub(r"(?m)^\[cargo_schedule\]\n(\w.*\n?)*", "", settings.read_text("utf-8"))
    settings.write_text(unscheduled, "utf-8")
    months = []
    print("| as of | gap | warnings | earned, millions | run, kt |\n|---|--:|--:|--:|---|")
    for month in live(copy, partial(published, out=folder / "out", seconds=seconds), errors=errors):
        months.append(month)
        gap, warnings = month.plan["plan_summary"]["gap"].item(), month.plan["warnings"].height
        runs = ", ".join(f"{name} {kt:,.0f}" for name, kt in month.runs.items())
        line = f"| {month.first} | {gap:.2%} | {warnings} | {month.earned / 1e6:,.1f} | {runs} |"
        print(line, flush=True)
    first, year = months[0].plan, months[1:13]
    contracts = year[-1].plan["contract_status"].filter(contract_year=NEW_YEAR.year)
    planned = first["plan_summary"]["objective"].item()
    earned = sum(month.earned for month in year) - math.fsum(contracts["shortfall_cost"])
    print(f"\nThe twelve months earned {earned:,.0f}: {earned / planned:.2%} of {planned:,.0f},")
    lived_kt, planned_kt = (
        math.fsum(plan["stock_levels"].filter(month=year[-1].first)["closing_kt"])
        for plan in (year[-1].plan, first)
    )
    print(f"and left {lived_kt:,.0f} kt in the tanks, against {planned_kt:,.0f} kt.\n")
    columns = ["source", "grade", "contract", "min_kt", "max_kt", "shortfall_kt"]
    total = pl.sum_horizontal("lifted_kt", "fixed_kt", "planned_kt").round(1)
    with pl.Config(tbl_formatting="ASCII_MARKDOWN", tbl_rows=-1, tbl_hide_column_data_types=True):
        print(contracts.select(*columns, total_kt=total))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path, default=_EUROPE)
    parser.add_argument("--time-limit", type=float, default=60, help="Seconds for each replan.")
    parser.add_argument("--keep", type=Path, help="A new folder for the case and its plans.")
    parser.add_argument("--rough", action="store_true", help="Facts 15%% and ten days off.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(
            given.case,
            given.time_limit,
            given.keep or Path(scratch),
            ROUGH if given.rough else Errors(),
        )
