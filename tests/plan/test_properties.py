"""What must hold on any network, tried on seeded random ones."""

import random
from itertools import product

import highspy
import pytest

import crudeplan
from tests.networks import random_tables, with_random_facts
from tests.support import write_case


@pytest.fixture
def solve(tmp_path_factory):
    def solved(tables, monthly=False, settings=""):
        case = crudeplan.load_case(write_case(tmp_path_factory.mktemp("case"), settings, **tables))
        return crudeplan.solve(case, monthly=monthly, as_of="2027-09-01")

    return solved


def best_inland(tables, arrivals):
    """The most that fixed arrivals can earn, from a linear program written apart from the model."""
    grades = {row["grade"]: row for row in tables["grades"]}
    limits = {row["name"]: row["max_kt"] for row in tables["capacities"] if "max_kt" in row}
    well = tables["supply"][-1]
    lp = highspy.Highs()
    lp.silent()
    nothing = lp.addVariable(0, 0)
    flows = [
        (lane, grade, lp.addVariable())
        for lane, grade in product(tables["inland_rates"], grades)
        if lane["grade"] in (None, grade, grades[grade]["family"])
        and (lane["origin"] != "Well" or grade == well["grade"])
    ]

    def total(among=grades, **cells):
        chosen = (v for lane, g, v in flows if g in among and cells.items() <= lane.items())
        return sum(chosen, start=1 * nothing)

    for site, grade in product(["P1", "P2", "H"], grades):
        leaving = total([grade], origin=site) - total([grade], destination=site)
        lp.addConstr(leaving == arrivals.get((site, grade), 0))
    for name in ("R1", "R2"):
        lp.addConstr(total(destination=name) <= limits[name])
    for name in ("P1", "P2"):
        lp.addConstr(total(origin=name) <= limits[name])
    lp.addConstr(total(line="Trunk") <= limits["Trunk"])
    lp.addConstr(total(origin="Well") <= well["max_kt"])
    sour = tables["capacities"][-1]["max_share"] * limits["R1"]
    lp.addConstr(total(["G2", "G3"], destination="R1") <= sour)

    margins = {(row.get("refinery"), row["grade"]): row["margin"] for row in tables["margins"]}
    earnings = 1 * nothing
    for lane, grade, flow in flows:
        per_tonne = -lane["rate"] - (well["premium"] if lane["origin"] == "Well" else 0)
        if (to := lane["destination"]) != "H":
            margin = margins.get((to, grade), margins[None, grades[grade]["family"]])
            per_tonne += margin * grades[grade]["yield"]
        earnings += 1000 * per_tonne * flow
    lp.maximize(earnings)
    feasible = lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return lp.getObjectiveValue() if feasible else -float("inf")


def brute_force(tables):
    supply = {row["source"]: row for row in tables["supply"]}
    cargo = {row["vessel_class"]: row["cargo_kt"] for row in tables["vessels"]}
    lanes, best = tables["freight_rates"], -float("inf")
    for counts in product(range(4), repeat=len(lanes)):
        lifted, arrivals, cost, large = dict.fromkeys(supply, 0), {}, 0, 0
        for lane, count in zip(lanes, counts, strict=True):
            kt, offer = count * cargo[lane["vessel_class"]], supply[lane["source"]]
            lifted[lane["source"]] += kt
            key = lane["port"], offer["grade"]
            arrivals[key] = arrivals.get(key, 0) + kt
            cost += kt * 1000 * (lane["rate"] + offer["premium"]) + count * (
                lane["extra_cost"] or 0
            )
            large += count * (lane["vessel_class"] == "Large")
        within_supply = all(kt <= supply[source]["max_kt"] for source, kt in lifted.items())
        if within_supply and large <= tables["vessels"][0]["max_voyages"]:
            best = max(best, best_inland(tables, arrivals) - cost)
    return best


@pytest.mark.parametrize("seed", range(15))
def test_the_optimum_equals_brute_force(solve, seed):
    tables = random_tables(seed)
    assert solve(tables).objective == pytest.approx(brute_force(tables), abs=0.01)


@pytest.mark.parametrize(("seed", "monthly"), [*product(range(6), [False, True])])
def test_relaxing_a_limit_never_lowers_the_optimum(solve, seed, monthly):
    tables, rng = random_tables(seed, monthly=monthly), random.Random(seed)
    before = solve(tables, monthly).objective
    cells = [
        (row, column)
        for table in tables.values()
        for row in table
        for column in ("max_kt", "max_voyages", "storage_kt")
        if row.get(column)
    ]
    for row, column in rng.sample(cells, 2):
        row[column] *= 2
        after = solve(tables, monthly).objective
        assert after >= before - 0.01
        before = after


@pytest.mark.parametrize(("seed", "monthly"), [*product(range(5), [False, True])])
def test_units_and_currencies_do_not_move_the_optimum(solve, seed, monthly):
    tables = random_tables(seed, monthly=monthly)
    dollars = solve(tables, monthly).objective
    cargo = {row["vessel_class"]: row["cargo_kt"] for row in tables["vessels"]}
    barrels = {row["grade"]: row["barrels_per_tonne"] for row in tables["grades"]}
    for row in tables["freight_rates"]:
        row |= {"rate": row["rate"] * 1000 * cargo[row["vessel_class"]], "per": "voyage"}
    for row in tables["inland_rates"]:
        row |= {"rate": row["rate"] * 80_000, "per": "kt", "currency": "INR"}
    for row in tables["supply"][:3]:
        row |= {"premium": f"{row['premium'] / barrels[row['grade']]:.14f}", "per": "bbl"}
    tables["exchange_rates"] = [{"base": "USD", "quote": "INR", "rate": 80}]
    assert solve(tables, monthly).objective == pytest.approx(dollars, abs=0.01)

    for name in ("margins", "supply", "freight_rates"):
        tables[name] = [row | {"currency": "USD"} for row in tables[name]]
    rupees = solve(tables, monthly, 'currency = "INR"').objective
    assert rupees == pytest.approx(dollars * 80, abs=0.8)


@pytest.mark.parametrize(("seed", "monthly"), [*product(range(4), [False, True])])
def test_the_order_of_rows_does_not_change_the_plan(solve, seed, monthly):
    tables = random_tables(seed, monthly=monthly)
    first = solve(tables, monthly)
    for table in tables.values():
        random.Random(seed).shuffle(table)
    second = solve(tables, monthly)
    for name in ("shipping_requirements", "inland_flows", "product_mix", "stock_levels"):
        assert getattr(first, name).equals(getattr(second, name))


@pytest.mark.parametrize("seed", range(10))
def test_no_facts_make_a_plan_infeasible(solve, seed):
    tables = with_random_facts(random_tables(seed, monthly=True), seed)
    assert solve(tables, monthly=True).status == "optimal"
