"""The rules hold in any mixture: seeded cases against a textbook model of the manual."""

from itertools import chain
from types import SimpleNamespace

import highspy
import pytest

import crudeplan
from crudeplan.errors import NoPlanError
from crudeplan.horizon import horizon_for
from crudeplan.planning.preparation import prepare
from crudeplan.planning.restoring import restore
from crudeplan.results.anchor import anchor_for
from crudeplan.results.tables import plan_tables
from crudeplan.solving.optimise import optimise
from crudeplan.verify.verdict import confirm, confirm_summary
from tests.plan.mixtures import mixture
from tests.plan.textbook import optimum
from tests.support import run


def stored(case, network, tables):
    return SimpleNamespace(
        run={"settings": case.settings.model_dump_json()},
        inputs=case.tables,
        scenario=case.scenario,
        summary=tables["plan_summary"].row(0, named=True),
        plan=network.horizon.plan,
        plan_year=network.horizon.year,
        tables=tables,
    )


@pytest.mark.parametrize("seed", [*range(1, 15), 112, 121, 128])
def test_the_optimum_is_the_textbooks_and_is_restored_from_its_tables(tmp_path, seed):
    """Where the textbook has no plan, crudeplan has none or says that a limit gave way."""
    mixed = mixture(seed)
    case, expected = mixed.load(tmp_path), optimum(mixed)
    network = prepare(case, horizon_for(case.settings, mixed.as_of, 2027, mixed.monthly))
    try:
        solution = optimise(network, case.settings.solver, cores=1)
    except NoPlanError:
        assert expected is None
        return
    tables = plan_tables(case.settings, network, solution)
    confirm_summary(confirm(case, network, solution), tables["plan_summary"])
    record = stored(case, network, tables)
    confirm(*restore(record))
    assert anchor_for(network, record, 0).decisions["voyages"] == solution.voyages
    if network.waivers or solution.waivers:
        assert expected is None
    else:
        assert solution.objective == pytest.approx(expected, rel=1e-8, abs=0.05)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_the_exported_model_has_the_same_optimum(tmp_path, seed):
    """In the last of these, a limit gives way."""
    mixed = mixture(seed)
    case = mixed.load(tmp_path / "case")
    options = ["--as-of", mixed.as_of, "--year", 2027, *["--monthly"] * mixed.monthly]
    assert run("export", tmp_path / "case", tmp_path / "model.lp", *options).exit_code == 0
    plan = crudeplan.solve(case, as_of=mixed.as_of, year=2027, monthly=mixed.monthly)
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(tmp_path / "model.lp"))
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert solver.getObjectiveValue() == pytest.approx(plan.objective)


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8])
def test_no_facts_leave_a_case_without_a_plan_unless_it_has_a_minimum(tmp_path, seed):
    mixed = mixture(seed)
    for row in chain(*mixed.tables.values()):
        row |= dict.fromkeys(row.keys() & {"min_kt", "min_stock_kt", "closing_stock_kt"})
        row |= {name: 4 * row[name] for name in row.keys() & {"opening_kt", "received_kt"}}
    mixed.tables["liftings"] *= 3
    plan = crudeplan.solve(mixed.load(tmp_path), as_of=mixed.as_of, year=2027, monthly=True)
    assert plan.status == "optimal"
