"""The documentation's examples run, and its references are current."""

import ast
import re
import runpy
import shlex
import subprocess
import sys
from datetime import date

import pytest

from crudeplan import horizon
from tests.support import ROOT, query, run

pytestmark = pytest.mark.xdist_group("docs")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder in which the README's commands were run, on the first day of 2027."""
    folder = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(horizon, "today", lambda _: date(2027, 1, 1))
        for line in "".join(blocks("README.md", "sh")).splitlines():
            result = run(*shlex.split(line, comments=True)[1:])
            assert result.exit_code == 0, result.stderr
    return folder


@pytest.mark.parametrize(
    ("page", "printed"),
    [("README.md", "optimal: 895,988,080.36"), ("docs/commands.md", "refinery")],
)
def test_python_examples_run_without_dagster(home, page, printed):
    [code] = blocks(page, "python")
    code += "\nimport sys; assert 'dagster' not in sys.modules"
    assert printed in subprocess.check_output([sys.executable, "-c", code], cwd=home, text=True)


def test_the_example_publishes_every_answer(home):
    out = home / "western" / "output"
    assert query(out, "SELECT count(*), count(DISTINCT run_id) FROM plan_summary") == [(10, 10)]
    points = "SELECT count(*) FROM sensitivity WHERE sweep = 'margins' AND measure = 'objective'"
    assert query(out, points) == [(36,)]
    for table in ("tornado", "marginal_values", "break_even_rates", "scenario_comparison"):
        assert query(out, f"SELECT DISTINCT scenario FROM {table}") == [("base",)]


def test_the_bi_queries(home):
    out = home / "western" / "output"
    voyages, limits, moves, rates, comparable = (query(out, q) for q in blocks("docs/bi.md", "sql"))
    assert [row[:2] for row in voyages] == [("VLCC", 117), ("LR-II", 33), ("Suezmax", 15)]
    assert ("Koyali", 15_231_429) in [(row[1], round(row[4])) for row in limits]
    assert [(row[1], round(row[2])) for row in moves] == [("command", 895_988_080)]
    assert rates[0] == ("Persian Gulf", "Vadinar", "VLCC", 2e6, "freight_rates.csv", 2)
    assert [same for _, same in comparable] == [True] * 10


def test_the_generated_pages_are_current():
    for path, content in runpy.run_path(ROOT / "docs" / "reference.py")["pages"]().items():
        assert path.read_text(encoding="utf-8") == content, "run python docs/reference.py"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.+)", target.read_text().lower(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                assert anchor in slugs, (page.name, anchor)


@pytest.mark.parametrize(
    ("folder", "banned"),
    [
        ("crudeplan", ("dagster", "crudeplan.assets", "crudeplan.pipelines")),
        ("assets", ("crudeplan.pipelines",)),
    ],
)
def test_imports_point_one_way(folder, banned):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                assert not module.startswith(banned), path
