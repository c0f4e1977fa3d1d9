"""A search that is short of time still finds a usable schedule, or says that it has not."""

from datetime import date

import numpy as np
import openpyxl
import polars as pl
import pytest

import crudeplan
from crudeplan.horizon import horizon_for
from crudeplan.scheduling import optimise
from crudeplan.scheduling.search import strategy
from crudeplan.scheduling.search.rolling import RollingHorizon
from crudeplan.scheduling.steps import verified_schedule
from crudeplan.verify.schedule.verdict import confirm_schedule
from crudeplan.verify.verdict import VerificationError
from tests.schedule.conftest import AS_OF, DRY
from tests.schedule.test_rules import OUTAGES, VOYAGES, summary
from tests.support import query, run


@pytest.fixture
def hurried(monkeypatch):
    """The search's own time is up as it starts, as on a very busy machine."""
    monkeypatch.setattr(optimise, "_FINISHING", 1.0)


@pytest.fixture
def no_ship_berths(hurried, monkeypatch):
    monkeypatch.setattr(RollingHorizon, "roll", lambda _, guide, *__: np.zeros(guide.shape))
    monkeypatch.setattr(strategy, "_PATIENCE", 0)


@pytest.mark.parametrize("most_new", [0, 1], ids=["rolled", "mended"])
def test_published_dates_that_lack_a_cargo_do_not_keep_it_waiting(harbour, request, most_new):
    case = crudeplan.load_case(harbour(**VOYAGES))
    before = crudeplan.schedule(case, as_of=AS_OF)
    request.getfixturevalue("hurried")
    horizon = horizon_for(case.settings, date.fromisoformat(AS_OF), monthly=True)
    with pytest.MonkeyPatch.context() as large:
        large.setattr(strategy, "_SMALL", 0)
        large.setattr(strategy, "_MOST_NEW", most_new)
        tables = verified_schedule(case, horizon, vars(before.plan), before.cargo_schedule.head(1))
    assert tables["schedule_summary"].select("run_kt", "waiting_days").row(0) == (310, 0)
    assert tables["warnings"].is_empty()


@pytest.mark.usefixtures("no_ship_berths")
def test_a_schedule_far_from_its_bound_is_unusable_wherever_it_is_shown(harbour):
    case = harbour(**VOYAGES)
    result = run("plan", case, "--monthly", "--no-sweeps", "--as-of", AS_OF)
    out = case / "output"
    assert query(out, "SELECT status, run_kt FROM schedule_summary") == [("unusable", 130)]
    assert "the cargo schedule is unusable" in result.stderr
    assert result.stdout.splitlines()[2].startswith("The cargo schedule is unusable")
    assert openpyxl.load_workbook(out / "carriers/Suezmax.xlsx").sheetnames == ["Suezmax"]
    top, _, _ = (out / "report.html").read_text(encoding="utf-8").partition("<section")
    assert "The cargo schedule is unusable" in top
    assert "Lost in the schedule" in top
    assert 'class="verdict optimal"' not in top


@pytest.mark.usefixtures("no_ship_berths")
def test_the_verifier_refuses_such_a_schedule_as_feasible(harbour):
    case = crudeplan.load_case(harbour(**VOYAGES))
    schedule = crudeplan.schedule(case, as_of=AS_OF)
    assert (schedule.status, len(schedule.warnings)) == ("unusable", 1)
    horizon = horizon_for(case.settings, date.fromisoformat(AS_OF), monthly=True)
    passed_off = schedule.schedule_summary.with_columns(status=pl.lit("feasible"))
    with pytest.raises(VerificationError, match="far from its bound"):
        confirm_schedule(
            case, horizon, vars(schedule.plan), vars(schedule) | {"schedule_summary": passed_off}
        )


def test_one_that_whole_cargoes_keep_far_from_the_relaxation_is_usable_once_proven(
    scheduled, monkeypatch
):
    """The tanks must be all but empty before a ship fits, and the port is shut when they are."""
    monkeypatch.setattr(strategy, "_SMALL", 0)
    schedule = scheduled(
        sites=DRY["sites"].replace("450", "135"),
        stocks=DRY["stocks"].replace(",50", ",135"),
        liftings=DRY["liftings"].replace("12-11", "12-02"),
        outages=OUTAGES + "Harbour,2027-12-11,2027-12-20",
    )
    run_kt, relaxed_kt, gap = summary(schedule, "run_kt", "relaxed_run_kt", "gap")
    assert run_kt < 0.9 * relaxed_kt
    assert schedule.status != "unusable"
    assert gap < 0.05
