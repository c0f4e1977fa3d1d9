"""The report's section on what crudes are worth."""

from crudeplan.reports.sections import crudes
from tests.reports.plans import with_rows


def test_the_example_shows_its_crude_values_and_delivered_costs(example):
    chart, values, costs = crudes.blocks(example)
    assert chart.layout["yaxis"]["ticktext"][0] == "sweet, Bombay High"
    assert ("West Africa", "sweet", "VLCC", "Vadinar", "0.00", "+2.62", "0.00") in values.rows
    assert {row[0] for row in costs.rows} == {"Koyali", "Mathura", "Panipat"}


def test_an_unknown_value_is_counted_and_never_shown_as_a_figure(example):
    cargo = {"source": "Field", "grade": "light", "vessel_class": "Tanker"}
    rows = [cargo | {"method": "unknown"}, cargo | {"method": "re-solve"}]
    [table] = crudes.blocks(with_rows(example, crude_values=rows, delivered_costs=[]))
    assert [row[3] for row in table.rows] == ["no room for it"]
    assert "1 more are unknown" in table.note
