"""A cargo keeps its name from plan to plan, and a name is never given to another."""

import polars as pl
import pytest

from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.scheduling.steps import verified_schedule
from tests.schedule.conftest import AS_OF, ONE_MONTH
from tests.schedule.test_rules import CARRYING, VOYAGES, december
from tests.support import query, run

HEADER = "source,port,vessel_class,grade,loaded,arrives,cargo_kt"
PLAN = ("--monthly", "--no-sweeps", "--as-of", AS_OF)


def liftings(*ships):
    """Each is its days of loading and arrival in 2027, and its weight."""
    rows = (f"Gulf,Harbour,Suezmax,medium,2027-{a},2027-{b},{kt}" for a, b, kt in ships)
    return "\n".join([HEADER, *rows])


def by_weight(cargoes):
    return dict(cargoes.filter("fixed").select("cargo_kt", "cargo").rows())


@pytest.fixture
def replanned(harbour):
    """The cargoes of a plan that is made after the `earlier` ones."""

    def cargoes(earlier, **tables):
        case = load_case(harbour(ONE_MONTH + CARRYING, **tables))
        horizon = horizon_for(case.settings, december(1), monthly=True)
        plan = verified_tables(case, network_for(case, horizon))
        return verified_schedule(case, horizon, plan, earlier, earlier)["cargo_schedule"]

    return cargoes


def test_with_no_earlier_plan_a_lifting_keeps_its_name_as_others_land_or_are_added(scheduled):
    ships = [("11-02", "11-09", 97), ("11-28", "12-05", 99)]
    before = scheduled(as_of="2027-11-01", liftings=liftings(*ships), stocks=None)
    after = scheduled(liftings=liftings(*ships, ("11-26", "12-03", 102)))
    assert by_weight(before.cargo_schedule) == {97: "2711-01", 99: "2711-02"}
    assert by_weight(after.cargo_schedule) == {99: "2711-02", 102: "2711-03"}


def test_with_no_earlier_plan_voyages_keep_their_names_if_fixed_in_order_of_loading(scheduled):
    two_sources = VOYAGES | {
        "sites": "site,kind,storage_kt,closing_stock_kt\nGulf,source,,\nCape,source,,\n"
        "Harbour,port,450,0\nCoast,refinery,,",
        "supply": "source,grade,min_kt,max_kt\nGulf,medium,135,135\nCape,medium,135,135",
        "freight_rates": "source,port,vessel_class,rate,per,voyage_days\n"
        "Gulf,Harbour,Suezmax,1,t,7\nCape,Harbour,Suezmax,1,t,7",
        "outages": "name,first_day,last_day\nCape,2027-12-01,2027-12-15",
    }
    planned = scheduled(**two_sources).cargo_schedule
    fixed = scheduled(**two_sources | {"liftings": liftings(("12-03", "12-10", 135))})
    for cargoes in (planned, fixed.cargo_schedule):
        assert cargoes.select("cargo", "source").rows() == [
            ("2712-01", "Gulf"),
            ("2712-02", "Cape"),
        ]


@pytest.mark.parametrize("loads", [("12-20", "12-27"), ("12-17", "12-24")])
def test_a_voyage_keeps_its_name_when_it_is_chartered(replanned, loads):
    planned = replanned(None, **VOYAGES)
    cargoes = replanned(planned, **VOYAGES | {"liftings": liftings((*loads, 133))})
    assert cargoes.select("cargo", "fixed").rows() == [("2712-01", False), ("2712-02", True)]


@pytest.mark.parametrize("loads", [(9, 13), (9, 12), (7, 20)])
def test_voyages_that_slip_as_they_are_chartered_keep_their_order(replanned, loads):
    planned = replanned(None, **VOYAGES).with_columns(load_date=pl.Series(map(december, (5, 9))))
    ships = [(f"12-{day:02}", f"12-{day + 7}", 120 + day) for day in reversed(loads)]
    cargoes = replanned(planned, **VOYAGES | {"liftings": liftings(*ships)})
    assert cargoes["cargo"].to_list() == ["2712-01", "2712-02"]


def test_liftings_keep_their_names_when_reordered_redated_reweighed_or_struck_out(replanned):
    ships = [("11-25", "12-05", 97), ("11-27", "12-15", 99), ("11-30", "12-22", 101)]
    first = replanned(None, liftings=liftings(*ships))
    edited = [("12-02", "12-24", 101), ("11-10", "12-04", 60), ("11-27", "12-16", 98.5)]
    assert by_weight(replanned(first, liftings=liftings(*edited))) == {
        60: "2711-04",
        98.5: "2711-02",
        101: "2711-03",
    }


def test_the_name_of_a_cargo_that_left_two_plans_ago_is_not_given_again(harbour):
    kept = ("11-05", "12-05", 97)
    for ships in ([kept, ("11-28", "12-15", 99)], [kept], [("11-15", "12-20", 101), kept]):
        case = harbour(liftings=liftings(*ships))
        assert run("plan", case, *PLAN).exit_code == 0
    named = "SELECT DISTINCT cargo, cargo_kt FROM history.cargo_schedule WHERE fixed ORDER BY 1"
    assert query(case / "output", named) == [("2711-01", 97), ("2711-02", 99), ("2711-03", 101)]
