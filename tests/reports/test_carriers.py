import re
import shutil
import zipfile
from dataclasses import replace
from datetime import date, datetime

import pytest

from crudeplan.errors import CrudeplanError
from crudeplan.reports.carriers import carrier_sheets, carriers_workbook
from crudeplan.reports.outputs import issue_carrier_sheets, write_carrier_sheets
from crudeplan.reports.requirements import last_issued
from crudeplan.warehouse.publishing import prune, publish
from tests.reports.plans import opened, planned, table_in, values_in, with_rows, with_summary
from tests.support import query, run, small_case

MARCH, APRIL, MAY, JUNE = (date(2027, month, 1) for month in (3, 4, 5, 6))


def voyages(month, count, **more):
    lane = {"source": "Field", "port": "Harbour", "vessel_class": "VLCC", "grade": "light"}
    amounts = {"voyages": count, "cargo_kt": 270 * count, "ship_days": 7 * count}
    return lane | amounts | {"load_month": month, "fixed": False} | more


@pytest.fixture
def plan_of(replan):
    def plan(as_of, *rows):
        bare = replace(
            replan, inputs=replan.inputs | {"liftings": replan.inputs["liftings"].clear()}
        )
        return with_rows(with_summary(bare, as_of=as_of), shipping_requirements=rows)

    return plan


def vlcc_sheet(record, previous):
    return opened(carriers_workbook(carrier_sheets(record, previous)))["VLCC"]


def lines(sheet, *headings):
    return [tuple(row[heading] for heading in headings) for row in table_in(sheet)]


def test_each_class_has_a_sheet_and_a_file_with_only_its_own_voyages(example_out):
    together = opened(example_out / "shipping_requirements.xlsx")
    expected = {"LR-II": (33, 1_980_000), "Suezmax": (15, 2_025_000), "VLCC": (117, 31_590_000)}
    assert together.sheetnames == list(expected)
    for name, (count, tonnes) in expected.items():
        alone = opened(example_out / "carriers" / f"{name}.xlsx")
        rows = table_in(alone[name])
        assert alone.sheetnames == [name]
        assert rows == table_in(together[name])
        assert sum(row["Voyages"] for row in rows) == count
        assert sum(row["Cargo (tonnes)"] for row in rows) == tonnes
    assert sum(row["Ship-days"] for row in table_in(together["VLCC"])) == 55 * 7 + 62 * 20


def test_no_byte_of_a_carriers_file_depends_on_money_or_grade(replan, tmp_path):
    rows = replan.tables["shipping_requirements"].to_dicts()
    other = with_rows(
        with_summary(replan, objective=1, margin=2, sea_freight=3, premiums=4, case_name="Secret"),
        shipping_requirements=[row | {"cost": 5, "premium": 6, "grade": "other"} for row in rows],
    )

    def parts(record, out):
        for path in write_carrier_sheets(out, record, record, headline=False):
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if name != "docProps/core.xml"]
                yield [archive.read(name) for name in names]

    assert list(parts(replan, tmp_path / "a")) == list(parts(other, tmp_path / "b"))
    words = str(values_in(opened(carriers_workbook(carrier_sheets(replan, replan)))))
    assert not re.search("margin|premium|freight|rate|cost|USD", words, re.IGNORECASE)


def test_changes_are_marked_by_lane_and_month(plan_of):
    before = plan_of(MARCH, voyages(MARCH, 2), voyages(APRIL, 2), voyages(MAY, 1))
    now = plan_of(MARCH, voyages(MARCH, 3), voyages(APRIL, 1), voyages(JUNE, 1))
    sheet = vlcc_sheet(now, before)
    assert lines(sheet, "Voyages", "Voyages before", "Change", "Note") == [
        (3, 2, 1, "More"),
        (1, 2, -1, "Fewer"),
        (0, 1, -1, "Dropped"),
        (1, 0, 1, "New"),
    ]
    assert table_in(sheet)[0]["Loading month"] == datetime.fromisoformat("2027-03-01")
    assert sheet["A4"].value.endswith(": 4.")


def test_a_month_that_passed_a_voyage_since_fixed_and_another_grade_are_no_change(plan_of):
    before = plan_of(MARCH, voyages(MARCH, 2), voyages(APRIL, 2))
    now = plan_of(
        APRIL,
        voyages(MARCH, 1, fixed=True),
        voyages(APRIL, 1, fixed=True),
        voyages(APRIL, 1, grade="heavy"),
    )
    sheet = vlcc_sheet(now, before)
    assert lines(sheet, "Voyages", "Already fixed", "Change", "Note") == [(2, 1, 0, None)]
    assert sheet["A4"].value.endswith(": none.")


@pytest.mark.parametrize(
    ("loaded", "arrives", "as_of", "expected"),
    [
        ("2027-12-28", "2028-01-02", date(2027, 12, 10), [(12, 1, 1, None)]),
        (
            "2028-01-01",
            "2028-01-06",
            date(2027, 12, 10),
            [(12, 0, 0, "1 fixed for Jan 2028"), (1, 1, 1, None)],
        ),
        ("2027-11-29", "2027-11-30", date(2027, 12, 1), [(12, 0, 0, "1 fixed for Nov 2027")]),
        (
            "2027-11-29",
            "2027-12-04",
            date(2027, 11, 20),
            [(11, 1, 1, "1 fixed in place of Dec 2027"), (12, 0, 0, "1 fixed for Nov 2027")],
        ),
    ],
)
def test_a_chartered_cargo_is_not_dropped_whatever_edge_it_crosses(
    tmp_path, loaded, arrives, as_of, expected
):
    supply = "source,grade,period,max_kt\nField,light,2027-12,{}"
    case = small_case(tmp_path, supply=supply.format(100))
    before = planned(case, date(2027, 11, 1), monthly=True)
    lifting = "source,port,vessel_class,grade,loaded,arrives\nField,Harbour,Tanker,light,"
    small_case(case, supply=supply.format(0), liftings=f"{lifting}{loaded},{arrives}")
    (sheet,) = carrier_sheets(planned(case, as_of, monthly=True), before)
    assert [(row[2].month, row[3], row[4], row[-1]) for row in sheet.rows] == expected


@pytest.mark.parametrize(
    ("before", "now", "notes"),
    [
        pytest.param(
            [voyages(MARCH, 1), voyages(APRIL, 1)],
            [voyages(APRIL, 1, fixed=True), voyages(MAY, 1, fixed=True)],
            [
                "1 fixed for Apr 2027",
                "1 fixed for May 2027; 1 fixed in place of Mar 2027",
                "1 fixed in place of Apr 2027",
            ],
            id="each slips by a month",
        ),
        pytest.param(
            [voyages(MARCH, 1), voyages(APRIL, 1)],
            [voyages(APRIL, 1, fixed=True)],
            ["Dropped", None],
            id="one is fixed and the other is really dropped",
        ),
        pytest.param(
            [voyages(MARCH, 1, fixed=True), voyages(APRIL, 1)],
            [voyages(APRIL, 1, fixed=True)],
            ["1 fixed for Apr 2027", "1 fixed in place of Mar 2027"],
            id="the one that was fixed slips",
        ),
        pytest.param(
            [voyages(MARCH, 2)],
            [voyages(MARCH, 1, fixed=True, port="Jetty")],
            ["Fewer; 1 fixed for Jetty", "1 fixed in place of Harbour"],
            id="one is diverted and one dropped",
        ),
        pytest.param(
            [voyages(MARCH, 1)],
            [voyages(JUNE, 1, fixed=True)],
            ["Dropped", "New"],
            id="a charter months away is another voyage",
        ),
    ],
)
def test_a_lifting_is_paired_with_the_voyage_that_it_stands_for(plan_of, before, now, notes):
    sheet = vlcc_sheet(plan_of(MARCH, *now), plan_of(MARCH, *before))
    assert [note for (note,) in lines(sheet, "Note")] == notes


@pytest.mark.parametrize("status", ["optimal", "feasible", "unusable"])
def test_only_a_usable_schedule_gives_carriers_dates(plan_of, status):
    cargo = {"vessel_class": "VLCC", "load_date": MAY, "cargo_kt": 270, "fixed": False}
    record = with_rows(plan_of(MAY), schedule_summary=[{"status": status}], cargo_schedule=[cargo])
    book = opened(carriers_workbook(carrier_sheets(record, None)))
    assert ("VLCC windows" in book.sheetnames) == (status != "unusable")
    assert ("Loading dates are to follow." in values_in(book)) == (status == "unusable")


def test_a_month_that_the_last_plan_did_not_cover_is_not_compared(plan_of):
    sheet = vlcc_sheet(plan_of(MARCH, voyages(MARCH, 2)), plan_of(APRIL))
    assert lines(sheet, "Voyages", "Change", "Note") == [(2, None, None)]


def test_the_same_voyages_with_other_cargo_are_a_change(plan_of):
    now = plan_of(MAY, voyages(MAY, 1, cargo_kt=260))
    sheet = vlcc_sheet(now, plan_of(MAY, voyages(MAY, 1)))
    assert lines(sheet, "Change", "Note") == [(0, "Cargo was 270,000 tonnes")]


def test_a_fixed_cargos_real_weight_is_no_change(plan_of):
    now = plan_of(MAY, voyages(MAY, 1, cargo_kt=264.3, fixed=True), voyages(MAY, 1))
    sheet = vlcc_sheet(now, plan_of(MAY, voyages(MAY, 2)))
    assert lines(sheet, "Cargo (tonnes)", "Note") == [(534_300, None)]


def test_changes_are_marked_against_the_last_issue_whatever_was_planned_since(tmp_path):
    case = small_case(tmp_path / "case")

    def voyages_after(supply_kt):
        (case / "supply.csv").write_text(f"source,grade,max_kt\nField,light,{supply_kt}\n")
        assert run("plan", case, "--as-of", "2027-01-01", "--no-sweeps").exit_code == 0
        return lines(opened(case / "output/carriers/Tanker.xlsx")["Tanker"], "Voyages", "Change")

    assert run("issue", case).exit_code == 2
    voyages_after(1000)
    assert run("issue", case).exit_code == 0
    assert voyages_after(1200) == [(12, 2)]
    (sent,) = case.glob("output/issued/*/carriers/Tanker.xlsx")
    assert lines(opened(sent)["Tanker"], "Voyages") == [(10,)]

    backup = (case / "output/plans.duckdb").read_bytes()
    shutil.rmtree(case / "output")
    (case / "output").mkdir()
    (case / "output/plans.duckdb").write_bytes(backup)
    assert voyages_after(1300) == [(13, 3)]


def test_a_monthly_issue_holds_across_plan_years_but_not_for_an_annual_plan(tmp_path):
    case = small_case(tmp_path / "case", "[planning]\nhorizon_months = 2")
    december = planned(case, date(2027, 12, 1), monthly=True)
    issue_carrier_sheets(tmp_path, december, None)
    january = planned(case, date(2028, 1, 1), monthly=True)
    assert last_issued(tmp_path, january).run_id == december.run_id
    assert last_issued(tmp_path, december) is None
    assert last_issued(tmp_path, planned(case)) is None


#: As release 0.2 wrote it in the run's folder, for an annual plan of eight voyages.
RECEIPT = """{"run_id":"old","plan_year":2027,"as_of":"2027-01-01","months":[],
"lines":[["Tanker",[null,"Field","Harbour"],[8,0,800000.0,0.0,100000.0]]],
"issued_at":"2026-12-24T23:07:44.754958Z"}"""


def test_what_release_0_2_issued_counts_and_then_survives_a_prune_and_a_restore(tmp_path):
    record, out = planned(small_case(tmp_path / "case")), tmp_path / "out"
    receipt = out / "issued" / "old" / ".requirements.json"
    receipt.parent.mkdir(parents=True)

    def change():
        write_carrier_sheets(out, record, None, headline=True)
        return lines(opened(out / "carriers/Tanker.xlsx")["Tanker"], "Change", "Note")

    receipt.write_text("{")
    with pytest.raises(CrudeplanError, match="restore it, or delete it"):
        change()
    receipt.write_text(RECEIPT)
    assert change() == [(2, "More")]
    publish(out, [record])
    shutil.rmtree(out / "issued")
    prune(out, date(2199, 1, 1))
    assert change() == [(2, "More")]
    assert query(out, "SELECT run_id, voyages, cargo_kt FROM history.issued_voyages") == [
        ("old", 8, 800)
    ]


def test_a_class_that_left_the_case_is_told_so_once_and_then_has_no_file(plan_of, tmp_path):
    first, later = plan_of(MAY, voyages(MAY, 2, vessel_class="ULCC")), plan_of(MAY)
    file, kept = tmp_path / "carriers" / "ULCC.xlsx", tmp_path / "carriers" / "ULCC sent.xlsx"
    write_carrier_sheets(tmp_path, first, None, headline=True)
    kept.write_bytes(file.read_bytes())

    write_carrier_sheets(tmp_path, later, first, headline=True)
    assert "No voyages of this class are required." in values_in(opened(file))
    assert lines(opened(file)["ULCC"], "Voyages", "Note") == [(0, "Dropped")]

    write_carrier_sheets(tmp_path, later, later, headline=True)
    assert list(tmp_path.rglob("ULCC*")) == [kept]


def test_a_scenario_says_that_it_is_no_request_and_keeps_its_name_at_home(replan):
    words = str(values_in([vlcc_sheet(replace(replan, scenario="drop-supplier"), None)]))
    assert "not a request" in words
    assert "drop-supplier" not in words


def test_a_network_with_no_sea_leg_needs_no_ships(tmp_path):
    inland = "origin,destination,mode,rate,per\nField,Works,pipeline,1,t"
    case = small_case(tmp_path, vessels=None, freight_rates=None, inland_rates=inland)
    (path,) = write_carrier_sheets(tmp_path / "out", planned(case), None, headline=False)
    assert values_in(opened(path)) == ["This plan needs no ships."]
