"""The cargo schedule beside the textbook model on HiGHS, and beside its relaxation's bound.

    python -m benchmarks.schedule [--quick] [--plans DIR] [--no-textbook] [NAME]...

Both get the same time and the same monthly plan. It exits 1 if a schedule misses its target.
"""

import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import click
import numpy as np
import polars as pl

from crudeplan import load_case
from crudeplan.case.case import Case
from crudeplan.examples import example_folder
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.scheduling.daily_network import DailyNetwork, daily_network
from crudeplan.scheduling.families import Dates, Minimums
from crudeplan.scheduling.optimise import optimise
from crudeplan.scheduling.search.strategy import Search
from crudeplan.scheduling.tables import schedule_tables
from crudeplan.settings.cargo_schedule import CargoScheduleSettings
from crudeplan.settings.overrides import with_solver
from crudeplan.solving.clock import Clock
from crudeplan.solving.solvers.highs import Highs
from crudeplan.verify.schedule.verdict import confirm_schedule

CASES = Path(__file__).parent.parent / "tests" / "cases"
_PLAN_TABLES = ("shipping_requirements", "inland_flows", "product_mix")
_MOST_MEMORY_MB = 2000
_EUROPE = example_folder("europe")


@dataclass(frozen=True)
class Trial:
    case: Path = _EUROPE
    as_of: date = date(2026, 12, 1)
    seconds: float = 20
    #: The least share of the relaxation's runs that the schedule must have.
    target: float = 0.998
    #: A scenario's tables, as CSV.
    changes: Mapping[str, str] = field(default_factory=dict)


_OUTAGES = "name,first_day,last_day\n"
_NATIONAL = Trial(CASES / "national", date(2027, 1, 1), 120, 0.98)
TRIALS = {
    "europe": Trial(),
    "europe-rates": Trial(
        changes={
            "inland_rates": "origin,destination,mode,line,rate\n"
            "Trieste,Vohburg,pipeline,TAL,11\nOmišalj,Nelahozeves,pipeline,Adria,16\n"
            "Rostock,Oder,pipeline,Rostock line,9",
            "vessels": "vessel_class,demurrage\nSuezmax,20000\nAframax,90000",
        }
    ),
    "europe-ports": Trial(
        changes={
            "outages": _OUTAGES + "Trieste,2027-01-24,2027-01-28\nRostock,2027-03-01,2027-03-08\n"
            "Ceyhan,2027-02-01,2027-02-10"
        }
    ),
    "europe-lines": Trial(
        changes={"outages": _OUTAGES + "Adria,2027-01-20,2027-01-22\nOder,2027-02-15,2027-02-21"}
    ),
    "europe-storms": Trial(
        changes={
            "outages": _OUTAGES + "Trieste,2027-02-03,2027-02-12\nRostock,2027-01-15,2027-01-28\n"
            "Adria,2027-03-05,2027-03-11\nGdańsk,2027-02-20,2027-03-05"
        }
    ),
    "national": _NATIONAL,
    "national-berths": replace(
        _NATIONAL,
        changes={
            "sites": "site,berths\n" + "\n".join(f"Port 0{n},1" for n in range(1, 9)),
            "vessels": "vessel_class,discharge_days,demurrage\n"
            "VLCC,2,60000\nSuezmax,1,45000\nAframax,1,35000\nLR-II,1,30000",
        },
    ),
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(TRIALS)))
@click.option("--quick", is_flag=True, help="Only europe and national, with no textbook model.")
@click.option("--textbook/--no-textbook", default=True, help="Run the textbook model too.")
@click.option("--plans", type=click.Path(path_type=Path), help="Keep the monthly plans here.")
def main(names: tuple[str, ...], quick: bool, textbook: bool, plans: Path | None) -> None:
    print(
        "| case | cargoes | method | seconds | run, kt | of the plan's | of the relaxation's "
        "| short, kt-days | above the bound |\n|---|--:|---|--:|--:|--:|--:|--:|--:|"
    )
    chosen = names or (("europe", "national") if quick else TRIALS)
    met = [_try(name, textbook and not quick, plans) for name in chosen]
    memory_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nPeak memory: {memory_mb:,.0f} MB. Targets met: {sum(met)} of {len(met)}.")
    sys.exit(0 if all(met) and memory_mb < _MOST_MEMORY_MB else 1)


def _try(name: str, with_textbook: bool, plans: Path | None) -> bool:
    trial = TRIALS[name]
    case = _case(trial)
    horizon = horizon_for(case.settings, trial.as_of, 2027, monthly=True)
    plan = _monthly_plan(case, horizon, plans / name if plans else None)

    began, clock = time.monotonic(), Clock(case.settings.cargo_schedule.time_limit)
    daily = daily_network(case, horizon, plan)
    dated = optimise(daily, case.settings, None, clock)
    tables = schedule_tables(daily, dated)
    confirm_schedule(case, horizon, plan, tables)
    seconds = time.monotonic() - began
    found = tables["schedule_summary"].row(0, named=True)
    results = {"crudeplan": (seconds, found["run_kt"], found["shortfall_kt_days"], dated.cost)}
    if with_textbook:
        results["textbook"] = _solved(_cargo_by_cargo(daily), trial.seconds, whole=True)
    _, relaxed_kt, unavoidable, bound = results["relaxation"] = _solved(daily, np.inf, whole=False)

    stake, planned_kt = sum(daily.plan.margin.values()), found["planned_kt"]
    for method, (took, run_kt, short, cost) in results.items():
        figures = (
            f"{run_kt:,.0f} | {run_kt / planned_kt:.2%} | {run_kt / relaxed_kt:.2%} | "
            f"{short:,.1f} | {(cost - bound) / stake:.2%}"
        )
        figures = figures if np.isfinite(cost) else "none found | | | |"
        print(f"| {name} | {found['cargoes']} | {method} | {took:.1f} | {figures} |", flush=True)
    if found["run_kt"] < 0.98 * planned_kt:
        most = f"{(kt := _most_runs(daily)):,.0f} | {kt / planned_kt:.2%}"
        print(f"| {name} | | the most that any schedule runs | | {most} | | | |")
    return bool(
        seconds <= trial.seconds
        and found["run_kt"] >= trial.target * relaxed_kt
        and found["shortfall_kt_days"] <= unavoidable + 0.01
    )


def _case(trial: Trial) -> Case:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(shutil.copytree(trial.case, Path(temporary) / "case"))
        settings = (folder / "settings.toml").read_text(encoding="utf-8")
        if "[cargo_schedule]" not in settings:
            settings += "\n[cargo_schedule]\nmonths = 3\n"
        (folder / "settings.toml").write_text(settings, encoding="utf-8")
        (scenario := folder / "scenarios" / "trial").mkdir(parents=True)
        for table, text in trial.changes.items():
            (scenario / f"{table}.csv").write_text(text, encoding="utf-8")
        case = load_case(folder, ["trial"] if trial.changes else [])
    # The tables and the verifier follow the search, within the trial's time.
    timed = CargoScheduleSettings(months=3, time_limit=0.95 * trial.seconds)
    return replace(case, settings=case.settings.model_copy(update={"cargo_schedule": timed}))


def _monthly_plan(case: Case, horizon: Horizon, folder: Path | None) -> dict[str, pl.DataFrame]:
    if folder and folder.exists():
        return {name: pl.read_parquet(folder / f"{name}.parquet") for name in _PLAN_TABLES}
    case = replace(case, settings=with_solver(case.settings, None, 0.002, None))
    tables = verified_tables(case, network_for(case, horizon))
    if folder:
        folder.mkdir(parents=True)
        for name in _PLAN_TABLES:
            tables[name].write_parquet(folder / f"{name}.parquet")
    return tables


def _cargo_by_cargo(daily: DailyNetwork) -> DailyNetwork:
    """The textbook model has one binary for each cargo and day."""
    singles = [replace(batch, ships=1) for batch in daily.batches for _ in range(batch.ships)]
    return replace(daily, batches=singles)


def _solved(daily: DailyNetwork, seconds: float, whole: bool) -> tuple[float, float, float, float]:
    """Hand the model to HiGHS as it is. Returns the time, runs, shortfall and cost."""
    clock = Clock(seconds)
    search = Search(daily, {}, 0)
    problem, matrix = search.problem, search.matrix
    matrix.integrality[problem.columns_of(Dates.name)] = True
    highs = Highs(matrix) if whole else Highs(matrix.relaxed(), solver="ipm")
    if (values := highs.solve(clock).values) is None:
        return clock.elapsed, 0, 0, np.inf
    run_kt, short = (float(values[problem.columns_of(x)].sum()) for x in ("runs", Minimums.name))
    return clock.elapsed, run_kt, short, matrix.cost_of(values)


def _most_runs(daily: DailyNetwork) -> float:
    """A bound on any schedule's runs: the relaxation, with no aim but to run."""
    problem = Search(daily, {}, 0).problem
    cost = np.zeros(problem.matrix.width)
    cost[problem.columns_of("runs")] = -1
    return -Highs(problem.matrix.relaxed().with_cost(cost), solver="ipm").solve(Clock()).bound


if __name__ == "__main__":
    main()
