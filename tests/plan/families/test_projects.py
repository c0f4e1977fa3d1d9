"""Projects. Crude comes overland without limit, and each tonne that is run earns 48."""

import random
from itertools import product

import highspy
import pytest

import crudeplan
from crudeplan.decisions import ProjectKey
from tests.plan.by_hand import part, shipped
from tests.support import write_case

OVERLAND = {
    "supply": "source,grade\nField,light",
    "freight_rates": None,
    "inland_rates": "origin,destination,mode,line,rate,per\nField,Works,pipeline,Trunk,2,t",
}
PROJECTS = "project,name,added_kt,annual_cost,group,build,ready\n"
CAPACITIES = "name,grade,period,max_kt,max_share\nWorks,,,3650,\n"


@pytest.mark.parametrize(
    ("rows", "capacities", "built", "added_kt", "cost"),
    [
        ("A,Works,365,17e6,,,", "", "A", 365, 17e6),
        ("A,Works,365,18e6,,,", "", "", 0, 0),
        ("A,Works,365,18e6,,yes,", "", "A", 365, 18e6),
        ("A,Works,365,1,,no,", "", "", 0, 0),
        ("A,Works,365,1e6,,,\nB,Works,730,2e6,,,", "", "AB", 1095, 3e6),
        ("A,Works,365,1e6,g,,\nB,Works,730,2e6,g,,", "", "B", 730, 2e6),
        ("A,Works,365,1e6,,,2027-12", "", "A", 31, 1e6),
        ("A,Works,365,1e6,,,", "Trunk,,,3650,", "", 0, 0),
        ("A,Works,365,1e6,,,\nA,Trunk,365,2e6,,,", "Trunk,,,3650,", "A", 365, 3e6),
        ("A,Works,365,1e6,,,", "Works,,2027-12,310,", "A", 334, 1e6),
        ("A,Works,3650,1e6,,,", "Works,light,,,0.6", "A", 730, 1e6),
        ("A,Works,3650,1e6,,,", "Works,light,,4000,0.6", "A", 350, 1e6),
    ],
)
def test_what_is_built(plan, rows, capacities, built, added_kt, cost):
    solved = plan(projects=PROJECTS + rows, capacities=CAPACITIES + capacities, **OVERLAND)
    assert "".join(solved.project_choices.filter("built")["project"]) == built
    assert part(solved, "project_cost") == cost
    assert solved.objective == pytest.approx((3650 + added_kt) * 48_000 - cost)


def test_a_monthly_plan_has_only_what_is_decided_and_does_not_pay(plan):
    projects = PROJECTS + "A,Works,365,1e6,,yes,2027-12\nB,Works,365,0,,,"
    solved = plan("2027-11-01", True, projects=projects, **OVERLAND)
    assert solved.product_mix["crude_kt"].to_list() == pytest.approx([300, 341])
    assert part(solved, "project_cost") == 0


def least_cost(opened, sizes, demands, rates):
    """Of serving every demand from these depots: a transport problem."""
    lp = highspy.Highs()
    lp.silent()
    flows = {lane: lp.addVariable() for lane in product(opened, demands)}
    for depot in opened:
        lp.addConstr(sum(flows[depot, works] for works in demands) <= sizes[depot])
    for works, kt in demands.items():
        lp.addConstr(sum(flows[depot, works] for depot in opened) == kt)
    lp.minimize(sum(1000 * rates[lane] * flow for lane, flow in flows.items()))
    return lp.getObjectiveValue()


@pytest.mark.parametrize("seed", range(3))
def test_warehouse_location_equals_brute_force(tmp_path, seed):
    between = random.Random(seed).randint
    sizes = {f"D{n}": between(150, 400) for n in range(5)}
    rents = {depot: between(5, 20) * 100_000 for depot in sizes}
    demands = {f"W{n}": between(30, 110) for n in range(7)}
    rates = {lane: between(1, 20) for lane in product(sizes, demands)}
    choices = (
        [depot for depot, is_open in zip(sizes, flags, strict=True) if is_open]
        for flags in product([False, True], repeat=len(sizes))
    )
    best = min(
        sum(map(rents.get, opened)) + least_cost(opened, sizes, demands, rates)
        for opened in choices
        if sum(map(sizes.get, opened)) >= sum(demands.values())
    )

    kinds = {"Field": "source"} | dict.fromkeys(sizes, "hub") | dict.fromkeys(demands, "refinery")
    lanes = {("Field", depot): 0 for depot in sizes} | rates
    folder = write_case(
        tmp_path,
        sites=[{"site": site, "kind": kind} for site, kind in kinds.items()],
        grades="grade\nlight",
        margins="grade,margin,per\nlight,0,t",
        supply="source,grade\nField,light",
        capacities=[
            {"name": name, "min_kt": kt, "max_kt": kt}
            for name, kt in (dict.fromkeys(sizes, 0) | demands).items()
        ],
        inland_rates=[
            {"origin": origin, "destination": to, "mode": "road", "rate": rate, "per": "t"}
            for (origin, to), rate in lanes.items()
        ],
        projects=[
            {"project": depot, "name": depot, "added_kt": kt, "annual_cost": rents[depot]}
            for depot, kt in sizes.items()
        ],
    )
    solved = crudeplan.solve(crudeplan.load_case(folder), as_of="2027-01-01")
    assert solved.objective == pytest.approx(-best)


@pytest.mark.parametrize(
    ("rows", "built", "breach"),
    [
        ("A,Works,100,1,,,", {}, "is 200 kt, above its limit of 100"),
        ("A,Works,100,1,,,2027-02", {"A": 1}, "above its limit of 191.5"),
        ("A,Works,100,1,,,", {"A": 0.5}, "0.5 of A is built"),
        ("A,Works,100,1,,no,", {"A": 1}, "A is built, but its build is no"),
        ("A,Works,100,1,,yes,", {}, "A is not built, but its build is yes"),
        ("A,Works,50,1,g,,\nB,Works,50,1,g,,", {"A": 1, "B": 1}, "more than one project of"),
    ],
)
def test_the_verifier_finds_each_breach(breaches, rows, built, breach):
    decisions = shipped({None: 2}) | {"projects": {ProjectKey(x): n for x, n in built.items()}}
    tables = {"projects": PROJECTS + rows, "capacities": "name,max_kt\nWorks,100"}
    assert breach in breaches(decisions, monthly=False, **tables)
