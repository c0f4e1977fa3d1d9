"""One small synthetic case for each rule, with optima from an independent textbook model."""

import csv
import shutil

import pytest

import crudeplan
from tests.support import CASES, EUROPE

RULES = CASES / "rules"
with (RULES / "optima.csv").open(encoding="utf-8") as file:
    OPTIMA = list(csv.DictReader(file))


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: "{case}-{plan}-{as_of}".format(**row))
def test_the_optimum(tmp_path, row):
    for layer in ("base", row["case"]):
        shutil.copytree(RULES / layer, tmp_path, dirs_exist_ok=True)
    case, monthly = crudeplan.load_case(tmp_path), row["plan"] == "monthly"
    plan = crudeplan.solve(case, as_of=row["as_of"], monthly=monthly, gap=0)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(float(row["objective"]), abs=0.05)


@pytest.mark.parametrize(
    ("folder", "objective"),
    [(CASES / "central-europe", 833_364_279.98), (EUROPE, 803_812_423.36)],
)
def test_a_european_refiners_year(folder, objective):
    plan = crudeplan.solve(crudeplan.load_case(folder), as_of="2026-12-01", year=2027, gap=0)
    assert plan.objective == pytest.approx(objective, abs=0.05)
