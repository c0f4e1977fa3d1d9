"""Whether break-even rates, crude values and marginal values are right, and found in time.

Run `python -m benchmarks.values` on two quiet cores. The truth comes from changing the case itself
and giving its plain model to HiGHS with no gap, which takes a few minutes.
"""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from crudeplan.analysis.answer import RESOLVED
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.crudes import crude_values
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.case.case import Case
from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.network.elements import Network
from crudeplan.planning.preparation import prepare
from crudeplan.settings.overrides import with_analysis
from crudeplan.solving.clock import Clock
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs
from crudeplan.tables.columns import Row

CASES = Path(__file__).parents[1] / "tests" / "cases"
AS_OF = date(2027, 1, 1)
CORES = 2
RATE_WITHIN, PREMIUM_WITHIN = 0.03, 0.05
#: A gain of less than this many dollars is the solver's rounding.
NOISE = 5.0


def planned(name: str, monthly: bool) -> Baseline:
    case = load_case(CASES / name)
    case = replace(case, settings=with_analysis(case.settings, workers=CORES))
    network = prepare(case, horizon_for(case.settings, AS_OF, monthly=monthly))
    return Baseline(case, network, optimise(network, case.settings.solver, cores=CORES))


def optimum(network: Network) -> float:
    return -Highs(Problem.of(network).matrix).solve(Clock()).bound


def with_table(case: Case, name: str, table: pl.DataFrame) -> Network:
    changed = replace(case, tables={**case.tables, name: table})
    return prepare(changed, horizon_for(case.settings, AS_OF))


def rate_is_right(case: Case, best: float, row: Row) -> bool:
    """The lane gains just below its break-even and not just above. With none, it never does."""
    table = "freight_rates" if row["mode"] == "sea" else "inland_rates"
    lane = {name: row[name] for name in ("origin", "destination", "mode")}
    if row["mode"] == "sea":
        lane = {"source": row["origin"], "port": row["destination"]}
        lane["vessel_class"] = row["vessel_class"]

    def gains_at(rate: float) -> bool:
        rates = pl.when(**lane).then(rate).otherwise("rate").alias("rate")
        return (
            optimum(with_table(case, table, case.tables[table].with_columns(rates))) > best + NOISE
        )

    if (rate := row["break_even_rate"]) is None:
        return row["method"] == RESOLVED and not gains_at(0.0)
    return gains_at(rate / (1 + RATE_WITHIN)) and not gains_at(rate / (1 - RATE_WITHIN))


def premium_error(case: Case, best: float, row: Row) -> float:
    """Against a plan that has a firm contract for exactly that one cargo."""
    kt = case.tables["vessels"].filter(vessel_class=row["vessel_class"])["cargo_kt"].item()
    terms = {"contract": "extra", "min_kt": kt, "max_kt": kt, "input_file": "supply.csv"}
    supply = case.tables["supply"]
    extra = pl.DataFrame([{"source": row["source"], "grade": row["grade"]} | terms], supply.schema)
    network = with_table(case, "supply", pl.concat([supply, extra]))
    sailings = tuple(
        x
        for x in network.sailings
        if x.key.contract != "extra" or x.key.vessel_class == row["vessel_class"]
    )
    barrels = kt * 1000 * network.grades[row["grade"]].barrels_per_tonne
    truth = (optimum(replace(network, sailings=sailings)) - best) / barrels
    found = row["break_even_premium"]
    return float("inf") if found is None else float(abs(found - truth))


def central_europe() -> bool:
    baseline = planned("central-europe", monthly=False)
    began = time.monotonic()
    with open_pool(baseline.case.settings) as pool:
        rates = break_even_rates(baseline, pool).frame.to_dicts()
        values = crude_values(baseline, pool).frame.to_dicts()
    seconds, case, best = time.monotonic() - began, baseline.case, optimum(baseline.network)
    with ThreadPoolExecutor(CORES) as threads:
        right = sum(threads.map(partial(rate_is_right, case, best), rates))
        worst = max(threads.map(partial(premium_error, case, best), values))
    return verdict(
        right == len(rates) and worst <= PREMIUM_WITHIN and seconds <= 60,
        f"central-europe, annual: {right} of {len(rates)} break-even rates are within 3%, and "
        f"{len(values)} crude values within ${worst:.4f} a barrel (at most 0.05), "
        f"in {seconds:.1f} s (at most 60)",
    )


def national() -> bool:
    """With the default budget, of which each analysis has its share."""
    baseline = planned("national", monthly=True)
    began = time.monotonic()
    with open_pool(baseline.case.settings) as pool:
        limits, lanes, crudes = (
            question(baseline, pool).frame.filter(method=RESOLVED)
            for question in (marginal_values, break_even_rates, crude_values)
        )
    seconds, gains = time.monotonic() - began, limits.filter(pl.col("objective_change") > 0)
    return verdict(
        gains.height >= 50 and seconds <= 120,
        f"national, monthly: {gains.height} steps that gain (at least 50), taken in order of the "
        f"relaxation's value, {lanes.height} break-even rates and {crudes.height} crude values are "
        f"witnessed in {seconds:.1f} s (at most 120)",
    )


def verdict(is_met: bool, figures: str) -> bool:
    print(f"{'met' if is_met else 'MISSED'}: {figures}", flush=True)
    return is_met


def main() -> None:
    targets = {"central-europe": central_europe, "national": national}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=targets)
    only = parser.parse_args().only
    verdicts = [target() for name, target in targets.items() if only in (None, name)]
    sys.exit(not all(verdicts))


if __name__ == "__main__":
    main()
