from datetime import date

import pytest

from crudeplan.diagnosis.iis import least_easing
from crudeplan.errors import NoPlanError
from crudeplan.planning.steps import best_solution
from crudeplan.solving.clock import Clock
from crudeplan.solving.problem import Problem
from tests.analysis.asking import baseline_of, priced
from tests.support import EUROPE, copy_case, small_case

TANKS = "site,kind,storage_kt,min_stock_kt,closing_stock_kt\nField,source,,,\nWorks,refinery,,,\n"
SLOW_SHIP = "source,port,vessel_class,rate,per,voyage_days\nField,Harbour,Tanker,1000000,voyage,30"


def why(folder, **options):
    case, network = priced(folder, **options)
    with pytest.raises(NoPlanError) as raised:
        best_solution(case, network)
    print(raised.value)
    return str(raised.value)


def conflict_in(text):
    return text.split("cannot all hold:\n")[1].split("\nThe smallest")[0].splitlines()


def test_refineries_that_must_run_full(tmp_path):
    folder = copy_case("indian-oil", tmp_path / "case")
    (folder / "scenarios" / "full").mkdir(parents=True)
    (folder / "scenarios" / "full" / "capacities.csv").write_text(
        "name,min_kt\nKoyali,15000\nMathura,9000\nPanipat,15000\n"
    )
    text = why(folder, scenarios=["full"])
    assert "the refineries must run 39,000 kt, but whole cargoes bring at most 35,595 kt" in text
    assert len(conflict_in(text)) == 7
    assert "run at Mathura: at least 9,000 kt (scenarios/full/capacities.csv, row 3)" in text
    assert "sweet from West Africa: at most 17,000 kt (supply.csv, row 3)" in text


def test_a_conflict_of_whole_cargoes_only_and_both_ways_out(tmp_path):
    def case(name, least, most):
        return small_case(
            tmp_path / name, supply=f"source,grade,min_kt,max_kt\nField,light,{least},{most}"
        )

    text = why(case("a", 1010, 1050))
    assert "Part cargoes would fit, but ships sail full" in text
    assert len(conflict_in(text)) == 2
    assert (
        "lower the minimum on light from Field from 1,010 to 1,000 kt (supply.csv, row 2)" in text
    )
    assert "raise the limit on light from Field from 1,050 to 1,100 kt (supply.csv, row 2)" in text
    assert baseline_of(case("b", 1000, 1050)).solution.status == "optimal"
    assert baseline_of(case("c", 1010, 1100)).solution.status == "optimal"


def test_too_few_ships(tmp_path):
    tables = {
        "vessels": "vessel_class,cargo_kt,max_voyages\nTanker,100,3",
        "capacities": "name,min_kt,max_kt\nWorks,450,3650",
    }
    text = why(small_case(tmp_path, **tables), monthly=False)
    assert "Works must run 450 kt, but whole cargoes bring at most 300 kt" in text
    assert "the Tanker fleet from 3 to 5 voyages (vessels.csv, row 2)" in text


def test_a_minimum_stock_that_no_ship_can_bring(tmp_path):
    tables = {
        "sites": TANKS + "Harbour,port,500,50,",
        "supply": "source,grade,max_kt\nField,light,0",
    }
    text = why(small_case(tmp_path, freight_rates=SLOW_SHIP, **tables), monthly=True)
    assert "Harbour must hold 50 kt in" in text
    assert "at least 50 kt (sites.csv, row 4)" in conflict_in(text)[0]


def test_a_closing_stock_beyond_the_supply(tmp_path):
    text = why(small_case(tmp_path, sites=TANKS + "Harbour,port,2000,,1500"), monthly=True)
    assert "Harbour must hold 1,500 kt in Dec 2027, but whole cargoes bring at most 1,000" in text
    assert "the closing stock" in text


def test_a_rows_months_are_one_line(tmp_path):
    folder = small_case(tmp_path, capacities="name,min_kt,max_kt\nWorks,3000,3650")
    assert conflict_in(why(folder, monthly=True)) == [
        "  - crude run at Works: at least 3,000 kt over 12 months (capacities.csv, row 2)",
        "  - light from Field: at most 1,050 kt (supply.csv, row 2)",
    ]


@pytest.mark.parametrize("monthly", [False, True])
def test_an_unbounded_case_names_what_lacks_a_limit(tmp_path, monthly):
    folder = small_case(tmp_path, supply="source,grade\nField,light", capacities="name,max_kt")
    text = why(folder, monthly=monthly)
    assert "the case is unbounded" in text
    assert "light from Field to Harbour by Tanker (freight_rates.csv, row 2)" in text
    assert "run at Works" in text


OVERLAND = {
    "freight_rates": None,
    "inland_rates": "origin,destination,mode,rate,per\nField,Works,pipeline,2,t",
}


def test_the_remedy_is_named(tmp_path):
    folder = small_case(tmp_path, supply="source,grade,min_kt\nField,light,3000", **OVERLAND)
    december = {"monthly": True, "as_of": date(2027, 12, 1)}
    assert why(folder, **december).endswith("overland this year, record it in receipts.")
    (folder / "receipts.csv").write_text("source,grade,month,received_kt\nField,light,2027-05,2000")
    (folder / "supply.csv").write_text("source,grade,min_kt\nField,light,30000")
    assert why(folder, **december).endswith("at a price, give it a shortfall_cost.")


def test_a_quality_limit_that_keeps_a_refinery_below_its_minimum(tmp_path):
    tables = {
        "grades": "grade\nlight\nheavy",
        "margins": "grade,margin,per\nlight,10,t\nheavy,50,t",
        "supply": "source,grade,max_kt\nField,light,300\nField,heavy,",
        "capacities": "name,min_kt,max_kt\nWorks,1000,3650",
        "assays": "grade,sulphur,api\nlight,0,40\nheavy,2,25",
        "quality_limits": "name,property,max\nWorks,sulphur,1\nWorks,api,45",
    }
    text = why(small_case(tmp_path, **tables, **OVERLAND))
    assert "Works must run 1,000 kt, but the other limits allow at most 600 kt" in text
    assert "the sulphur of the crude run at Works: at most 1 (quality_limits.csv, row 2)" in text
    assert "api" not in text
    assert text.split("Or instead:\n")[1].count("  - ") == 1


def test_a_ratable_contract_that_a_capacity_keeps_from_being_even(tmp_path):
    tables = {
        "supply": "source,grade,min_kt,ratable\nField,light,500,yes",
        "capacities": "name,period,max_kt"
        + "".join(f"\nWorks,2027-0{month},1" for month in range(1, 5)),
    }
    text = why(small_case(tmp_path, **tables), monthly=True)
    assert "  - light from Field: lifted evenly, to within 100 kt (supply.csv, row 2)" in text
    assert "lower the minimum on light from Field from 500 to 300 kt" in text
    assert text.count("To let light from Field be lifted unevenly, clear its ratable.") == 1


def test_a_case_too_large_to_search_in_time_still_lists_only_what_is_needed():
    """Half the year is gone with nothing recorded, so only this year's commitments are at fault."""
    _, network = priced(EUROPE, monthly=True, as_of=date(2027, 7, 1))
    easing = least_easing(Problem.of(network), network.limits, "min", Clock(3))
    assert {(limit.kind, limit.period.year) for limit in easing.to} <= {("supply", 2027)}
    assert {limit.name: kt for limit, kt in easing.to.items()}["Moravia"] == pytest.approx(42)


@pytest.mark.parametrize(
    ("tables", "headline"),
    [
        (
            {
                "sites": TANKS + "Harbour,port,400,,",
                "tanks": "site,grade,closing_stock_kt\nHarbour,light,250\nHarbour,heavy,250",
            },
            "Harbour must hold 500 kt in Dec 2027, but",
        ),
        (
            {
                "supply": "source,grade,min_kt\nField,light,200\nField,heavy,200",
                "capacities": "name,period,max_kt\nWorks,monthly,300",
            },
            "Field must supply 400 kt, but",
        ),
    ],
)
def test_minimums_on_two_grades_are_not_said_to_be_on_one(tmp_path, tables, headline):
    two_grades = {
        "grades": "grade\nlight\nheavy",
        "margins": "grade,margin,per\nlight,50,t\nheavy,40,t",
        "supply": "source,grade\nField,light\nField,heavy",
    }
    case = small_case(tmp_path, **two_grades | tables)
    assert headline in why(case, monthly=True, as_of=date(2027, 12, 1))
