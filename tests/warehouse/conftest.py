import shutil

import pytest

from crudeplan.warehouse.reading import latest_plans, read_record
from tests.support import copy_case, run


@pytest.fixture(scope="session")
def first_output(tmp_path_factory):
    case = copy_case("indian-oil", tmp_path_factory.mktemp("published") / "case")
    assert run("plan", case, "--as-of", "2027-01-01", "--no-sweeps").exit_code == 0
    return case / "output"


@pytest.fixture
def out(first_output, tmp_path):
    """An output folder with one plan published, under a name that SQL must quote."""
    return shutil.copytree(first_output, tmp_path / "planner's output", symlinks=True)


@pytest.fixture(scope="session")
def record(first_output):
    return read_record(first_output, latest_plans(first_output)[0]["run_id"])
