import json
import shutil

import duckdb
import highspy
import pytest

from tests.analysis.asking import EXAMPLE
from tests.support import CASES, run, small_case

AS_OF = ("--as-of", "2027-01-01")
CARGO = ("--source", "West Africa", "--grade", "sweet", "--class", "VLCC")


def answer(*arguments):
    result = run(*arguments, *AS_OF, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_compare_plans_every_scenario_of_the_example():
    plans = {plan["compared"]: plan for plan in answer("compare", EXAMPLE)}
    assert len(plans) == 9
    assert plans["larger-refinery"]["objective"] == pytest.approx(940_863_591.07, abs=0.01)
    assert plans["few-vlccs"]["sea_freight_effect"] == pytest.approx(-17e6)
    assert plans["lower-freight"]["objective_change"] == pytest.approx(55 * 4e5 + 62 * 7e5)
    for name, plan in plans.items():
        effects = sum(amount for column, amount in plan.items() if column.endswith("_effect"))
        assert effects == pytest.approx(plan["objective_change"], abs=0.01)
        assert (abs(effects) > 1) == (name != "base")
    assert not (EXAMPLE / "output").exists()


def test_compare_gives_the_warnings_that_only_a_scenario_has(tmp_path):
    path = small_case(tmp_path) / "scenarios" / "noted" / "supply.csv"
    path.parent.mkdir(parents=True)
    path.write_text("source,grade,max_kt,trader\nField,light,2000,Ann")
    assert 'in scenario noted, ignored columns: "trader"' in run("compare", tmp_path, *AS_OF).stderr


def test_compare_composes_scenarios_and_shows_those_with_no_plan(tmp_path):
    changes = {
        "more/supply": "source,grade,max_kt\nField,light,2000",
        "firm/capacities": "name,min_kt\nWorks,1500",
        "typo/capacities": "name,max_kt\nWorx,1",
    }
    for name, text in changes.items():
        path = small_case(tmp_path) / "scenarios" / f"{name}.csv"
        path.parent.mkdir(parents=True)
        path.write_text(text)
    plans = answer("compare", tmp_path, "firm", "typo", "firm+more")
    assert [(plan["status"], plan["objective"]) for plan in plans] == [
        ("optimal", 39e6),
        ("infeasible", None),
        ("invalid", None),
        ("optimal", 78e6),
    ]
    shown = run("compare", tmp_path).stdout
    assert "+39,000,000" in shown
    assert "Works must run 1,500 kt" in shown


def test_sweep_shows_one_way_and_two_way_sweeps_and_the_tornado(tmp_path):
    folder = small_case(tmp_path)
    one_way = run("sweep", folder, "--vary", "capacities.min_kt=0,2000", "--tornado").stdout
    assert all(text in one_way for text in ("39,000,000", "infeasible", "refining margins"))
    axes = "--vary", "margins.margin=60", "--vary", "supply.max_kt=-50%"
    assert "24,500,000" in run("sweep", folder, *axes).stdout
    rows = answer("sweep", EXAMPLE, "rupee")["sensitivity"]
    assert {row["x"] for row in rows} == {63, 70, 77, 84, 91}


def test_marginals(tmp_path):
    rates = "origin,destination,mode,rate,per\nHarbour,Works,pipe,1,t\nHarbour,Works,[red]rail,2,t"
    folder = small_case(tmp_path, inland_rates=rates)
    shown = run("marginals", folder).stdout
    assert all(text in shown for text in ("fills a cargo", "3,900,000.00", "[red]rail"))
    assert "refinery" not in shown
    best = answer("marginals", folder, "--step", 200)["marginal_values"][0]
    assert (best["step"], best["objective_change"]) == (200, 7.8e6)


def test_crudes():
    shown = run("crudes", EXAMPLE, *AS_OF).stdout
    assert all(text in shown for text in ("+2.62", "Delivered cost", "Koyali"))
    assert list(answer("crudes", EXAMPLE)) == ["crude_values", "delivered_costs"]


def test_offer(tmp_path):
    shown = run("offer", EXAMPLE, *CARGO, "--premium", 1.5, *AS_OF).stdout
    assert "Take it: at +1.50 a barrel it gains 2,213,200 USD." in shown
    cargo = "--source", "field", "--grade", "LIGHT", "--class", "Tanker", "--month", "2027-03"
    folder = small_case(tmp_path, supply="source,grade,premium,per\nField,light,1,t")
    found = answer("offer", folder, *cargo, "--premium", -1)
    assert (found["take"], found["month"], found["source"]) == (True, "2027-03-01", "Field")
    assert [row["voyages"] for row in found["displaced"]] == [-1]


@pytest.mark.parametrize("monthly", [(), ("--monthly",)])
def test_a_published_plan_passes_its_own_audit(tmp_path, monthly):
    folder = shutil.copytree(CASES / "indian-oil", tmp_path / "case")
    assert run("plan", folder, "--no-sweeps", *AS_OF, *monthly).exit_code == 0
    with duckdb.connect(folder / "output" / "plans.duckdb", read_only=True) as database:
        for table in ("shipping_requirements", "inland_flows"):
            database.table(table).write_csv(str(tmp_path / f"{table}.csv"))
    exported = tmp_path / "shipping_requirements.csv", "--flows", tmp_path / "inland_flows.csv"
    for files in ([folder / "output" / "plan.xlsx"], exported):
        found = answer("audit", folder, *files, *monthly)
        assert (found["flows_given"], found["breaches"]) == (True, [])
        assert found["left_on_table"] == pytest.approx(0, abs=0.02)


def test_audit_says_what_is_left_even_with_no_best_plan(tmp_path):
    (tmp_path / "mine.csv").write_text("source,port,vessel_class,voyages\nField,Harbour,Tanker,8")
    shown = run("audit", small_case(tmp_path / "a"), tmp_path / "mine.csv").stdout
    assert "It leaves 7,800,000.00 USD on the table." in shown
    infeasible = small_case(tmp_path / "b", capacities="name,min_kt\nWorks,2000")
    assert "below its minimum of 2,000" in run("audit", infeasible, tmp_path / "mine.csv").stdout


@pytest.mark.parametrize(("suffix", "sign"), [("lp", 1), ("mps", -1)])
def test_an_exported_model_solves_to_the_same_objective(tmp_path, suffix, sign):
    """Liftings make a constant, and the two sources' names differ only outside ASCII."""
    tables = {
        "sites": "site,kind\n油田,source\n海田,source\nLe Hâvre,port\nWorks,refinery",
        "supply": "source,grade,max_kt\n油田,light,250\n海田,light,100",
        "freight_rates": "source,port,vessel_class,rate,per\n"
        "油田,Le Hâvre,Tanker,10,t\n海田,Le Hâvre,Tanker,20,t",
        "inland_rates": "origin,destination,mode,rate,per\nLe Hâvre,Works,pipeline,1,t",
        "liftings": "source,port,vessel_class,grade,loaded,arrives\n"
        "油田,Le Hâvre,Tanker,light,2027-01-02,2027-01-20",
    }
    file = tmp_path / f"model.{suffix}"
    result = run("export", small_case(tmp_path / "case", **tables), file, "--monthly", *AS_OF)
    assert result.exit_code == 0
    assert "balance.Le_Havre.light.2027_03" in file.read_text()
    assert "max.refinery.Works.2027_03" in file.read_text()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(file))
    highs.run()
    assert sign * highs.getObjectiveValue() == pytest.approx(2 * 3.9e6 + 2.9e6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep", "margin"], 'did you mean "margins"'),
        (["sweep", "--vary", "capacities.max_kt[name=Goa]=1"], "name is Goa"),
        (["sweep", "--budget", "nan"], "not a number above 0"),
        (["compare", "few-vlcc"], 'did you mean "few-vlccs"'),
        (["offer", *CARGO, "--premium", "nan"], "expected an amount"),
        (["offer", *CARGO, "--premium", 1, "--monthly"], "has a loading month"),
        (["offer", *CARGO, "--premium", 1, "--month", "soon"], "such as 2027-03"),
        (["offer", *CARGO, "--premium", 1, "--grade", "swet"], 'did you mean "sweet"'),
        (["offer", *CARGO, "--premium", 1, "--class", "LR-II"], "try VLCC"),
        (["export", "model.txt"], ".lp or .mps"),
        (["audit", EXAMPLE / "vessels.csv"], "is missing"),
    ],
)
def test_bad_usage(arguments, words):
    result = run(arguments[0], EXAMPLE, *arguments[1:])
    assert result.exit_code == 2
    assert words in result.stderr
