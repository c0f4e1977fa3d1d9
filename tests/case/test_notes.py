"""A file that is named for a table is that table, unless it is plainly about something else."""

from datetime import date

import openpyxl
import pytest

AUGUST = [("Coast", date(2027, 8, 1), date(2027, 8, 10))]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("Projects.csv", ["Project,Name,Owner,Budget", "ERP,Rollout,IT,500"]),
        ("projects.txt", ['"Things to do', "call the broker"]),
        ("Tanks.csv", ["Tank,Site,Grade,Inspected", "T-101,Harbour,diesel,2019"]),
        ("Outages.csv", ["Unit,When,Why", "CDU 1,May,turnaround"]),
        ("Outages.csv", ["Site,Start,End", "Head office,2027-08-01,2027-08-10"]),
        ("Outages.csv", ["No,Site,Contact", "1,Coast,the shift manager"]),
        ("Assays.csv", ["Grade,Laboratory", "Gulf medium,in house"]),
        ("Receipts.csv", ["Month,Invoice,Paid", "Jan,1001,yes"]),
    ],
)
def test_notes_under_a_tables_name_are_passed_over(small, name, lines):
    small.write(name, *lines)
    assert "not read" in small.warning()


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("projects.csv", ["project,added_kt", "Loop,5"]),
        ("projects.csv", ["project,name,addded_kt", "Loop,Trunk,5"]),
        ("outages.csv", ["name,first_day", "Coast,2027-05-01"]),
    ],
)
def test_a_table_with_a_slip_is_no_note(small, name, lines):
    small.write(name, *lines)
    assert "column" in small.error()


@pytest.mark.parametrize("header", ["Site,Start date,End date", "Refinery,From,To"])
def test_outages_under_the_usual_headings(small, header):
    small.write("outages.csv", header, "Coast,2027-08-01,2027-08-10")
    case = small.load()
    assert (case.tables["outages"][:, :3].rows(), case.warnings) == (AUGUST, ())


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("outages.csv", ["Anlage;Von;Bis", "Coast;01.08.2027;10.08.2027"]),
        ("outages.csv", ["Trunk,2027-08-01,2027-08-10"]),
        ("outages.csv", ["Where,When", "Coast CDU,1-10 Aug"]),
        ("outages.csv", ["Site,Start,End", "Caost,2027-08-01,2027-08-10"]),
        ("tanks.csv", ["Terminal,Crude,Size", "Harbour,sour,50"]),
        ("tanks.csv", ["Site,Grade,Room", "Harbour,sour,50"]),
        ("receipts.csv", ["From,Oil,When,Tonnes", "Gulf,Gulf medium,2027-01,7000"]),
        ("projects.csv", ["Scheme,Where,Extra", "Loop,Trunk,500"]),
        ("quality_limits.csv", ["Plant,Sulphur", "Coast,1%"]),
        ("assays.csv", ["Gulf medium,2.5"]),
    ],
)
def test_dates_or_figures_against_known_names_are_never_notes(small, name, lines):
    small.write(name, *lines)
    assert small.errors()[0].startswith(name)


def test_a_second_sheet_of_outages_is_not_passed_over(small):
    book = openpyxl.Workbook()
    book.active.append(["name", "first_day", "last_day"])
    book.active.append(AUGUST[0])
    book.create_sheet("Lines").append(["Trunk", date(2027, 9, 1), date(2027, 9, 5)])
    book.save(small.path / "outages.xlsx")
    assert small.error().startswith("outages.xlsx, sheet Lines: has no header row")
