import pickle

import polars as pl
import pytest

from crudeplan.case.files.single_file import match_names, read_file
from crudeplan.case.loading import TableRead, assemble, examine, load_case
from crudeplan.errors import CaseError
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Column, Table


def test_a_case_has_every_table_with_defaults_filled_in(folder):
    folder.write("grades.csv", "grade", "sweet", "sour")
    folder.edit("margins.csv", "8,USD", "8,")
    case = folder.load()
    assert {name: frame.schema for name, frame in case.tables.items()} == {
        name: table.schema for name, table in TABLES.items()
    }
    assert case.tables["grades"].rows() == [
        ("sour", None, 7.3, 1, "grades.csv", None, 3),
        ("sweet", None, 7.3, 1, "grades.csv", None, 2),
    ]
    assert case.tables["margins"]["currency"].to_list() == ["USD", "USD"]
    assert (case.scenario, case.warnings) == ("base", ())


def test_spelling_and_the_order_of_rows_do_not_count(folder, contents):
    clean = contents(folder.load())
    folder.edit("freight_rates.csv", "Persian Gulf,Vadinar,VLCC", "PERSIAN_GULF, vadinar,vlcc")
    folder.edit("inland_rates.csv", "pipeline,SMPL", "Pipe Line,smpl")
    folder.edit("capacities.csv", "Koyali,sour", "koyali,Sour")
    for path in folder.path.glob("*.csv"):
        header, *rows = folder.text(path.name).splitlines()
        folder.write(path.name, header, *reversed(rows))
    assert contents(folder.load()) == clean


def test_a_family_may_share_its_name_with_a_grade(folder):
    folder.write("grades.csv", "grade,family", "sweet,", "sour,", "Basrah,SOUR")
    assert folder.load().tables["grades"]["family"].to_list() == ["sour", None, None]


def test_validated_tables_pass_again_unchanged(cases):
    case = load_case(cases / "replan")
    stored = pickle.loads(pickle.dumps({name: TableRead(f) for name, f in case.tables.items()}))
    findings = examine(case.settings, stored, None)
    assert not any(findings.by_table.values()) and findings.across == case.warnings
    again = assemble(case.settings, stored, [], [])
    assert all(again.tables[name].equals(frame) for name, frame in case.tables.items())


def test_the_schema_finds_a_key_twice_in_a_stored_table(folder):
    case = folder.load()
    stored = {name: TableRead(frame) for name, frame in case.tables.items()}
    stored["vessels"] = TableRead(pl.concat([case.tables["vessels"], case.tables["vessels"][:1]]))
    [fault] = examine(case.settings, stored, None).by_table["vessels"]
    assert fault.message == "duplicate key"


def test_a_missing_folder(tmp_path):
    with pytest.raises(CaseError, match="no case folder"):
        load_case(tmp_path / "nowhere")


def test_a_file_outside_the_case_is_read_and_matched_like_its_own(folder, tmp_path):
    port = Column("port", "name", "", refers_to=("port",))
    table = Table("voyages", "", (port, Column("voyages", "integer", "", at_least=0)))
    case, path = folder.load(), tmp_path / "mine.csv"
    assert "cannot be read" in read_file(path, table, case.settings).faults[0].message
    path.write_text("Port;Voyages\nVADINAR;3\nMundar;-1\n")
    read = match_names(read_file(path, table, case.settings), table, case)
    assert read.frame["port"].to_list() == ["Vadinar", "Mundar"]
    assert [fault.message for fault in read.faults] == [
        "found -1; expected a number at least 0",
        'unknown port "Mundar": it is not in sites; did you mean "Mundra"?',
    ]


def test_a_name_without_its_accents_is_the_one_name_that_fits(small):
    for name in ("sites.csv", "capacities.csv", "inland_rates.csv"):
        small.edit(name, "Coast", "Płock-Omišalj")
    small.edit("inland_rates.csv", "Płock-Omišalj", "plock-omisalj")
    small.write("scenarios/s/capacities.csv", "name,max_kt", "Plock-Omisalj,7")
    tables = small.load("s").tables
    assert "Płock-Omišalj" in tables["inland_rates"]["destination"]
    assert tables["capacities"].select("name", "max_kt").row(0) == ("Płock-Omišalj", 7)
    small.add("sites.csv", "Plock-Omišalj,refinery,")
    assert 'unknown port, hub or refinery "plock-omisalj"' in small.error()


def test_a_setting_for_a_column_that_the_table_lacks_is_refused(small):
    small.write("settings.toml", '[reading.files."supply.csv"]', 'values = { perod = "2027" }')
    assert 'supply has no column "perod"; did you mean "period"?' in small.error()
