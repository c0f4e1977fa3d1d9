from pathlib import Path

import openpyxl
import pytest

from crudeplan.case.loading import load_case
from crudeplan.case.reference import markdown
from crudeplan.case.template import write_workbook
from crudeplan.errors import CaseError
from crudeplan.tables import TABLES


def test_the_workbook_is_the_same_case(cases, tmp_path, contents):
    write_workbook(cases / "replan", tmp_path / "case.xlsx")
    case = load_case(tmp_path)
    assert contents(case) == contents(load_case(cases / "replan"))
    assert all("drops the extra cost" in fault.message for fault in case.warnings)


def test_columns_have_help_and_drop_downs_and_text_stays_text(folder, tmp_path):
    folder.add("vessels.csv", "=1+1,5")
    write_workbook(folder.path, tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    for name, table in TABLES.items():
        prompts = [
            rule.prompt for rule in book[name].data_validations.dataValidation if rule.prompt
        ]
        assert [prompt.splitlines()[0] for prompt in prompts] == [
            c.description for c in table.columns
        ]
    lists = {rule.formula1 for rule in book["freight_rates"].data_validations.dataValidation}
    assert {'"t,kt,bbl,voyage,worldscale"', "vessels!$A$2:$A$2000"} < lists
    assert (book["vessels"]["A5"].value, book["vessels"]["A5"].data_type) == ("=1+1", "s")


def test_a_faulty_case_is_not_written(folder, tmp_path):
    folder.edit("capacities.csv", "9000", "TBA")
    with pytest.raises(CaseError, match="TBA"):
        write_workbook(folder.path, tmp_path / "case.xlsx")


def test_the_reference_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
    assert page.endswith(markdown()), "paste in the output of python -m crudeplan.case.reference"
