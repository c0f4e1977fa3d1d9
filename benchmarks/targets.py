"""The targets for two cores. Each runs its trials, and says whether it is met."""

import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import polars as pl

from benchmarks.plain_models import PLAIN_MODELS
from benchmarks.trials import Figures, Trial, measure
from crudeplan.network.elements import Anchor

HEADER = """\
| case | solver | time limit, s | objective, millions | proven gap | time, s | peak memory, MB |
|---|---|--:|--:|--:|--:|--:|"""
_LIBRARIES = "import dagster, duckdb, highspy, pandera.polars, polars, pulp"
_DECEMBER = date(2026, 12, 1)
_STEPS_USED = {
    ("refiner", True): ("annealing", "windows", "cumulative"),
    ("refiner-full", True): ("cuts", "refill", "annealing", "windows", "cumulative"),
    ("national", True): ("aggregation", "cuts", "lns"),
    ("national", False): ("cuts", "relax_and_fix", "lns"),
}

#: What was asked and what was found, and whether that meets it.
Verdict = tuple[str, bool]


@dataclass(frozen=True)
class Bench:
    """A set of cases by name, and whether crudeplan is measured alone."""

    label: str
    case: Callable[[str], Path]
    alone: bool = False

    def run(self, name: str, trial: Trial) -> Figures:
        found = measure(trial)
        gap = f"{found.gap:.4%}" if found.gap <= 1 else "over 100%"
        plan = "no plan | " if found.objective is None else f"{_millions(found):z,.2f} | {gap}"
        peak = "" if math.isnan(found.peak_mb) else f"{found.peak_mb:,.0f}"
        solver = trial.solver + (f" without {trial.without}" if trial.without else "")
        cells = solver, f"{trial.seconds:g}", plan, f"{found.seconds:.1f}", peak
        print(f"| {name}, {self.label} | {' | '.join(cells)} |", flush=True)
        return found

    def plain(self, name: str, trial: Trial) -> list[Figures]:
        """The textbook model and, in a monthly plan, the cumulative one: each on a core."""
        models = () if self.alone else PLAIN_MODELS if trial.monthly else PLAIN_MODELS[:1]
        with ThreadPoolExecutor() as cores:
            return list(
                cores.map(lambda model: self.run(name, replace(trial, solver=model)), models)
            )

    def race(self, name: str, trial: Trial) -> tuple[dict[int, Figures], list[Figures]]:
        """crudeplan with each time limit, and the plain models with the longest."""
        limits = (10, 60) if self.alone else (6, 10, 20, 60)
        ours = {seconds: self.run(name, replace(trial, seconds=seconds)) for seconds in limits}
        return ours, self.plain(name, trial)


def _never_behind(name: str, ours: dict[int, Figures], plain: list[Figures]) -> Iterator[Verdict]:
    if plain:
        times = [at for at in (6, 20, 60) if at in ours]
        leads = [_lead(ours[at], max(x.best_by(at) for x in plain)) for at in times]
        shown = ", ".join(f"{lead:+.3%}" if math.isfinite(lead) else f"{lead:+}" for lead in leads)
        asked = f"within 0.01% of the better plain model at {', '.join(map(str, times))} s"
        yield f"{name}: {asked} ({shown})", min(leads) >= -0.0001


def _lead(ours: Figures, theirs: float) -> float:
    """Infinite where only one side has a plan, and nothing where neither has."""
    if ours.objective is None or theirs <= 0:
        return (
            0.0
            if ours.objective is None and theirs <= 0
            else math.inf * (1 if ours.objective else -1)
        )
    return ours.objective / theirs - 1


def _refiner(bench: Bench, name: str, gap: float) -> Iterator[Verdict]:
    trial = Trial(bench.case(name), monthly=True, seconds=60, as_of=_DECEMBER)
    ours, plain = bench.race(name, trial)
    yield from _never_behind(name, ours, plain)
    if plain:
        lead = _lead(ours[10], plain[0].best_by(60))
        yield f"{name}: in 10 s, within 0.01% of the textbook's 60 s ({lead:+.3%})", lead >= -0.0001
    yield f"{name}: {gap:.2%} in 60 s ({ours[60].gap:.3%})", ours[60].gap <= gap


def refiner(bench: Bench) -> Iterator[Verdict]:
    return _refiner(bench, "refiner", 0.0003)


def refiner_full(bench: Bench) -> Iterator[Verdict]:
    return _refiner(bench, "refiner-full", 0.003)


def national_full(bench: Bench) -> Iterator[Verdict]:
    trial = Trial(bench.case("national-full"), monthly=True, seconds=60, as_of=_DECEMBER)
    yield from _gap_and_memory(bench, "national-full", trial, 0.005)


def national_monthly(bench: Bench) -> Iterator[Verdict]:
    name, trial = "national monthly", Trial(bench.case("national"), monthly=True, seconds=60)
    ours, plain = bench.race(name, trial)
    yield from _never_behind(name, ours, plain)
    yield f"{name}: 0.2% in 10 s ({ours[10].gap:.3%})", ours[10].gap <= 0.002


def rerun(bench: Bench) -> Iterator[Verdict]:
    trial = Trial(bench.case("national"), monthly=True, seconds=60)
    if plan := bench.run("before the rate changes", trial).plan:
        yield _rerun(bench, trial, plan)


def _rerun(bench: Bench, trial: Trial, plan: Anchor) -> Verdict:
    """The busiest lane's rate rises by a tenth. The same quality is the same to 0.01%."""
    voyages: Counter[tuple[str, str, str]] = Counter()
    for key, count in plan.decisions["voyages"].items():
        voyages[key.lane] += round(count)
    [((source, port, vessel_class), _)] = voyages.most_common(1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(trial.folder, Path(scratch, "case"))
        rates = pl.read_csv(folder / "freight_rates.csv", infer_schema_length=None)
        rise = pl.when(source=source, port=port, vessel_class=vessel_class).then(1.1).otherwise(1)
        rates.with_columns(pl.col("rate") * rise).write_csv(folder / "freight_rates.csv")
        changed = replace(trial, folder=folder)
        cold = bench.run("one rate changed, cold", changed)
        again = replace(changed, seconds=round(cold.seconds / 5, 1), anchor=plan)
        warm = bench.run("one rate changed, rerun", again)
        bench.run("one rate changed, rerun", replace(again, without="warm_start"))
    lead, share = _millions(warm) / _millions(cold) - 1, round(warm.seconds / cold.seconds, 2)
    verdict = f"rerun: the same quality in a fifth of the time ({lead:+.3%}, {share:.2f})"
    return verdict, lead >= -0.0001 and share <= 0.2


def national_annual(bench: Bench) -> Iterator[Verdict]:
    name, trial = "national annual", Trial(bench.case("national"), monthly=False, seconds=20)
    found = bench.run(name, trial)
    bench.plain(name, trial)
    yield f"{name}: 0.01% in 20 s ({found.gap:.4%}, {found.seconds:.1f} s)", found.gap <= trial.gap


def continental_annual(bench: Bench) -> Iterator[Verdict]:
    trial = Trial(bench.case("continental"), monthly=False, seconds=60, gap=0.0005)
    yield from _gap_and_memory(bench, "continental annual", trial, trial.gap)


def continental_monthly(bench: Bench) -> Iterator[Verdict]:
    trial = Trial(bench.case("continental"), monthly=True, seconds=60)
    yield from _gap_and_memory(bench, "continental monthly", trial, 0.02)


def _gap_and_memory(bench: Bench, name: str, trial: Trial, gap: float) -> Iterator[Verdict]:
    found = bench.run(name, trial)
    yield from _never_behind(name, {round(trial.seconds): found}, bench.plain(name, trial))
    figures = f"{found.gap:.3%}, {found.seconds:.0f} s, {found.peak_mb:,.0f} MB"
    text = f"{name}: {gap:.2%} in {trial.seconds:g} s, under 2 GB ({figures})"
    yield text, found.gap <= gap and found.peak_mb < 2000


def replan_monthly(bench: Bench) -> Iterator[Verdict]:
    name, april = "replan monthly", date(2027, 4, 1)
    trial = Trial(bench.case("replan"), monthly=True, seconds=60, gap=0.000001, as_of=april)
    found = bench.run(name, trial)
    if plain := bench.plain(name, trial):
        share = found.seconds / plain[0].seconds
        is_met = found.gap <= trial.gap * 1.001 and share <= 0.2
        yield f"{name}: 0.0001% in a fifth of the textbook's time ({share:.2f})", is_met


def steps(bench: Bench) -> Iterator[Verdict]:
    """Each case in 10 s, whole and then without each step that it uses. A step must pay on one."""
    earnings: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for (name, monthly), used in _STEPS_USED.items():
        label = f"{name} {'monthly' if monthly else 'annual'}"
        as_of = _DECEMBER if name.startswith("refiner") else date(2027, 1, 1)
        trial = Trial(bench.case(name), monthly, seconds=10, as_of=as_of)
        whole = bench.run(label, trial)
        for step in used:
            less = bench.run(label, replace(trial, without=step))
            earnings[step][label] = _lead(whole, less.objective or 0), less.gap - whole.gap
    for step, cases in earnings.items():
        shown = (f"{x}: {plan:+.3%} plan, {-gap:+.3%} gap" for x, (plan, gap) in cases.items())
        yield f"{step} pays ({'; '.join(shown)})", max(map(max, cases.values())) > 0.0001


def example_command() -> Verdict:
    """The median of five runs of each."""
    crudeplan = shutil.which("crudeplan", path=Path(sys.executable).parent) or "crudeplan"
    with tempfile.TemporaryDirectory() as scratch:
        case = str(Path(scratch, "example"))
        _seconds([crudeplan, "init", case])
        commands = [crudeplan, "plan", case, "--no-sweeps"], [sys.executable, "-c", _LIBRARIES]
        plan, imports = (statistics.median(_seconds(x) for _ in range(5)) for x in commands)
    figures = f"{plan:.1f} s against {imports:.1f} s"
    return f"the example: at most four times the imports ({figures})", plan <= 4 * imports


def _seconds(command: list[str]) -> float:
    began = time.monotonic()
    subprocess.run(command, check=True, capture_output=True)
    return time.monotonic() - began


def _millions(found: Figures) -> float:
    return -math.inf if found.objective is None else found.objective / 1e6


TARGETS = {
    target.__name__.replace("_", "-"): target
    for target in (
        refiner,
        refiner_full,
        national_full,
        national_monthly,
        rerun,
        national_annual,
        continental_annual,
        continental_monthly,
        replan_monthly,
        steps,
    )
}
