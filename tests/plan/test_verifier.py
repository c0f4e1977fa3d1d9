"""The verifier catches each way in which a plan can be wrong."""

import re
from dataclasses import replace
from datetime import date

import pytest

import crudeplan
from crudeplan.decisions import FlowKey, LimitKey, SiteKey, VoyageKey
from crudeplan.horizon import Horizon
from crudeplan.planning.preparation import prepare
from crudeplan.solving.optimise import optimise
from crudeplan.verify.verdict import VerificationError, confirm, verify
from tests.support import small_case

HORIZON = Horizon(date(2027, 11, 1), 2027, monthly=True)
NOV, DEC = HORIZON.periods
SITES = "site,kind,storage_kt,min_stock_kt,closing_stock_kt\nField,source,,,\nWorks,refinery,,,\n"
SEA = "source,port,vessel_class,rate,per,voyage_days,valid_to\nField,Harbour,Tanker,10,t,"


def decisions(voyages=2, moved=200, run=200, stock=0):
    return {
        "voyages": {VoyageKey("Field", "Harbour", "Tanker", "light", None, NOV): voyages},
        "flows": {FlowKey("Harbour", "Works", "pipeline", None, "light", None, NOV): moved},
        "runs": {SiteKey("Works", "light", NOV): run},
        "stocks": {SiteKey("Harbour", "light", month): stock for month in (NOV, DEC)},
    }


def verdict(folder, plan, waivers=None, **tables):
    case = crudeplan.load_case(small_case(folder, **tables))
    return verify(case, HORIZON, plan, waivers or {})


def test_a_sound_plan_passes_and_is_priced(tmp_path):
    found = verdict(tmp_path, decisions())
    assert (found.breaches, found.objective) == ((), pytest.approx(7_800_000))


@pytest.mark.parametrize(
    ("plan", "tables", "breach"),
    [
        (decisions(1.5, 150, 150), {}, "not whole"),
        (decisions(-1, -100, -100), {}, "is -1"),
        (decisions(moved=float("nan")), {}, "is nan"),
        (decisions(moved=190, run=190), {}, "does not balance at Harbour in Nov 2027: 10 kt left"),
        (decisions(run=210), {}, "does not balance at Works in Nov 2027: 10 kt short"),
        (decisions(4, 400, 400), {}, "row 2: crude run at Works in Nov 2027 is 400 kt, above"),
        (decisions(2, 150, 150, 50), {}, "stock at Harbour in Nov 2027 is 50 kt, above"),
        (decisions(), {"supply": "source,grade,max_kt\nField,light,199"}, "from Field is 200"),
        (decisions(), {"supply": "source,grade,min_kt\nField,light,201"}, "below its minimum"),
        (decisions(), {"supply": "source,grade,period\nField,light,2026"}, "limit of 0"),
        (decisions(), {"supply": "source,grade,period,max_kt\nField,light,monthly,99"}, "in Nov"),
        (decisions(), {"capacities": "name,max_kt\nHarbour,365"}, "into Harbour"),
        (decisions(), {"capacities": "name,min_kt\nWorks,365"}, "Dec 2027 is 0 kt, below"),
        (
            decisions(),
            {"capacities": "name,grade,max_kt,max_share\nWorks,,3650,\nWorks,light,,0.5"},
            "row 3: light run at Works in Nov 2027 is 200 kt, above its limit of 150",
        ),
        (decisions(), {"vessels": "vessel_class,cargo_kt,max_voyages\nTanker,100,1"}, "fleet"),
        (decisions(), {"freight_rates": SEA + "0,2027-10-31"}, "no freight rate"),
        (decisions(), {"freight_rates": SEA + "60,"}, "arrives outside"),
        (decisions(), {"inland_rates": None}, "no inland rate"),
        (decisions(), {"margins": "grade,margin,per,valid_to\nlight,5,t,2027-01-01"}, "no margin"),
        (decisions(), {"sites": SITES + "Harbour,port,90,10,"}, "Nov 2027 is 0 kt, below"),
        (decisions(), {"sites": SITES + "Harbour,port,90,,10"}, "Dec 2027 is 0 kt, below"),
    ],
)
def test_each_breach_is_found(tmp_path, plan, tables, breach):
    assert breach in "\n".join(map(str, verdict(tmp_path, plan, **tables).breaches))


def test_a_waiver_with_no_facts_behind_it_is_not_honoured(tmp_path):
    waivers = {LimitKey("max", "storage", "Harbour", None, None, month): 50 for month in (NOV, DEC)}
    assert len(verdict(tmp_path, decisions(2, 150, 150, 50), waivers).breaches) == 2


def test_a_mispriced_solution_or_a_false_bound_is_refused(tmp_path):
    case = crudeplan.load_case(small_case(tmp_path))
    network = prepare(case, Horizon(NOV.first, 2027))
    solution = optimise(network, case.settings.solver)
    with pytest.raises(VerificationError, match=re.escape("comes to 39,000,000.00")):
        confirm(case, network, replace(solution, objective=solution.objective - 1))
    with pytest.raises(VerificationError, match="bound"):
        confirm(case, network, replace(solution, bound=solution.objective - 1))
