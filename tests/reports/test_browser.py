"""report.html in a real headless Chromium."""

import re
from contextlib import contextmanager

import pytest

from crudeplan.reports.outputs import write_report
from tests.reports.plans import AWKWARD, planned, renamed, with_rows, with_summary
from tests.support import small_case

#: What Plotly draws for each type of trace.
MARKS = {
    "bar": ".barlayer .point path",
    "heatmap": ".heatmaplayer image",
    "sankey": ".sankey-link",
    "scatter": ".scatterlayer .js-line",
    "scattergeo": ".scattergeo .point",
}
EVERY_REPORT = ["Result", "What changed", "Crude flows"]


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's report, and fails on any console message or request for anything else."""

    @contextmanager
    def shown(record, previous=None):
        (path,) = write_report(tmp_path, record, previous, headline=False)
        noise, requests = [], []
        with browser.new_context(offline=True, viewport={"width": 1200, "height": 900}) as context:
            page = context.new_page()
            page.on("console", lambda message: noise.append(message.text))
            page.on("pageerror", lambda error: noise.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(path.as_uri())
            assert noise == []
            page.wait_for_selector("body.drawn", timeout=120_000)
            yield page
        assert noise == []
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [
            path.as_uri()
        ]

    return shown


def drawn_types(page):
    """The types of trace on the page, each of which must have left marks in its chart."""
    found = set()
    for plot in page.locator(".plot").all():
        types = set(plot.evaluate("plot => plot.data.map(trace => trace.type)"))
        assert types, plot.get_attribute("aria-label")
        for kind in types:
            assert plot.locator(MARKS[kind]).count(), plot.get_attribute("aria-label")
        found |= types
    return found


def sections(page):
    return [title for title in page.locator("h2").all_inner_texts() if title != "Warnings"]


def test_every_chart_of_the_example_draws_and_prints(show, example):
    with show(example) as page:
        assert drawn_types(page) == set(MARKS)
        assert sections(page)[:11] == [
            *EVERY_REPORT,
            *("Map", "Liftings", "Voyages", "Slates", "Crude values", "Limits"),
            *("Sensitivity", "Scenarios"),
        ]
        assert len(page.locator(".geo .coastlines path").first.get_attribute("d")) > 1000
        assert "896.0 USD million" in page.inner_text(".key-figures")
        assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 10


def test_a_monthly_plan_draws_its_stock(show, replan):
    with show(replan) as page:
        assert drawn_types(page) == {"bar", "heatmap", "sankey", "scatter"}
        assert page.locator("#stock h3").all_inner_texts() == ["Junction", "Port 01", "Port 02"]


def test_points_and_scenarios_with_no_plan_are_named(show, replan):
    point = {"x_label": "x (kt)", "measure": "objective", "status": "optimal", "value": 5e6}
    failed = point | {"status": "infeasible", "value": None}
    line, grid = {"sweep": "line"}, {"sweep": "grid", "y": 1, "y_label": "y (kt)"}
    points = [
        p | sweep | {"x": x} for sweep in (line, grid) for x, p in enumerate([failed, point, point])
    ]
    scenarios = [
        {"compared": "base", "status": "optimal", "objective": 5e6},
        {"compared": "strike", "status": "infeasible", "explanation": "the port is shut"},
    ]
    with show(with_rows(replan, sensitivity=points, scenario_comparison=scenarios)) as page:
        texts = page.locator("#sensitivity .plot text").all_text_contents()
        assert {"no plan", "infeasible", "5.0"} <= set(texts)
        assert "strike has no plan: the port is shut" in page.inner_text("#scenarios")


def test_a_national_network_stays_readable(show, national):
    with show(national) as page:
        drawn_types(page)
        boxes = [label.bounding_box() for label in page.locator(".sankey .node-label").all()]
        assert len(boxes) > 40
        for index, a in enumerate(boxes):
            for b in boxes[:index]:
                beside = a["x"] >= b["x"] + b["width"] or b["x"] >= a["x"] + a["width"]
                assert beside or abs(a["y"] - b["y"]) >= 12
        assert page.evaluate("document.documentElement.scrollWidth") <= 1200

        limits = page.locator("figure", has_text="What is binding")
        at_first = limits.locator("tr:visible").count()
        limits.locator("summary").click()
        assert at_first < limits.locator("tr:visible").count() == limits.locator("tr").count()


def test_a_plan_that_moves_nothing_has_a_report(show, tmp_path):
    case = small_case(tmp_path / "case", margins="grade,margin,per\nlight,1,t")
    with show(planned(case)) as page:
        drawn_types(page)
        assert "No crude moves." in page.inner_text("#crude-flows")


def test_names_stay_text_on_the_page_and_in_tooltips(show, example):
    markup = "</title><img src=x><i>"
    record = with_rows(renamed(example, AWKWARD), warnings=[{"message": markup}])
    with show(with_summary(record, case_name=markup)) as page:
        drawn_types(page)
        assert page.inner_text("h1") == markup
        in_charts = "\n".join(page.locator(".plot text").all_text_contents())
        for name in ("Persian Gulf", "West Africa", "Vadinar", "Mundra", "Koyali", "sweet"):
            assert AWKWARD[name] in in_charts
            assert AWKWARD[name] in page.locator("td").all_text_contents()
        assert page.locator("img, em, sup, .plot a[*|href], .plot tspan[style]").count() == 0

        def tooltip_of(mark):
            mark.hover(force=True)
            page.wait_for_selector(".hovertext")
            text = "".join(page.locator(".hovertext").all_text_contents())
            page.mouse.move(0, 0)
            page.wait_for_selector(".hovertext", state="detached")
            return text

        for name in (AWKWARD[site] for site in ("Persian Gulf", "Mundra", "Koyali")):
            node = page.locator(".sankey-node", has_text=name).locator(".node-rect")
            assert tooltip_of(node).startswith(f"{name}: ")
        bar = page.locator("#voyages .barlayer .point path").first
        assert AWKWARD["Vadinar"] in tooltip_of(bar)
        figures = page.locator(".plot").evaluate_all("plots => plots.map(p => [p.data, p.layout])")
        assert set(re.findall("<[^>]*>", str(figures))) == {"<br>", "<extra>", "</extra>"}
