"""Each kind of limit, and how periods are read."""

import pytest

import crudeplan

PLENTY = "source,grade,max_kt\nField,light,9000"
CAPACITIES = "name,grade,period,min_kt,max_kt,max_share\n"
SUPPLY = "source,grade,period,min_kt,max_kt\n"
LOSS = "grade,margin,per\nlight,1,t"
#: No sea leg, so no whole cargoes: what is run is exactly what the limits allow.
BY_LAND = {
    "vessels": None,
    "freight_rates": None,
    "sites": "site,kind\nField,source\nJunction,hub\nWorks,refinery",
    "grades": "grade,family\nlight,sweet",
    "inland_rates": "origin,destination,mode,line,rate,per\n"
    "Field,Junction,pipeline,Trunk,2,t\nJunction,Works,pipeline,,1,t",
}


def crude(plan):
    return plan.plan_summary["crude_kt"].item()


@pytest.mark.parametrize(
    ("rows", "kt"),
    [
        ("Junction,,,,700,", 700),
        ("Trunk,,,,800,", 800),
        ("Trunk,sweet,,,600,", 600),
        ("Works,,,,3650,\nWorks,sweet,,,,0.4", 1460),
        ("Works,,,,3650,\nWorks,light,,,1000,0.4", 1000),
        ("Works,,,,3650,\nWorks,,2027,,730,\nWorks,,2028,,1,", 730),
        ("Works,,2027,,730,\nWorks,,monthly,,100,", 1200),
        ("Works,,,,3650,\nWorks,,2027-08,,10,", 3350),
        ("Works,,,,3650,\nWorks,,2027-08,,10,\nWorks,sweet,,,,0.5", 1675),
        ("Works,,,3650,3650,\nWorks,,2027-08,,10,", 3350),
        ("Works,,,,3650,\nWorks,,2027-08,5,,", 3650),
        ("Works,,,,3650,\nWorks,sweet,2027-08,,0,", 3340),
        ("Works,,2026,,1,", 9000),
    ],
)
@pytest.mark.parametrize("monthly", [False, True])
def test_capacities(plan, rows, kt, monthly):
    solved = plan(monthly=monthly, supply=PLENTY, capacities=CAPACITIES + rows, **BY_LAND)
    assert crude(solved) == pytest.approx(kt)


@pytest.mark.parametrize(
    ("rows", "kt"),
    [
        (",,900\n2027,,500", 500),
        (",,900\n2027,100,", 900),
        (",,900\nmonthly,,50", 600),
        (",,500\nmonthly,,50", 500),
        (",,900\nmonthly,,50\n2027-03,,0", 550),
        (",,900\n2027-03,,0", 900),
        ("2027-03,,70", 70),
        ("2026,,900", 0),
    ],
)
@pytest.mark.parametrize("monthly", [False, True])
def test_supply(plan, rows, kt, monthly):
    supply = SUPPLY + "\n".join(f"Field,light,{row}" for row in rows.splitlines())
    assert crude(plan(monthly=monthly, supply=supply, **BY_LAND)) == pytest.approx(kt)


def test_a_fiscal_year_takes_its_own_months(plan):
    capacities = CAPACITIES + "Works,,,,3660,\nWorks,,2028-02,,0,\nWorks,,2027-02,,0,"
    solved = plan(
        "2028-03-01", settings="year_starts = 4", supply=PLENTY, capacities=capacities, **BY_LAND
    )
    assert crude(solved) == pytest.approx(3660 - 290)


def test_a_port_takes_whole_cargoes_up_to_its_capacity(plan):
    solved = plan(capacities="name,max_kt\nHarbour,750")
    assert solved.utilization.filter(kind="port")["used", "binding"].rows() == [(700, "cargo")]


def test_twelve_months_add_up_to_a_capacity_that_the_last_cargo_just_fills(plan):
    assert crude(plan(capacities="name,max_kt\nHarbour,700")) == 700


def test_the_fleet_limits_voyages(plan):
    solved = plan(vessels="vessel_class,cargo_kt,max_voyages\nTanker,100,4")
    fleet = solved.utilization.filter(kind="fleet")["used", "unit", "utilization", "binding"]
    assert fleet.rows() == [(4, "voyages", 1, "max")]


@pytest.mark.parametrize(
    "tables",
    [
        {"supply": SUPPLY + "Field,light,,250,1050"},
        {"supply": SUPPLY + "Field,light,monthly,21,"},
        {"capacities": "name,min_kt,max_kt\nWorks,250,3650"},
    ],
)
def test_a_minimum_is_met_at_a_loss(plan, tables):
    assert plan(margins=LOSS, **tables).objective == pytest.approx(-3_000_000)


def test_a_case_with_no_limit_is_unbounded(plan):
    with pytest.raises(crudeplan.NoPlanError, match="Field"):
        plan(supply="source,grade\nField,light", capacities="name,min_kt\nWorks,1")
