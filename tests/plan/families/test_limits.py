"""Each kind of limit, and how periods are read."""

import pytest

import crudeplan
from tests.plan.by_hand import CARGO, LIFTINGS, at_sea, loadings, planning, shipped, warned

PLENTY = "source,grade,max_kt\nField,light,9000"
CAPACITIES = "name,grade,period,min_kt,max_kt,max_share\n"
SUPPLY = "source,grade,period,min_kt,max_kt\n"
OUTAGES = "name,first_day,last_day\n"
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


@pytest.mark.parametrize(
    ("outages", "rows", "kt"),
    [
        ("Works,2027-03-27,2027-04-05", "Works,,,3650,3650,", 3550),
        ("Works,2027-03-01,2027-03-10\nWorks,2027-03-06,2027-03-12", "Works,,,,3650,", 3530),
        ("Works,2027-03-27,2027-04-05", "Works,,,,3650,\nWorks,,2027-04,,200,", 3500),
        ("Trunk,2027-06-01,2027-06-15", "Trunk,,monthly,,100,", 1150),
        ("Field,2027-01-01,2027-12-31", "Works,,,,3650,", 0),
        ("Works,2027-08-01,2027-08-20", "Works,,,3000,3650,\nWorks,,2027-08,0,,", 3450),
        ("Works,2027-10-01,2027-10-31", "Works,,,,3650,\nWorks,,2027-10,150,200,", 3340),
        ("Works,2027-08-01,2027-08-20", "Works,light,,,3650,\nWorks,light,2027-08,0,,", 3450),
    ],
)
@pytest.mark.parametrize("monthly", [False, True])
def test_an_outage_takes_its_share_of_a_month(plan, monthly, outages, rows, kt):
    tables = {"capacities": CAPACITIES + rows, "outages": OUTAGES + outages}
    assert crude(plan(monthly=monthly, supply=PLENTY, **tables, **BY_LAND)) == pytest.approx(kt)


@pytest.mark.parametrize("monthly", [False, True])
def test_a_shut_source_loads_nothing_and_owes_nothing(plan, monthly):
    tables = {
        "supply": SUPPLY + "Field,light,monthly,100,100",
        "outages": OUTAGES + "Field,2027-06-20,2027-09-30",
    }
    assert crude(plan(monthly=monthly, **tables)) == 900
    released = planning(outages="capacities-only")
    assert crude(plan(monthly=monthly, settings=released, **tables)) == 1200


@pytest.mark.parametrize(
    ("as_of", "lead_days", "last_day", "loads"),
    [
        ("15", 0, "30", False),
        ("01", 11, "30", False),
        ("01", 10, "30", True),
        ("15", 0, "29", True),
    ],
)
def test_a_source_with_no_open_day_left_loads_no_ship(plan, as_of, lead_days, last_day, loads):
    outages = f"{OUTAGES}Field,2027-11-12,2027-11-{last_day}"
    solved = plan(f"2027-11-{as_of}", True, None, planning(lead_days=lead_days), outages=outages)
    assert ("2027-11" in loadings(solved)) == loads == warned(solved, "as much as ever")


@pytest.mark.parametrize(
    ("last_day", "kt", "said"),
    [
        ("20", 110, None),
        ("20", 200, "at the usual rate, the others could pass 110 kt"),
        ("31", 200, "is not used: Works is shut for all of Aug 2027 (outages.csv, row 2)"),
    ],
)
def test_a_months_own_maximum_is_set_against_its_open_days(plan, last_day, kt, said):
    tables = {
        "capacities": f"{CAPACITIES}Works,,,,3650,\nWorks,,2027-08,,{kt},",
        "outages": f"{OUTAGES}Works,2027-08-01,2027-08-{last_day}",
    }
    found = map(str, plan(monthly=True, **tables).warnings)
    assert [x.startswith("capacities.csv, row 3") and said in x for x in found] == [True] * bool(
        said
    )


def test_the_released_rule_lets_a_months_row_cancel_an_outage(plan):
    tables = {
        "capacities": CAPACITIES + "Works,,,,3650,\nWorks,,2027-08,0,,",
        "outages": OUTAGES + "Works,2027-08-01,2027-08-20",
    }
    released = planning(outages="capacities-only")
    assert crude(plan(settings=released, supply=PLENTY, **tables, **BY_LAND)) == pytest.approx(3650)


@pytest.mark.parametrize(
    ("counted_on", "years"),
    [("arrival", [(3660, 3660), (500, 700)]), ("loading", [(3660, 3660), (210, 700)])],
)
def test_a_part_of_a_year_has_its_share_give_or_take_a_cargo(plan, counted_on, years):
    """To February's end is 60 of 366 days. By loading, nothing can count after January's 31."""
    solved = plan(
        "2027-12-01",
        True,
        settings=planning(horizon_months=3),
        supply=f"source,grade,min_kt,max_kt,counted_on\nField,light,3660,3660,{counted_on}",
        freight_rates=at_sea(30),
        capacities="name,max_kt\nWorks,4000",
        liftings=f"{LIFTINGS}{CARGO}2027-03-01,2027-03-31,3660,",
        vessels="vessel_class,cargo_kt,max_voyages\nTanker,100,40",
    )
    assert solved.contract_status["min_kt", "max_kt"].rows() == list(map(pytest.approx, years))
    assert solved.utilization.filter(kind="fleet")["capacity"].to_list() == [40, 7]
    assert ("2027-12" in loadings(solved)) == (counted_on == "arrival")


@pytest.mark.parametrize(
    "tables",
    [
        {"capacities": "name,period,max_kt\nWorks,2027,3650"},
        {"supply": SUPPLY + "Field,light,2027,,900\nField,light,monthly,,200"},
    ],
)
def test_a_limit_that_is_left_open_in_a_later_year_is_an_error(plan, tables):
    with pytest.raises(crudeplan.CaseError, match=r"row 2, column period: .* none for 2028"):
        plan("2027-12-01", True, settings=planning(horizon_months=2), **tables)


def test_a_months_minimum_lapses_where_the_lead_days_leave_no_time(plan):
    supply = SUPPLY + "Field,light,monthly,100,100"
    solved = plan("2027-11-10", True, settings=planning(lead_days=25), supply=supply)
    assert loadings(solved) == {"2027-12": 1}
    assert warned(solved, "the minimum on light from Field lapses in Nov")


@pytest.mark.parametrize(
    ("case", "breach"),
    [
        ({"supply": SUPPLY + "Field,light,,,199"}, "from Field is 200 kt, above"),
        ({"supply": SUPPLY + "Field,light,,201,"}, "below its minimum"),
        ({"supply": SUPPLY + "Field,light,2026,,"}, "limit of 0"),
        ({"supply": SUPPLY + "Field,light,monthly,,99"}, "from Field in Nov 2027"),
        (
            {"supply": SUPPLY + "Field,light,,3660,", "settings": planning(horizon_months=3)},
            "from Field in 2028 is 0 kt, below its minimum of 210",
        ),
        ({"capacities": CAPACITIES + "Harbour,,,,365,"}, "into Harbour"),
        ({"capacities": CAPACITIES + "Works,,,,1825,"}, "row 2: crude run at Works in Nov 2027"),
        ({"capacities": CAPACITIES + "Works,,,365,,"}, "Dec 2027 is 0 kt, below"),
        (
            {"capacities": CAPACITIES + "Works,,,,3650,\nWorks,light,,,,0.5"},
            "row 3: light run at Works in Nov 2027 is 200 kt, above its limit of 150",
        ),
        ({"outages": OUTAGES + "Works,2027-11-20,2027-12-05"}, "above its limit of 190"),
        ({"outages": OUTAGES + "Harbour,2027-11-01,2027-11-30"}, "above its limit of 0"),
        (
            {"outages": OUTAGES + "Field,2027-11-05,2027-11-30", "as_of": "2027-11-05"},
            "no open day",
        ),
        ({"outages": OUTAGES + "Field,2027-11-01,2027-11-30"}, "above its limit of 0"),
        (
            {
                "capacities": CAPACITIES + "Works,,,,3650,\nWorks,,2027-11,0,,",
                "outages": OUTAGES + "Works,2027-11-20,2027-12-05",
            },
            "above its limit of 190",
        ),
        ({"vessels": "vessel_class,cargo_kt,max_voyages\nTanker,100,1"}, "fleet"),
    ],
)
def test_the_verifier_finds_each_breach(breaches, case, breach):
    assert breach in breaches(shipped({"2027-11": 2}), **case)


@pytest.mark.parametrize(("until", "kt"), [("2027-12-31", 300), ("2028-01-15", 600)])
def test_minimums_lapse_where_the_horizon_rolls_on_beyond_every_margin(plan, until, kt):
    solved = plan(
        "2027-12-01",
        True,
        settings=planning(horizon_months=4),
        margins=f"grade,margin,per,valid_to\nlight,50,t,{until}",
        capacities="name,min_kt,max_kt\nWorks,1000,3650",
        supply=SUPPLY + "Field,light,,300,\nField,light,2028,3000,\nField,light,monthly,100,",
    )
    assert crude(solved) == kt
    assert warned(solved, "so nothing is run from then to Mar 2028")
    assert not warned(solved, "has no margin")


def test_an_exact_commitment_gives_way_where_a_small_ship_has_put_it_out_of_reach(plan):
    """After 85 kt, cargoes of 100 and 85 kt come no nearer to 300 than 285."""
    solved = plan(
        "2027-11-01",
        True,
        supply=SUPPLY + "Field,light,,300,300",
        vessels="vessel_class,cargo_kt\nTanker,100\nCoaster,85",
        freight_rates=at_sea(0) + "\nField,Harbour,Coaster,1e6,voyage,0",
        liftings=LIFTINGS + "Field,Harbour,Coaster,light,2027-03-01,2027-03-05,84,",
    )
    assert solved.contract_status["min_kt", "planned_kt", "shortfall_kt"].row(0) == (300, 200, 15)
    assert warned(solved, "light from Field ends 15 kt short of its minimum")
