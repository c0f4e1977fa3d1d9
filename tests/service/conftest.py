import shutil

import dagster as dg
import pytest

from crudeplan.pipelines.definitions import definitions_for
from tests.service.support import AT_ONCE
from tests.support import run, small_case


@pytest.fixture
def instance():
    with dg.instance_for_test() as opened:
        yield opened


@pytest.fixture
def sensor(tmp_path, instance):
    """Each call is one tick of the sensor, and returns the runs that it asks for."""
    state = {"cursor": None}

    def tick():
        definitions = definitions_for(tmp_path, tmp_path / "output")
        context = dg.build_sensor_context(instance, definitions=definitions, **state)
        result = definitions.resolve_sensor_def("inputs_changed").evaluate_tick(context)
        state["cursor"] = result.cursor
        return [(definitions.resolve_job_def(r.job_name), r) for r in result.run_requests]

    return tick


@pytest.fixture(scope="session")
def planned_once(tmp_path_factory):
    sites = "site,kind,storage_kt\nField,source,\nHarbour,port,400\nWorks,refinery,"
    settings = f"{AT_ONCE}\n[cargo_schedule]\nmonths = 1"
    supply = "source,grade,max_kt\nField,light,100"
    case = small_case(tmp_path_factory.mktemp("planned"), settings, sites=sites, supply=supply)
    for options in ([], ["--monthly"]):
        assert run("plan", case, "--no-sweeps", *options).exit_code == 0
    return case


@pytest.fixture
def planned(planned_once, tmp_path):
    """A case with this year's annual and monthly plans, and a cargo schedule."""
    return shutil.copytree(planned_once, tmp_path, symlinks=True, dirs_exist_ok=True)
