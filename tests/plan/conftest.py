from datetime import date

import pytest

import crudeplan
from crudeplan.horizon import horizon_for
from crudeplan.verify.verdict import verify
from tests.support import small_case


@pytest.fixture
def plan(tmp_path_factory):
    """The small case with some tables replaced, solved and so also verified."""

    def solved(as_of="2027-01-01", monthly=False, year=None, settings="", **tables):
        folder = small_case(tmp_path_factory.mktemp("case"), settings, **tables)
        return crudeplan.solve(crudeplan.load_case(folder), as_of=as_of, monthly=monthly, year=year)

    return solved


@pytest.fixture
def verdict(tmp_path_factory):
    """What the verifier makes of some decisions, in the small case with some tables replaced."""

    def judged(decisions, as_of="2027-11-01", monthly=True, settings="", waivers=None, **tables):
        case = crudeplan.load_case(small_case(tmp_path_factory.mktemp("case"), settings, **tables))
        horizon = horizon_for(case.settings, date.fromisoformat(as_of), None, monthly)
        return verify(case, horizon, decisions, waivers or {})

    return judged


@pytest.fixture
def breaches(verdict):
    return lambda *given, **more: "\n".join(map(str, verdict(*given, **more).breaches))
