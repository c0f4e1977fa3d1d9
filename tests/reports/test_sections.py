"""What the report says. test_browser.py shows that it is drawn."""

import math
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import pairwise

import polars as pl
import pytest

from crudeplan.decisions import PARTS
from crudeplan.reports.colours import PALETTE
from crudeplan.reports.geography import Site
from crudeplan.reports.page import report_sections
from crudeplan.reports.sea_routes import waypoints
from crudeplan.reports.sections import (
    answer,
    changes,
    flows,
    limits,
    maps,
    sensitivity,
    stock,
    voyages,
)
from crudeplan.reports.wording import number, short_number, status_in_words
from tests.reports.plans import planned, titled, with_rows, with_summary
from tests.support import copy_case, edit


def located(record, **coordinates):
    rows = [(site, *where) for site, where in coordinates.items()]
    given = pl.DataFrame(rows, ["site", "latitude", "longitude"], orient="row")
    sites = record.inputs["sites"].drop("latitude", "longitude").join(given, "site", "left")
    return replace(record, inputs=record.inputs | {"sites": sites})


def test_figures_are_written_for_reading():
    assert [number(-1234.5, 1), number(-0.004, 2), number(None)] == ["−1,234.5", "0.00", "–"]
    assert [short_number(1000), short_number(0), short_number(2.50)] == ["1,000", "0", "2.5"]


def test_the_answer_comes_first(example):
    figures = {figure.name: figure.value for figure in answer.key_figures(example)}
    assert figures["Margin after freight"] == "896.0"
    assert figures["Voyages"] == "165"
    assert answer.margin(example)[0].total == ("Margin after freight", "895,988,080", "3.45")
    assert list(report_sections(example, None))[:2] == ["Result", "What changed"]


def test_a_plan_stopped_early_is_never_called_optimal(example):
    stopped = example.summary | {"status": "feasible", "objective": 100.0, "bound": 1100.0}
    assert status_in_words(stopped) == (
        "Stopped by the time limit: no plan can beat this one by more than USD 1,000."
    )
    assert "not known" in status_in_words(stopped | {"bound": float("inf")})


def test_what_changed_gives_the_effect_and_its_cause(tmp_path):
    case = copy_case("indian-oil", tmp_path / "case")
    before = planned(case)
    edit(case / "supply.csv", "17000", "17010")
    story, causes, _, inputs, moved, *_ = changes.blocks(planned(case, previous=before), before)
    assert "has risen by USD 5,169,700, from 895,988,080 to 901,157,780" in story.text
    assert (causes.rows[-1], causes.total) == (
        ("The replan itself", "+5,169,700"),
        ("All", "+5,169,700"),
    )
    assert [row[2:] for row in inputs.rows] == [("max_kt from 17000 to 17010", "supply.csv, row 3")]
    assert sum(int(row[2]) - int(row[1]) for row in moved.rows) == 1


def test_margins_in_two_currencies_are_not_called_the_same(example):
    changed = with_rows(example, plan_changes=[{"kind": "input", "item": "currency"}])
    story, *_ = changes.blocks(changed, with_summary(example, currency="EUR"))
    assert "the currency has changed from EUR to USD" in story.text


def test_a_warning_points_at_its_cell(example):
    row = {"message": "odd", "input_file": "a.xlsx", "input_sheet": "s", "input_row": 4}
    (table,) = answer.warnings(with_rows(example, warnings=[row | {"input_column": "rate"}]))
    assert table.rows == [("a.xlsx, sheet s, row 4, column rate", "odd")]


@pytest.mark.parametrize("most_sites", [48, 4])
def test_the_sankey_carries_every_tonne_however_sites_are_merged(national, monkeypatch, most_sites):
    monkeypatch.setattr(flows, "_MOST_SITES", most_sites)
    chart = flows.blocks(national)[0]
    link = chart.traces[0]["link"]
    net = Counter()
    for origin, destination, kt in zip(link["source"], link["target"], link["value"], strict=True):
        net[origin] -= kt
        net[destination] += kt
    assert sum(kt for kt in net.values() if kt > 0) == pytest.approx(national.summary["crude_kt"])
    assert len(net) <= 3 * most_sites
    assert set(chart.legend) == {"sweet", "sour", "heavy"}


def test_few_grades_each_have_a_colour(example):
    assert flows.blocks(example)[0].legend == {"sour": PALETTE[0], "sweet": PALETTE[1]}


def test_the_map_crosses_the_date_line_and_counts_sites_that_it_leaves_off(example):
    note, chart = maps.blocks(located(example, Vadinar=(35.0, 140.0), Koyali=(61.0, -146.0)))
    west, east = chart.layout["geo"]["lonaxis"]["range"]
    assert east - west < 180
    assert (180 - west) % 360 < east - west
    assert "7 sites" in note.text


def test_a_long_lane_does_not_cross_the_pole(example):
    chart = maps.blocks(located(example, Vadinar=(22.0, 70.0), Koyali=(29.0, -90.0)))[1]
    lane = chart.traces[0]
    assert (lane["lon"][0], lane["lon"][-1]) == (70, -90)
    assert all(abs(a - b) <= 8 for a, b in pairwise(lane["lon"]))
    assert max(lane["lat"]) == 29


def test_a_tanker_from_west_africa_sails_round_the_cape(example):
    chart = titled(maps.blocks(example), "The whole network")
    lane = next(trace for trace in chart.traces if trace["lat"][0] == 4.4)
    assert lane["lat"][-1] in (22.5, 22.7)
    assert chart.layout["geo"]["lataxis"]["range"][0] < min(lane["lat"]) < -34.5


@pytest.mark.parametrize(
    ("start", "end", "short_cut"),
    [
        pytest.param((44.7, 37.8), (45.6, 13.7), (37.93, 22.98), id="Corinth"),
        pytest.param((60.3, 28.7), (52.0, 4.0), (55.55, 12.7), id="The Sound"),
        pytest.param((40.6, -74.05), (43.6, -70.2), (41.75, -70.6), id="Cape Cod"),
        pytest.param((38.9, 22.9), (37.9, 23.6), (38.46, 23.59), id="Euripus"),
    ],
)
def test_a_tanker_takes_no_short_cut_that_it_does_not_fit(start, end, short_cut):
    route = waypoints(Site("", "source", *start), Site("", "port", *end))
    assert min(math.dist(point[2:], short_cut) for point in route) > 0.15


def test_a_sea_route_crosses_the_date_line_within_the_view(example):
    record = located(example, **{"West Africa": (61.0, -146.0), "Vadinar": (35.0, 140.0)})
    lane = titled(maps.blocks(record), "The whole network").traces[0]
    assert len(lane["lon"]) > 10
    assert all(abs(a - b) < 30 for a, b in pairwise(lane["lon"]))


def test_a_plan_with_no_coordinates_or_no_months_has_no_map_or_stock(example, replan):
    assert "Map" not in report_sections(replan, None)
    assert "Stock" not in report_sections(example, None)


def test_voyages_stand_under_their_loading_month(replan):
    table = titled(voyages.blocks(replan), "Voyages by lane")
    headings = [heading for heading, _ in table.columns]
    rows = {row[:3]: dict(zip(headings, row, strict=True)) for row in table.rows}
    assert rows["Source 003", "Port 02", "LR-II"]["Mar 2027"].text == "1*"
    assert sum(int(row["Voyages"]) for row in rows.values()) == replan.summary["voyages"]


def test_a_binding_limit_stands_beside_its_worth(example):
    rows = {row[0]: row[1:] for row in limits.blocks(example)[0].rows}
    assert rows["Koyali refinery"] == (
        "at its maximum (15,000 of 15,000 kt)",
        "+1,000 kt",
        "+15,231,429",
        "2.09",
        "re-solve",
    )
    assert "Panipat refinery" not in rows
    assert ("† +10 kt", "+5,169,700") in [row[2:4] for row in limits.blocks(example)[0].rows]


def test_a_worth_that_is_not_known_is_counted_and_never_shown_as_nothing(example):
    lane = {"origin": "A", "destination": "B", "rate": 1, "method": "unknown"}
    step = {"kind": "port", "name": "Vadinar", "step": 1000, "unit": "kt", "method": "unknown"}
    record = with_rows(example, break_even_rates=[lane], marginal_values=[step])
    unused, binding = titled(voyages.blocks(record), "Unused"), limits.blocks(record)[0]
    assert (unused.rows, "not known: 1 lane" in unused.note) == ([], True)
    assert "1 whose worth is not known" in binding.note
    assert "Vadinar port" not in [row[0] for row in binding.rows]


def test_months_in_which_a_limit_binds_are_given_as_spans(replan):
    limit = {"kind": "port", "name": "P", "used": 1, "capacity": 1, "utilization": 1}
    rows = [limit | {"month": date(2027, m, 1), "binding": "max"} for m in (4, 5, 6, 9)]
    table = limits.blocks(with_rows(replan, utilization=rows))[0]
    assert table.rows == [("P port", "at its maximum in Apr–Jun, Sep")]


def test_stock_is_drawn_against_the_tanks_limits(replan):
    chart = titled(stock.blocks(replan), "Port 01")
    held = replan.tables["stock_levels"].filter(site="Port 01")["closing_kt"].sum()
    assert [t["y"][0] for t in chart.traces if t["type"] == "scatter"] == [450, 50]
    assert sum(sum(t["y"]) for t in chart.traces if t["type"] == "bar") == pytest.approx(held)


def test_a_heat_map_has_x_across_and_y_up(example):
    (trace,) = titled(sensitivity.blocks(example), "Sweep: margins").traces
    assert [trace["z"][0][0], trace["z"][1][0]] == pytest.approx([33.6601, 110.76342143])


def test_the_tornado_marks_an_estimate_and_a_side_with_no_plan(example):
    bar = {"rank": 1, "driver": "supply", "percent": 10, "method": "relaxation"}
    bar |= {"low_status": "infeasible", "high_change": 2e6}
    low, high = sensitivity.blocks(with_rows(example, tornado=[bar]))[0].traces
    assert (low["text"], high["text"]) == (["infeasible"], ["≈ +2.0"])


def test_scenarios_stand_beside_the_base(example):
    base, *others = titled(report_sections(example, None)["Scenarios"], "Side by side").rows
    assert base[:4] == ("base", "optimal", "0.000%", "895.99")
    assert len(others) == example.tables["scenario_comparison"].height - 1 >= 8


def test_a_scenarios_change_has_its_uncertainty_and_only_the_costs_that_it_has(example):
    base = {"compared": "base", "status": "optimal", "objective": 5e6}
    other = base | {"compared": "b", "objective_change": 2e6, "uncertainty": 3e5}
    record = with_rows(example, scenario_comparison=[base, other | {"project_cost_effect": -1e6}])
    table = titled(report_sections(record, None)["Scenarios"], "Side by side")
    row = dict(zip((heading for heading, _ in table.columns), table.rows[1], strict=True))
    assert (row["Change"], row["from project cost"]) == ("+2.00 ± 0.30", "−1.00")
    assert "from carrying cost" not in row


def test_an_audit_lists_its_breaches(example):
    audit = {"file": "mine.csv", "objective": 5, "left_on_table": -1, "breach_count": 2}
    audit |= {part: example.summary[part] for part in PARTS} | {"shortfall_cost": 7}
    record = with_rows(example, audits=[audit | {"flows_given": True, "breaches": "a\nb"}])
    priced, split, breaches = report_sections(record, None)["Audits"]
    assert priced.rows == [("mine.csv", "as given", "5", "−1", "2")]
    assert (split.columns[-1][0], split.rows) == ("Shortfall cost", [("mine.csv", *"0000", "−7")])
    assert breaches.rows == [("mine.csv", "a"), ("mine.csv", "b")]
