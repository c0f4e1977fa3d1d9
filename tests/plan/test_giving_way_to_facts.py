"""Facts never leave a monthly plan without a plan. The refinery runs 10 kt a day."""

import pytest

import crudeplan
from crudeplan.decisions import LimitKey
from tests.plan.by_hand import (
    CARGO,
    LIFTINGS,
    SITES,
    STOCKS,
    at_sea,
    part,
    period,
    planning,
    shipped,
    warned,
)

SUPPLY = "source,grade,period,min_kt,max_kt\nField,light,"
MIN_RUN = "name,min_kt,max_kt\nWorks,1825,3650"
PIPED = {
    "freight_rates": None,
    "inland_rates": "origin,destination,mode,rate,per\nField,Works,pipeline,2,t",
    "supply": f"{SUPPLY},84,84\nField,light,monthly,7,7",
}


def lifted(kt):
    return f"{LIFTINGS}{CARGO}2027-03-01,2027-03-06,{kt},"


def total(plan):
    return sum(plan.contract_status["lifted_kt", "fixed_kt", "planned_kt"].row(0))


@pytest.mark.parametrize(
    ("limits", "kt", "settings", "reached", "said"),
    [
        ("400,440", 93, "", 393, "ends 7 kt short of its minimum of 400"),
        ("400,400", 107, "", 407, "ends 7 kt over its maximum of 400"),
        ("400,400", 50, "", 350, "ends 50 kt short"),
        ("400,400", 107, planning(contract_maximums="firm"), 307, "ends 93 kt short"),
    ],
)
def test_a_contract_ends_as_near_its_limits_as_it_can(plan, limits, kt, settings, reached, said):
    solved = plan(
        "2027-10-01", True, None, settings, supply=f"{SUPPLY},{limits}", liftings=lifted(kt)
    )
    assert total(solved) == reached
    [fault] = map(str, solved.warnings)
    assert fault.startswith("supply.csv, row 2") and said in fault
    assert fault.endswith("the facts in liftings.csv, row 2")


@pytest.mark.parametrize("kt", [6.9, 7.1])
def test_the_year_gives_way_to_a_receipt_and_the_months_hold(plan, kt):
    receipts = f"source,grade,month,received_kt\nField,light,2027-01,{kt}"
    solved = plan("2027-02-01", True, receipts=receipts, **PIPED)
    assert solved.inland_flows["flow_kt"].to_list() == pytest.approx([7] * 11)
    assert warned(solved, "ends 0.1 kt") and warned(solved, "receipts.csv, row 2")


def test_limits_that_conflict_only_in_a_month_gone_stop_no_plan(plan):
    receipts = "source,grade,month,received_kt\nField,light,2027-01,6.5"
    capacities = "name,period,max_kt\nWorks,,3650\nWorks,2027-01,6.5"
    tables = PIPED | {"supply": f"{SUPPLY},80,84\nField,light,monthly,7,7\nField,light,2027-02,8,8"}
    solved = plan("2027-02-01", True, receipts=receipts, capacities=capacities, **tables)
    assert warned(solved, "ends 0.5 kt over its maximum of 84")


def test_a_months_minimum_gives_way_to_its_own_light_cargo(plan):
    liftings = f"{LIFTINGS}{CARGO}2027-11-02,2027-11-04,93,"
    solved = plan("2027-11-01", True, supply=f"{SUPPLY}monthly,100,100", liftings=liftings)
    assert part(solved, "crude_kt") == 193
    assert warned(solved, "light from Field in Nov 2027 ends 7 kt short")


def test_a_ship_that_slips_into_next_year_is_named_first(plan):
    solved = plan(
        "2027-12-20",
        True,
        settings=planning(lead_days=10, horizon_months=3),
        supply=f"{SUPPLY},200,300",
        freight_rates=at_sea(5),
        liftings=f"{lifted(100)}\n{CARGO}2027-12-19,2028-01-01,,",
    )
    assert solved.contract_status["shortfall_kt"].to_list() == [100, 0]
    assert warned(solved, "out of reach after the facts in liftings.csv, row 3")


def test_unround_cargoes_against_an_exact_contract_still_end_in_a_plan(plan):
    sizes = {"A": 81.37, "B": 132.113, "C": 271.7, "D": 64.31}
    solved = plan(
        "2027-12-01",
        True,
        supply=f"{SUPPLY},1200,1200",
        capacities="name,max_kt\nWorks,80000",
        vessels="\n".join(
            ["vessel_class,cargo_kt\nTanker,100", *(f"{c},{kt}" for c, kt in sizes.items())]
        ),
        freight_rates="\n".join([at_sea(0), *(f"Field,Harbour,{c},1e6,voyage,0" for c in sizes)]),
        liftings=lifted(93.3),
    )
    assert total(solved) == pytest.approx(1200, abs=0.5)


def test_a_minimum_run_waits_for_the_first_cargo(plan):
    solved = plan(
        "2027-01-01", True, capacities=MIN_RUN, freight_rates=at_sea(30), supply=f"{SUPPLY},,9000"
    )
    assert solved.product_mix["month"].n_unique() == 11
    assert warned(solved, "crude run at Works in Jan 2027 ends 155 kt short of its minimum of 155")


def test_a_low_count_cuts_the_run_and_neither_the_heel_nor_a_maximum(plan):
    solved = plan(
        "2027-12-01",
        True,
        capacities=MIN_RUN,
        sites=SITES + "Harbour,port,400,30,",
        stocks=STOCKS + "Harbour,light,2027-12,60",
        supply=f"{SUPPLY},,1050",
        liftings=lifted(900),
    )
    assert (part(solved, "crude_kt"), solved.stock_levels["closing_kt"].sum()) == (130, 30)
    assert warned(solved, "ends 25 kt short") and warned(solved, "stocks.csv, row 2")


def test_a_minimum_run_gives_way_to_an_outage_on_the_way_in_a_plan_that_is_being_lived(plan):
    tables = {
        "capacities": MIN_RUN,
        "supply": f"{SUPPLY},,9000",
        "outages": "name,first_day,last_day\nHarbour,2027-11-01,2027-11-30",
    }
    solved = plan("2027-10-01", True, liftings=lifted(100), **tables)
    assert warned(solved, "Nov 2027 ends 150 kt short") and warned(solved, "outages.csv, row 2")
    with pytest.raises(crudeplan.NoPlanError):
        plan("2027-10-01", True, **tables)


def test_a_commitment_gives_way_where_anothers_late_ship_has_its_berth(plan):
    solved = plan(
        "2027-12-01",
        True,
        grades="grade\nlight\nheavy",
        margins="grade,margin,per\nlight,50,t\nheavy,50,t",
        supply=f"{SUPPLY},,900\nField,heavy,monthly,100,100",
        capacities="name,period,max_kt\nHarbour,monthly,150",
        liftings=f"{LIFTINGS}{CARGO}2027-11-25,2027-12-02,,",
    )
    assert warned(solved, "heavy from Field in Dec 2027 ends 100 kt short")


def test_a_contract_that_was_left_too_late_gives_way_if_the_year_is_recorded(plan):
    tables = {
        "grades": "grade\nlight\nheavy",
        "margins": "grade,margin,per\nlight,50,t\nheavy,50,t",
        "supply": f"{SUPPLY},,900\nField,heavy,,500,",
    }
    assert warned(plan("2027-12-01", True, liftings=lifted(100), **tables), "ends 200 kt short")
    with pytest.raises(crudeplan.NoPlanError):
        plan("2027-12-01", True, **tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"supply": f"{SUPPLY},24000,26000"},
        {"supply": f"{SUPPLY},,250\nField,light,monthly,100,"},
        {"supply": f"{SUPPLY},,200", "capacities": MIN_RUN},
        {"capacities": "name,period,min_kt,max_kt\nWorks,2027-11,250,\nHarbour,2027-11,,100"},
        {
            "supply": f"{SUPPLY},,200",
            "capacities": MIN_RUN,
            "sites": SITES + "Harbour,port,2000,,",
            "stocks": STOCKS + "Harbour,light,2027-01,0\nHarbour,light,2027-10,20",
        },
        {"liftings": None, "supply": f"{SUPPLY},410,440"},
    ],
)
def test_limits_that_contradict_one_another_still_have_no_plan(plan, tables):
    given = {"liftings": lifted(93), "freight_rates": at_sea(20)} | tables
    with pytest.raises(crudeplan.NoPlanError, match="These limits cannot all hold"):
        plan("2027-10-01", True, **given)


@pytest.mark.parametrize(
    ("tables", "waiver", "is_honoured"),
    [
        ({"supply": f"{SUPPLY},300,"}, ("min", "supply", "Field", "light", None, None), False),
        ({"supply": f"{SUPPLY},,150"}, ("max", "supply", "Field", "light", None, None), False),
        ({"capacities": MIN_RUN}, ("min", "refinery", "Works", None, None, "2027-12"), False),
        (
            {"capacities": MIN_RUN, "liftings": lifted(93)},
            ("min", "refinery", "Works", None, None, "2027-12"),
            True,
        ),
    ],
)
def test_the_verifier_honours_a_waiver_only_beside_a_reason(breaches, tables, waiver, is_honoured):
    key = LimitKey(*waiver[:-1], period(waiver[-1]))
    found = breaches(shipped({"2027-11": 2}), waivers={key: 200 * (key.kind == "supply")}, **tables)
    assert (found == "") == is_honoured


def test_a_contract_shows_its_real_terms_and_what_is_owed_after_the_plan(plan):
    """December's loadings would arrive in January, so the plan owes 334/365 × 2,400 − 100."""
    solved = plan(
        "2027-01-01",
        True,
        margins="grade,margin,per\nlight,1,t",
        supply="source,grade,min_kt,max_kt,counted_on\nField,light,2400,2600,loading",
        freight_rates=at_sea(17),
    )
    shown = "contract_min_kt", "contract_max_kt", "planned_kt", "owed_later_kt"
    assert solved.contract_status[shown].row(0) == (2400, 2600, 2100, 300)
