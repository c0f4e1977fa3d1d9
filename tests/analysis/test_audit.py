from datetime import date

import openpyxl
import pytest

from crudeplan.analysis.audits.audit import audit, audit_all
from crudeplan.analysis.audits.own_plan import read_own_plan
from crudeplan.analysis.audits.plan_file import File
from crudeplan.errors import CaseError
from crudeplan.horizon import horizon_for
from crudeplan.planning.preparation import prepare
from crudeplan.reports.workbook import plan_workbook
from crudeplan.results.tables import plan_tables
from crudeplan.solving.optimise import optimise
from tests.analysis.asking import baseline_of, priced
from tests.plan.mixtures import mixture
from tests.reports.plans import planned, with_rows
from tests.support import SMALL, copy_case, small_case

ROUNDED_RATES = """origin,destination,mode,line,grade,rate,per
Vadinar,Koyali,pipeline,SMPL,,8139,kt
Vadinar,Mathura,pipeline,SMPL,,20771,kt
Vadinar,Panipat,pipeline,SMPL,,23370,kt
Mundra,Panipat,pipeline,MPPL,sour,20368,kt
Vadinar,Koyali,rail,,,10851,kt
Vadinar,Mathura,rail,,,27694,kt
Vadinar,Panipat,rail,,,31160,kt
Mundra,Koyali,rail,,,47466,kt
Mundra,Mathura,rail,,,30623,kt
Mundra,Panipat,rail,,,27157,kt
"""
PAPERS_VOYAGES = """source,port,vessel_class,voyages
Persian Gulf,Vadinar,VLCC,23
Persian Gulf,Mundra,VLCC,32
Persian Gulf,Mundra,Suezmax,1
West Africa,Vadinar,VLCC,62
North Africa and West Asia,Vadinar,Suezmax,14
Bombay High,Vadinar,LR-II,33
"""
PAPERS_FLOWS = """origin,destination,mode,grade,flow_kt
Vadinar,Koyali,pipeline,sweet,12000
Vadinar,Mathura,pipeline,sweet,7515
Vadinar,Panipat,pipeline,sweet,1095
Vadinar,Mathura,pipeline,sour,1485
Vadinar,Panipat,pipeline,sour,4725
Mundra,Panipat,pipeline,sour,8775
"""
VOYAGES = "source,port,vessel_class,voyages\nField,Harbour,Tanker,"
FLOWS = "origin,destination,flow_kt\nHarbour,Works,"


@pytest.fixture(scope="module")
def rounded(tmp_path_factory):
    folder = copy_case("indian-oil", tmp_path_factory.mktemp("audit") / "case")
    (folder / "inland_rates.csv").write_text(ROUNDED_RATES)
    return folder


def judged(folder, *texts, **options):
    case, network = priced(folder, **options)
    files = (File(f"{index}.csv", text.encode()) for index, text in enumerate(texts))
    verdict = audit(case, network, read_own_plan(case, network.horizon, *files), {})
    return round(verdict.objective, 2), [breach.message for breach in verdict.breaches]


def test_the_papers_plan(rounded):
    assert judged(rounded, PAPERS_VOYAGES) == (895_572_537.50, [])
    assert judged(rounded, PAPERS_VOYAGES, PAPERS_FLOWS) == (849_879_537.50, [])


def test_a_folder_of_plans_with_flows_on_a_second_sheet(rounded, tmp_path):
    book = openpyxl.Workbook()
    for sheet, text in ((book.active, PAPERS_VOYAGES), (book.create_sheet(), PAPERS_FLOWS)):
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "both.xlsx")
    files = {
        "audits/both.xlsx": (tmp_path / "both.xlsx").read_bytes(),
        "audits/ships.csv": PAPERS_VOYAGES.encode(),
        "audits/typo.csv": PAPERS_VOYAGES.replace("Bombay", "Bombey").encode(),
        "audits/monthly.csv": b"source,port,vessel_class,load_month,voyages\n"
        b"West Africa,Vadinar,VLCC,2027-03,1",
        "audits/torn.xlsx": b"PK\x03\x04",
    }
    frame, warnings = audit_all(baseline_of(rounded), files)
    assert frame["file", "flows_given", "left_on_table", "breach_count"].rows() == [
        ("audits/both.xlsx", True, 46_098_270, 0),
        ("audits/ships.csv", False, 405_270, 0),
    ]
    assert [(w.severity, w.place.file, w.place.row) for w in warnings] == [
        ("warning", "audits/torn.xlsx", None),
        ("warning", "audits/typo.csv", 7),
    ]


@pytest.mark.parametrize(
    ("texts", "objective", "breach"),
    [
        ([VOYAGES + "11"], 42.9e6, "is 1,100 kt, above its limit of 1,050"),
        ([VOYAGES + "2.5"], 9.75e6, "which is not whole"),
        ([VOYAGES + "2", FLOWS + "150"], 5.35e6, "50 kt left over"),
        ([VOYAGES + "2", FLOWS + "250"], 10.25e6, "50 kt short"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_priced_all_the_same(tmp_path, texts, objective, breach):
    earned, (found,) = judged(small_case(tmp_path), *texts)
    assert earned == objective
    assert breach in found


WEIGHED = "source,port,vessel_class,voyages,cargo_kt\nField,Harbour,Tanker,"
PER_TONNE = "source,port,vessel_class,rate,per\nField,Harbour,Tanker,10,t"
ONE_SHIP = "vessel_class,cargo_kt,max_voyages\nTanker,100,1"


@pytest.mark.parametrize(
    ("tables", "row", "objective", "breaches"),
    [
        ({"freight_rates": PER_TONNE}, "1,50", 1_950_000, []),
        ({}, "1,50", 50 * 49_000 - 1e6, []),
        ({}, "2,150", 150 * 49_000 - 2e6, []),
        ({}, "2,100", 200 * 49_000 - 2e6, []),
        ({}, "11,1045", 1045 * 49_000 - 11e6, []),
        ({}, "1,104", 104 * 49_000 - 1e6, []),
        ({}, "1,130", 130 * 49_000 - 1e6, ["a voyage by Tanker carries 130 kt, above its 100"]),
        (
            {"vessels": ONE_SHIP},
            "1,60\nField,Harbour,Tanker,1,",
            160 * 49_000 - 2e6,
            ["use of the Tanker fleet is 2 voyages, above its limit of 1"],
        ),
    ],
)
def test_a_stated_weight_counts(tmp_path, tables, row, objective, breaches):
    assert judged(small_case(tmp_path, **tables), WEIGHED + row) == (objective, breaches)


def test_a_weight_counts_in_its_own_month(tmp_path):
    plan = WEIGHED.replace("cargo_kt", "cargo_kt,load_month") + "1,50,2027-03"
    assert judged(small_case(tmp_path), plan, monthly=True) == (1_450_000, [])


@pytest.mark.parametrize(
    ("more", "cells", "row", "column", "words"),
    [
        ("cargo_kt", "2,90", 2, "cargo_kt", "read as each voyage's"),
        ("cargo_kt", "0,90", 2, "cargo_kt", "is passed over"),
        ("freight", "1,900000", 1, None, "freight"),
        ("Cargo", "1,first", 1, None, "Cargo"),
        ("plan_year", "1,2027\n2027-03,Field,Harbour,Tanker,1,2072", 3, None, "another plan"),
        ("fixed", "2,yes", 2, "fixed", "liftings have 1 like it"),
        ("fixed,cargo_kt", "1,yes,80", 2, "cargo_kt", "liftings have 100 kt"),
    ],
)
def test_what_a_plan_states_and_does_not_count_is_named(tmp_path, more, cells, row, column, words):
    liftings = "source,port,vessel_class,grade,loaded,arrives\n"
    liftings += "Field,Harbour,Tanker,light,2027-03-02,2027-03-09"
    case, network = priced(small_case(tmp_path, liftings=liftings), monthly=True)
    text = (
        f"load_month,source,port,vessel_class,voyages,{more}\n2027-03,Field,Harbour,Tanker,{cells}"
    )
    (found,) = read_own_plan(case, network.horizon, File("mine.csv", text.encode())).warnings
    assert (found.place.row, found.column) == (row, column)
    assert words in found.message


def test_an_annual_plan_has_no_liftings_so_its_fixed_voyages_count(tmp_path):
    plan = VOYAGES.replace("voyages", "voyages,fixed") + "2,yes"
    assert judged(small_case(tmp_path), plan) == (7.8e6, [])


def test_a_runs_own_workbook_is_audited_as_it_is_with_a_schedule_too(tmp_path):
    october = date(2027, 10, 1)
    record = planned(small_case(tmp_path), october, monthly=True)
    day = {"origin": "Harbour", "destination": "Works", "date": october, "flow_kt": 10}
    workbook = plan_workbook(with_rows(record, daily_flows=[day]))
    frame, warnings = audit_all(
        baseline_of(tmp_path, monthly=True, as_of=october), {"plan.xlsx": workbook}
    )
    assert frame["flows_given", "left_on_table", "breach_count"].rows() == [(True, 0, 0)]
    assert [w.place.sheet for w in warnings] == ["shipping_requirements", "inland_flows", None]


def test_crude_with_no_room_earns_nothing(tmp_path):
    folder = small_case(tmp_path, capacities="name,max_kt\nWorks,150")
    earned, (found,) = judged(folder, VOYAGES + "2")
    assert earned == 5.35e6
    assert "50 kt left over" in found


def test_a_lane_with_no_rate_is_a_breach(tmp_path):
    folder = small_case(tmp_path, vessels=SMALL["vessels"] + "\nBarge,10")
    earned, (found,) = judged(folder, VOYAGES.replace("Tanker", "Barge") + "1")
    assert (earned, found.startswith("no freight rate is valid")) == (0, True)


def test_a_monthly_plan_carries_stock_and_takes_its_liftings_from_the_case(tmp_path):
    tables = {
        "sites": "site,kind,storage_kt\nField,source,\nHarbour,port,200\nWorks,refinery,",
        "liftings": "source,port,vessel_class,grade,loaded,arrives\n"
        "Field,Harbour,Tanker,light,2027-10-20,2027-11-02",
    }
    plan = (
        "source,port,vessel_class,load_month,voyages,fixed\n"
        "Field,Harbour,Tanker,2027-10-01,1,true\nField,Harbour,Tanker,2027-11-01,4,false"
    )
    options = {"monthly": True, "as_of": date(2027, 11, 1)}
    assert judged(small_case(tmp_path, **tables), plan, **options) == (19.5e6, [])
    with pytest.raises(CaseError, match="row 4, column load_month: expected a month from Nov"):
        judged(tmp_path, plan + "\nField,Harbour,Tanker,2027-03-01,1,false", **options)


def test_what_could_mean_two_things_is_refused(rounded):
    with pytest.raises(CaseError) as raised:
        judged(rounded, PAPERS_VOYAGES, "origin,destination,flow_kt\nVadinar,Koyali,5")
    assert [(fault.column, fault.message) for fault in raised.value.faults] == [
        ("mode", "is needed: it could be pipeline SMPL or rail"),
        ("grade", "is needed: it could be sour or sweet"),
    ]


def test_a_voyage_must_name_its_contract_where_there_are_several(tmp_path):
    supply = (
        "source,grade,contract,min_kt,premium,shortfall_cost,per\n"
        "Field,light,term,300,1,5,t\nField,light,spot,,2,,t"
    )
    plan = "source,port,vessel_class,voyages,contract\nField,Harbour,Tanker,2,"
    assert judged(small_case(tmp_path, supply=supply), plan + "Term") == (7.1e6, [])
    assert judged(tmp_path, plan + "spot") == (5.9e6, [])
    with pytest.raises(CaseError, match="column contract: must name the contract: spot or term"):
        judged(tmp_path, plan)


@pytest.mark.parametrize(("voyages", "objective"), [("2", 7.8e6), ("3", 10.7e6)])
def test_a_plan_pays_for_the_projects_that_it_needs(tmp_path, voyages, objective):
    projects = "project,name,added_kt,annual_cost\nUnit,Works,500,1e6"
    folder = small_case(tmp_path, capacities="name,max_kt\nWorks,200", projects=projects)
    assert judged(folder, VOYAGES + voyages) == (objective, [])


@pytest.mark.parametrize("seed", [1, 3, 5, 10, 128])
def test_a_published_plan_passes_its_own_audit_in_any_mixture_of_rules(tmp_path, seed):
    mixed = mixture(seed)
    case = mixed.load(tmp_path)
    network = prepare(case, horizon_for(case.settings, mixed.as_of, 2027, mixed.monthly))
    best = optimise(network, case.settings.solver)
    tables = plan_tables(case.settings, network, best)
    ships, flows = (
        File(f"{name}.csv", tables[name].write_csv().encode())
        for name in ("shipping_requirements", "inland_flows")
    )
    for files in ([ships], [ships, flows]):
        verdict = audit(case, network, read_own_plan(case, network.horizon, *files), best.waivers)
        assert (verdict.breaches, verdict.objective) == ((), pytest.approx(best.objective))


def test_a_cargo_from_a_shut_source_is_one_breach_and_is_still_priced(tmp_path):
    case = small_case(tmp_path, outages="name,first_day,last_day\nField,2027-03-01,2027-03-31")
    plan = VOYAGES.replace("voyages", "voyages,load_month") + "2,2027-03"
    objective, [breach] = judged(case, plan, monthly=True)
    assert objective == 7_800_000 and "above its limit of 0" in breach
