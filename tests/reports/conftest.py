import os
import shutil
from datetime import date

import pytest
from playwright.sync_api import sync_playwright

from crudeplan.warehouse.reading import latest_plans, read_record
from tests.reports.plans import planned
from tests.support import CASES, run

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def example_out(tmp_path_factory):
    """The output folder of the example, with its sweeps and scenarios."""
    case = tmp_path_factory.mktemp("example") / "case"
    assert run("init", case).exit_code == 0
    assert run("plan", case, "--as-of", "2027-01-01").exit_code == 0
    return case / "output"


@pytest.fixture(scope="session")
def example(example_out):
    return read_record(example_out, latest_plans(example_out)[0]["run_id"])


@pytest.fixture(scope="session")
def replan():
    """A monthly plan with stocks and liftings."""
    return planned(CASES / "replan", date(2027, 4, 1), monthly=True, gap=0.02)


@pytest.fixture(scope="session")
def national():
    return planned(CASES / "national", gap=0.02)


@pytest.fixture(scope="module")
def browser(example_out):
    """Starts after the example is planned: Dagster cannot run inside Playwright's event loop."""
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"the report's charts are not tested: none of {', '.join(BROWSERS)} is on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
