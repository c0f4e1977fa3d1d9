"""What users stored with an earlier release opens whole, and replays to the figures it had."""

import gzip
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from crudeplan.tables.columns import Column, PublishedTable
from crudeplan.warehouse import schema
from crudeplan.warehouse.format import VERSION
from crudeplan.warehouse.publishing import publish
from crudeplan.warehouse.reading import latest_plans, open_published, read_record
from tests.support import query, run
from tests.warehouse.support import edit

#: Warehouses as releases wrote them, each named for its format. These files never change.
RELEASED = sorted(Path(__file__).with_name("released").glob("*.duckdb.gz"))
COLUMNS = (
    "SELECT schema_name || '.' || table_name, list((column_name, data_type) ORDER BY column_index) "
    "FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
)
COMMENTS = (
    "SELECT schema_name, table_name, column_name, data_type, c.comment, t.comment "
    "FROM duckdb_columns() AS c JOIN duckdb_tables() AS t USING (schema_name, table_name) "
    "ORDER BY ALL"
)


def unpack(archive, folder):
    (folder / "output").mkdir()
    (folder / "output" / "plans.duckdb").write_bytes(gzip.decompress(archive.read_bytes()))
    return folder / "output"


@pytest.fixture(params=RELEASED, ids=lambda path: path.name)
def released(request, tmp_path):
    return unpack(request.param, tmp_path)


@pytest.fixture
def format_1(tmp_path):
    return unpack(Path(__file__).with_name("released") / "1.duckdb.gz", tmp_path)


def test_no_released_table_or_column_is_dropped_renamed_or_retyped(released, out):
    today = dict(query(out, COLUMNS))
    for table, columns in query(released, COLUMNS):
        assert set(columns) <= set(today[table])
        if not table.startswith("inputs."):
            assert today[table][: len(columns)] == columns, "a new column goes last"


def test_a_released_file_keeps_every_cell_and_gains_what_a_new_one_has(released, out):
    layout = dict(query(released, COLUMNS))
    del layout["meta.format"]
    selects = [
        f"SELECT {', '.join(f'{table}.{name}' for name, _ in columns)} FROM {table}"
        for table, columns in layout.items()
    ]
    before = [query(released, select) for select in selects]
    publish(released, [])
    assert [query(released, select) for select in selects] == before
    migrated = dict(query(released, COLUMNS))
    assert {name: migrated[name][: len(columns)] for name, columns in layout.items()} == layout
    assert query(released, COMMENTS) == query(out, COMMENTS)
    assert query(released, "FROM meta.format") == [(VERSION,)]


def test_released_runs_replay_to_the_figures_they_had(released):
    for stored in latest_plans(released):
        assert run("replay", released.parent, stored["run_id"]).exit_code == 0
        [replayed] = query(
            released,
            "SELECT objective, crude_kt, voyages FROM history.plan_summary "
            "JOIN history.runs USING (run_id) ORDER BY published_at DESC LIMIT 1",
        )
        figures = tuple(stored[name] for name in ("objective", "crude_kt", "voyages"))
        assert replayed == pytest.approx(figures, rel=1e-9)


def test_reading_leaves_an_old_file_as_it_is(format_1):
    before = (format_1 / "plans.duckdb").read_bytes()
    [plan] = latest_plans(format_1)
    assert (round(plan["objective"], 2), plan["carrying_cost"]) == (895_988_080.36, 0)
    assert (format_1 / "plans.duckdb").read_bytes() == before


def test_a_file_of_this_format_gains_a_column_that_it_lacks(out, record):
    edit(out, "ALTER TABLE history.plan_summary DROP solver; DROP TABLE inputs.projects")
    stored = read_record(out, record.run_id)
    assert (stored.summary["solver"], stored.inputs["projects"].height) == (None, 0)
    publish(out, [replace(record, run_id="new")])
    assert query(out, "SELECT solver FROM history.plan_summary") == [(None,), ("highs",)]


def test_stored_inputs_get_a_new_columns_default(out, monkeypatch):
    sites = schema.INPUTS["sites"]
    columns = (*sites.columns, Column("piers", "number", "How many.", default=2))
    monkeypatch.setitem(schema.INPUTS, "sites", PublishedTable("sites", "Places.", columns))
    with open_published(out) as database:
        assert database.execute("SELECT DISTINCT piers FROM inputs.sites").fetchall() == [(2,)]


def test_users_own_tables_are_kept_even_where_a_new_table_takes_the_name(format_1, record):
    edit(
        format_1,
        "CREATE TABLE notes AS SELECT 'mine' AS note;"
        "CREATE INDEX by_port ON shipping_requirements (port);"
        "CREATE TABLE Contract_Status AS SELECT run_id FROM runs;"
        "CREATE VIEW blend_quality AS FROM notes",
    )
    publish(format_1, [replace(record, run_id="new")])
    assert query(format_1, "FROM notes, blend_quality_1, contract_status_1") == [
        ("mine", "mine", "20261220-074745-f11db344")
    ]
    assert query(format_1, "FROM blend_quality") == []


@pytest.mark.parametrize("where", ["main", "history"])
def test_plans_from_format_1_get_what_their_new_columns_would_have_held(tmp_path, where):
    """A synthetic case whose year starts in April, with an audit and an impossible scenario."""
    out = unpack(Path(__file__).with_name("released") / "1-monthly.duckdb.gz", tmp_path)
    publish(out, [])

    def distinct(columns, table):
        return set(query(out, f"SELECT {columns} FROM {where}.{table}"))

    costs = "carrying_cost + shortfall_cost + project_cost"
    effects = "carrying_cost_effect + shortfall_cost_effect + project_cost_effect"
    assert distinct(f"plan, last_month, {costs}", "plan_summary") == {
        ("annual", None, 0),
        ("monthly", date(2028, 3, 1), 0),
    }
    assert distinct(f"status, {costs}, {effects}", "scenario_comparison") == {
        ("optimal", 0, 0),
        ("infeasible", None, None),
    }
    assert distinct(costs, "audits") == {(0,)}
    for table in ("shipping_requirements", "stock_levels"):
        assert distinct("carrying_cost", table) == {(0,)}
    for table in ("utilization", "marginal_values"):
        assert distinct("month IS NULL, limit_year", table) - {(False, None)} == {(True, 2027)}
