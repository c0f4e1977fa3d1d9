"""The search on seeded cases that use most columns, and on the example."""

import random
from datetime import date, timedelta

import pytest

import crudeplan
from crudeplan.examples import example_folder
from crudeplan.scheduling.search import strategy
from tests.networks import random_tables, with_random_facts
from tests.support import write_case

SETTINGS = "[cargo_schedule]\nmonths = 2\n[planning]\ncrude_price = 75\ninterest = 0.08"


def random_case(folder, seed):
    """With berths, minimums, outages, blend limits and facts, many of which cannot be met."""
    rng = random.Random(seed)
    tables = random_tables(seed, monthly=True)
    for site in tables["sites"]:
        site["berths"] = rng.choice([None, 1, 2])
        if site["kind"] == "port" or (site["kind"] == "refinery" and rng.random() < 0.5):
            site |= {"storage_kt": 250, "min_stock_kt": rng.choice([None, None, 20])}
    for vessel in tables["vessels"]:
        vessel |= {"discharge_days": rng.randint(1, 3), "demurrage": rng.choice([None, 40_000])}
    tables["tanks"] = [{"site": "P1", "grade": "sour", "storage_kt": 200}]
    tables["quality_limits"] = [{"name": "R2", "property": "sour", "max": rng.choice([0.7, 1])}]
    tables["outages"] = [
        {
            "name": name,
            "first_day": (first := date(2027, 9, 1) + timedelta(rng.randrange(60))),
            "last_day": first + timedelta(rng.randrange(9)),
        }
        for name in rng.sample(["S1", "P1", "P2", "H", "Trunk", "R1", "R2", "Well"], 3)
    ]
    tables = with_random_facts(tables, seed) if seed % 3 else tables
    return crudeplan.load_case(write_case(folder, SETTINGS, **tables))


@pytest.mark.parametrize("seed", [1, 2, 3, 6, 11, 14])
def test_a_random_plan_gets_a_verified_schedule_by_the_search_for_large_cases(
    tmp_path, monkeypatch, seed
):
    monkeypatch.setattr(strategy, "_SMALL", 0)
    monkeypatch.setattr(strategy, "_LARGE", 0)
    schedule = crudeplan.schedule(random_case(tmp_path, seed), as_of="2027-09-01", gap=0.05)
    [found] = schedule.schedule_summary.to_dicts()
    missed = schedule.schedule_notes.filter(kind="minimum")["amount"].sum()
    assert missed == pytest.approx(found["shortfall_kt_days"], abs=0.1)
    assert schedule.schedule_notes.filter(kind="waiting")["amount"].sum() == found["waiting_days"]
    cut = schedule.schedule_notes.filter(kind="runs")["amount"].sum()
    assert cut >= found["planned_kt"] - found["run_kt"] - 0.3


def test_the_example_runs_all_its_plan_with_no_waiting():
    case = crudeplan.load_case(example_folder("indian-oil"))
    schedule = crudeplan.schedule(case, as_of="2027-01-01")
    assert schedule.plan.objective == pytest.approx(889_098_162.50)
    [found] = schedule.schedule_summary.to_dicts()
    assert (found["run_kt"], found["demurrage"]) == pytest.approx((found["planned_kt"], 0))


@pytest.mark.parametrize("day", ["2026-12-25", "2027-03-31", "2027-06-15", "2028-02-29"])
def test_the_example_runs_all_its_plan_on_any_date(day):
    schedule = crudeplan.schedule(crudeplan.load_case(example_folder("indian-oil")), as_of=day)
    [found] = schedule.schedule_summary.to_dicts()
    assert found["run_kt"] == pytest.approx(found["planned_kt"])
    assert found["lost_margin"] + found["demurrage"] < 0.02 * found["margin"]
    assert not schedule.schedule_notes["message"].str.contains("is dry").any()
