"""The targets for two cores. Each runs its trials, and says whether it is met."""

import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from benchmarks.trials import CRUDEPLAN, Figures, Trial, measure
from crudeplan.network.elements import Anchor

HEADER = """\
| case | solver | time limit, s | objective, millions | proven gap | time, s | peak memory, MB |
|---|---|--:|--:|--:|--:|--:|"""
_LIBRARIES = "import dagster, duckdb, highspy, pandera.polars, polars, pulp"
#: The textbook model's time on the replan is counted up to here.
_REPLAN_SECONDS = 120

#: What was asked and what was found, and whether that meets it.
Verdict = tuple[str, bool]


@dataclass(frozen=True)
class Bench:
    """A set of cases by size, and the solvers to try the textbook model on."""

    label: str
    case: Callable[[str], Path]
    solvers: Sequence[str]

    def run(self, name: str, trial: Trial) -> Figures:
        found = measure(trial)
        gap = f"{found.gap:.4%}" if found.gap <= 1 else "over 100%"
        plan = "no plan | " if found.objective is None else f"{_millions(found):z,.2f} | {gap}"
        solver = CRUDEPLAN if trial.solver == CRUDEPLAN else f"textbook, {trial.solver}"
        peak = "" if math.isnan(found.peak_mb) else f"{found.peak_mb:,.0f}"
        cells = (
            f"{name}, {self.label}",
            solver,
            f"{trial.seconds:g}",
            plan,
            f"{found.seconds:.1f}",
            peak,
        )
        print("|", " | ".join(cells), "|", flush=True)
        return found

    def textbook(self, name: str, trial: Trial) -> list[Figures]:
        return [self.run(name, replace(trial, solver=solver)) for solver in self.solvers]


def national_monthly(bench: Bench) -> Iterator[Verdict]:
    name, trial = "national monthly", Trial(bench.case("national"), monthly=True, seconds=60)
    quick, full = bench.run(name, replace(trial, seconds=6)), bench.run(name, trial)
    if rivals := bench.textbook(name, trial):
        lead = _millions(quick) - max(map(_millions, rivals))
        yield f"{name}: in 6 s, as good as the textbook in 60 s ({lead:+.2f} million)", lead >= 0
    yield f"{name}: 0.3% in 60 s ({full.gap:.3%})", full.gap <= 0.003
    if full.plan:
        yield _rerun(bench, trial, full.plan)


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
    lead, share = _millions(warm) / _millions(cold) - 1, round(warm.seconds / cold.seconds, 2)
    verdict = f"rerun: the same quality in a fifth of the time ({lead:+.3%}, {share:.2f})"
    return verdict, lead >= -0.0001 and share <= 0.2


def national_annual(bench: Bench) -> Iterator[Verdict]:
    name, trial = "national annual", Trial(bench.case("national"), monthly=False, seconds=20)
    found = bench.run(name, trial)
    bench.textbook(name, trial)
    yield f"{name}: 0.01% in 20 s ({found.gap:.4%}, {found.seconds:.1f} s)", found.gap <= trial.gap


def continental_annual(bench: Bench) -> Iterator[Verdict]:
    trial = Trial(bench.case("continental"), monthly=False, seconds=60, gap=0.0005)
    yield _gap_and_memory(bench, "continental annual", trial, gigabytes=2)


def continental_monthly(bench: Bench) -> Iterator[Verdict]:
    trial = Trial(bench.case("continental"), monthly=True, seconds=600, gap=0.02)
    yield _gap_and_memory(bench, "continental monthly", trial, gigabytes=8)


def _gap_and_memory(bench: Bench, name: str, trial: Trial, gigabytes: int) -> Verdict:
    """The textbook model gets the time that crudeplan took, or a minute if that is more."""
    found = bench.run(name, trial)
    bench.textbook(name, replace(trial, seconds=max(round(found.seconds), 60)))
    asked = f"{trial.gap:.2%} in {trial.seconds:g} s, under {gigabytes} GB"
    figures = f"{found.gap:.3%}, {found.seconds:.0f} s, {found.peak_mb:,.0f} MB"
    return (
        f"{name}: {asked} ({figures})",
        found.gap <= trial.gap and found.peak_mb < gigabytes * 1000,
    )


def replan_monthly(bench: Bench) -> Iterator[Verdict]:
    name = "replan monthly"
    trial = Trial(bench.case("replan"), monthly=True, seconds=_REPLAN_SECONDS, gap=0.000001)
    found = bench.run(name, trial)
    if rivals := bench.textbook(name, trial):
        share = found.seconds / min(rival.seconds for rival in rivals)
        is_met = found.gap <= trial.gap * 1.001 and share <= 0.2
        yield f"{name}: 0.0001% in a fifth of the quickest textbook's time ({share:.2f})", is_met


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
        national_monthly,
        national_annual,
        continental_annual,
        continental_monthly,
        replan_monthly,
    )
}
