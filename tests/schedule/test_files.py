"""What the report, the workbook and the carriers' sheets show of a schedule."""

from datetime import datetime

import openpyxl
import pytest

from crudeplan.reports.page import report_sections
from crudeplan.warehouse.reading import latest_plans, read_record
from tests.schedule.conftest import AS_OF, DRY, ONE_MONTH
from tests.schedule.test_rules import CARRYING, VOYAGES
from tests.support import run, write_case


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    quality = {"quality_limits": "name,property,min\nCoast,medium,0.5"}
    tables = DRY | VOYAGES | quality
    case = write_case(tmp_path_factory.mktemp("case"), ONE_MONTH + CARRYING, **tables)
    assert run("plan", case, "--monthly", "--no-sweeps", "--as-of", AS_OF).exit_code == 0
    return case / "output"


def test_the_report_charts_each_ship_tank_refinery_and_blend(out):
    sections = report_sections(read_record(out, latest_plans(out)[0]["run_id"]), None)
    [gantt] = [block for block in sections["Cargo schedule"] if block.kind == "chart"]
    bars = dict(zip(gantt.legend, gantt.traces, strict=True))
    assert (bars["at sea"]["base"], bars["at sea"]["x"]) == ([5.5, 18.5], [7, 7])
    assert bars["at berth"]["base"] == [12.5, 25.5]
    notes = {x.title: x.note for x in sections["Day by day"] if x.kind == "chart"}
    assert notes == {
        "Harbour": "holds 450 kt; least cover 0.0 days, on 13 Dec",
        "Coast": "310 of the plan's 310 kt",
        "Coast: medium": "",
    }
    assert "2712-02" in (out / "report.html").read_text(encoding="utf-8")


def test_the_workbook_lists_the_cargoes_and_carriers_get_windows_but_no_prices(out):
    assert openpyxl.load_workbook(out / "plan.xlsx")["cargo_schedule"].max_row == 3
    sheet = openpyxl.load_workbook(out / "carriers/Suezmax.xlsx")["Suezmax windows"]
    opens, closes, arrives = (datetime.fromisoformat(f"2027-12-{day:02}") for day in (8, 20, 27))
    expected = ("2712-02", "Gulf", "Harbour", opens, closes, closes, arrives, 135_000, None)
    assert list(sheet.values)[-1] == expected
