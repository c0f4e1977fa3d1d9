from dataclasses import replace

import pytest

from crudeplan.errors import CrudeplanError
from crudeplan.reports.outputs import write_carrier_sheets, write_report, write_workbook
from crudeplan.warehouse.reading import latest_plans
from tests.reports.plans import AWKWARD, renamed

FILES = ("report.html", "plan.xlsx", "shipping_requirements.xlsx", "carriers/VLCC.xlsx")


def test_a_run_writes_every_plans_own_files_and_the_base_plans_at_the_top(example_out):
    plans = latest_plans(example_out)
    assert len(plans) > 1
    for plan in plans:
        own = example_out / "reports" / f"annual-2027-{plan['scenario']}"
        assert all((own / name).is_file() for name in FILES)
        assert plan["run_id"] in (own / "report.html").read_text(encoding="utf-8")
    base = example_out / "reports" / "annual-2027-base"
    assert all((example_out / name).read_bytes() == (base / name).read_bytes() for name in FILES)


@pytest.mark.parametrize("write", [write_report, write_workbook, write_carrier_sheets])
def test_no_name_leads_out_of_the_plans_own_folder(example, tmp_path, write):
    record = replace(renamed(example, AWKWARD), scenario="../../up")
    written = write(tmp_path / "out", record, None, headline=False)
    (own,) = (tmp_path / "out" / "reports").iterdir()
    assert set(written) == {path for path in tmp_path.rglob("[!.]*") if path.is_file()}
    assert all(path.resolve().is_relative_to(own.resolve()) for path in written)


def test_a_file_that_cannot_be_replaced_is_named_and_the_others_are_written(example, tmp_path):
    (tmp_path / "carriers" / "LR-II.xlsx").mkdir(parents=True)
    with pytest.raises(CrudeplanError, match=r"LR-II\.xlsx"):
        write_carrier_sheets(tmp_path, example, None, headline=True)
    assert (tmp_path / "carriers" / "VLCC.xlsx").is_file()
