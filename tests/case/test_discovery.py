import os

import openpyxl
import polars as pl
import pytest

from crudeplan.case.files import snapshot
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.errors import CaseError


def move_to_workbook(folder, name, **sheets):
    book = openpyxl.Workbook()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for line in folder.text(f"{table}.csv").splitlines():
            sheet.append(line.split(","))
        (folder.path / f"{table}.csv").unlink()
    book.save(folder.path / name)


def test_a_table_may_be_any_kind_of_file_a_sheet_or_a_folder(folder, contents):
    clean, path = contents(folder.load()), folder.path
    move_to_workbook(folder, "Plan 2027.xlsx", **{"SITES": "sites", "Inland Rates": "inland_rates"})
    move_to_workbook(folder, "Vessels.XLSX", Sheet1="vessels")
    pl.read_csv(path / "supply.csv").write_parquet(path / "supply.parquet")
    folder.write("grades.tsv", folder.text("grades.csv").replace(",", "\t"))
    header, *rows = folder.text("freight_rates.csv").splitlines()
    folder.write("Freight rates/gulf.csv", header, *rows[:4])
    folder.write("Freight rates/rest.txt", header, *rows[3:])
    for name in ("supply.csv", "grades.csv", "freight_rates.csv"):
        (path / name).unlink()
    for name in ("~$Vessels.xlsx", ".~lock.sites.csv#", "._sites.csv", "margin_sweep.csv"):
        folder.write(name, "litter")
    for name in ("README.txt", "new.csv.crdownload", "Thumbs.db"):
        folder.write(f"Freight rates/{name}", "litter")
    case = folder.load()
    assert (contents(case), case.warnings) == (clean, ())


def test_what_is_nearly_a_table_is_a_warning(folder):
    names = ["stock.csv", "supply (1).csv", "liftings.json", "freight_rate/a.csv", "setting.toml"]
    for name in [*names, "margins/new.pdf", "scenarios/supply.csv"]:
        folder.write(name, "x")
    folder.write("x.csv", "x")
    move_to_workbook(folder, "book.xlsx", Liftngs="x")
    folder.add("settings.toml", '[reading.files."gone.csv"]')
    assert sorted(warning.partition(":")[0] for warning in folder.warnings()) == [
        "book.xlsx, sheet Liftngs",
        "freight_rate/",
        "liftings.json",
        "margins/new.pdf",
        "scenarios/supply.csv",
        "setting.toml",
        "settings.toml",
        "stock.csv",
        "supply (1).csv",
    ]


def test_a_workbook_that_will_not_open_is_one_fault(folder):
    move_to_workbook(folder, "case.xlsx", sites="sites", grades="grades")
    os.truncate(folder.path / "case.xlsx", 500)
    assert folder.error().startswith("case.xlsx: cannot be read: it is damaged")


def test_an_oversized_or_unreadable_file_is_a_fault(folder):
    os.truncate(folder.path / "supply.csv", 600_000_000)
    (folder.path / "stocks.csv").symlink_to("gone.csv")
    assert folder.errors() == [
        "supply.csv: cannot be read: it is larger than the limit of 500 MB",
        "stocks.csv: cannot be read: No such file or directory",
    ]


def test_the_digest_follows_inputs_only(folder):
    first = take_snapshot(folder.path)
    for name in ("output/supply.csv", "~$case.xlsx", "notes.md", "archive/supply.csv"):
        folder.write(name, "x")
    assert take_snapshot(folder.path).digest == first.digest
    digests = {first.digest}
    for name in ("supply.csv", "scenarios/a/supply/b.csv", "audits/mine.csv"):
        folder.write(name, "x")
        assert take_snapshot(folder.path).files[name].strip() == b"x"
        digests.add(take_snapshot(folder.path).digest)
    assert len(digests) == 4


@pytest.mark.parametrize("edits", [1, 1000])
def test_files_that_change_while_they_are_read_are_read_again(folder, monkeypatch, edits):
    read_input, left = snapshot.read_input, iter(range(edits))

    def read_while_editing(path):
        if path.name == "vessels.csv" and next(left, None) is not None:
            folder.add("grades.csv", "new,7,1")
        return read_input(path)

    monkeypatch.setattr(snapshot, "read_input", read_while_editing)
    monkeypatch.setattr(snapshot, "_PAUSE_SECONDS", 0)
    if edits == 1:
        assert b"new" in take_snapshot(folder.path).files["grades.csv"]
    else:
        with pytest.raises(CaseError, match="keep changing"):
            take_snapshot(folder.path)
