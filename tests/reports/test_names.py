import unicodedata
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crudeplan.reports.names import file_names, lone_file_name
from crudeplan.reports.spreadsheet import Book
from tests.reports.plans import opened

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)
names = st.sets(
    st.text("aAßsS.~/\\:' é\u0301\n😀", min_size=1, max_size=45), min_size=1, max_size=6
)


def test_an_ordinary_name_is_kept():
    ordinary = ["VLCC", "LR-II", "Aframax 2", "टैंकर"]
    assert list(file_names(ordinary).values()) == ordinary
    assert lone_file_name("new-port+low-freight") == "new-port+low-freight"
    assert lone_file_name("new_port") == "new_port"


@pytest.mark.parametrize(
    "name", ["..", "../x", "C:\\x", "CON", "nul", "com1", "a.", "a ", "é" * 300]
)
def test_a_name_that_no_system_may_take_as_it_is_gets_a_hash(name):
    safe = file_names([name])[name]
    assert safe[-9] == "~"
    assert PurePosixPath(safe).name == PureWindowsPath(safe).stem == safe
    assert len(safe.encode()) < 200


@seeded
@given(names)
def test_no_two_names_share_a_file_even_where_case_and_accents_are_folded(chosen):
    for safe in (file_names(chosen).values(), map(lone_file_name, chosen)):
        assert len({unicodedata.normalize("NFD", name).upper() for name in safe}) == len(chosen)


@seeded
@given(names)
def test_any_names_make_sheets_that_excel_accepts(chosen):
    book = Book()
    for name in [*sorted(chosen), "History"]:
        book.sheet(name)
    titles = opened(book.to_bytes()).sheetnames
    assert len({title.lower() for title in titles} - {"history"}) == len(chosen) + 1
    assert all(len(title.encode("utf-16-le")) <= 62 for title in titles)
