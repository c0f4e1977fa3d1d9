import pytest

from crudeplan.solving import giving_way
from crudeplan.solving.optimise import optimise
from crudeplan.solving.solvers.highs import Highs, Result
from crudeplan.verify.verdict import confirm
from tests.solving.cases import EXACT, planned
from tests.support import small_case


class Stumped(Highs):
    """Runs out of time on any integer program."""

    def solve(self, clock, start=None):
        return Result("timeout") if self._matrix.integrality.any() else super().solve(clock)


@pytest.mark.parametrize("solver", [Highs, Stumped])
def test_a_closing_stock_gives_way_as_little_as_it_must(tmp_path, monkeypatch, solver):
    """The year opened with 400 kt, but only 50 are left and two cargoes can still come."""
    monkeypatch.setattr(giving_way, "Highs", solver)
    tables = {
        "sites": "site,kind,storage_kt\nField,source,\nHarbour,port,500\nWorks,refinery,",
        "stocks": "site,grade,month,opening_kt\nHarbour,light,2027-01,400\n"
        "Harbour,light,2027-11,50",
        "supply": "source,grade,max_kt\nField,light,280",
    }
    case, network = planned(small_case(tmp_path, **tables), monthly=True, month=11)
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert list(solution.waivers.values()) == pytest.approx([250])
    assert solution.objective == pytest.approx(-2_000_000, abs=0.01)
    assert "cannot close with its default closing stock" in solution.warnings[0].message
