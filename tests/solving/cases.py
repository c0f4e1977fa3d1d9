"""Networks for the solver's tests, and the plain model's word on them."""

import random
import shutil
from datetime import date

import polars as pl
import pulp

from benchmarks.generator import Size, generate
from benchmarks.refiner import Shape, generate_refiner
from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.model.formulation import formulate
from crudeplan.planning.preparation import prepare
from crudeplan.settings.solver import SolverSettings
from tests.networks import random_tables
from tests.support import CASES, write_case

EXACT = SolverSettings(gap=0)


def planned(folder, *, monthly=False, month=1):
    """The case and its network."""
    case = load_case(folder)
    horizon = horizon_for(case.settings, date(2027, month, 1), monthly=monthly)
    return case, prepare(case, horizon)


def rule_case(rule, folder):
    for layer in ("base", rule):
        shutil.copytree(CASES / "rules" / layer, folder, dirs_exist_ok=True)
    return folder


def refiner(folder, seed=1, *, full=True, month=11, sources=8):
    """The last months of a small inland refiner's year, from January's stock."""
    generate_refiner(Shape(sources, 2, 5, full), seed, folder)
    settings = folder / "settings.toml"
    settings.write_text(settings.read_text().replace("horizon_months = 13", ""))
    supply = pl.read_csv(folder / "supply.csv", infer_schema=False)
    supply.drop("min_kt").write_csv(folder / "supply.csv")
    return planned(folder, monthly=True, month=month)


def synthetic(folder, seed=1, *, monthly=False, month=1, size=(14, 3, 4, 6)):
    return planned(generate(Size(*size), seed, folder), monthly=monthly, month=month)


def random_case(folder, seed, *, monthly):
    """A small case in which the sour grades can mostly be pooled, and stock must be left over."""
    rng = random.Random(seed)
    tables = random_tables(seed, monthly=monthly)
    if seed % 4:
        tables["margins"][1:] = [
            {"grade": grade, "margin": rng.randint(25, 60), "per": "t"} for grade in ("G2", "G3")
        ]
    offered = {(row["source"], row["grade"]) for row in tables["supply"]}
    tables["supply"] += [
        {"source": source, "grade": grade, "max_kt": rng.randint(100, 400)}
        for source, grade in [("S1", "G2"), ("S1", "G3"), ("S2", "G3"), ("Well", "G2")]
        if (source, grade) not in offered
    ]
    if monthly and seed % 2:
        tables["stocks"] = [
            {"site": "H", "grade": grade, "month": "2027-10", "opening_kt": rng.randint(5, 30)}
            for grade in ("G2", "G3")
        ]
    return planned(write_case(folder, **tables), monthly=monthly, month=10 if monthly else 1)


def plain_optimum(network, gap=0):
    """The plain model's best objective, through PuLP alone."""
    model = formulate(network)
    model.problem.solve(pulp.HiGHS(msg=False, gapRel=gap))
    return -model.problem.objective.value() - model.fixed_cost
