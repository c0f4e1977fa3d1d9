"""The file is described, and readable by old clients."""

import subprocess
import sys
from dataclasses import replace

import pytest

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse.publishing import prune, publish
from crudeplan.warehouse.reading import latest_plans
from tests.support import query
from tests.warehouse.support import edit, old_client_environment


def test_every_table_leads_with_its_plan_and_every_column_has_a_comment(out):
    assert query(out, "FROM duckdb_columns() WHERE NOT internal AND comment IS NULL") == []
    leading = query(
        out,
        "SELECT DISTINCT list(column_name ORDER BY column_index)[:4] FROM duckdb_columns() "
        "WHERE NOT internal AND schema_name <> 'meta' GROUP BY schema_name, table_name",
    )
    assert leading == [(["run_id", "plan", "plan_year", "scenario"],)]


def test_a_duckdb_1_1_client_reads_every_table(out, record):
    code = (
        "import duckdb, sys\n"
        "database = duckdb.connect(sys.argv[1], read_only=True)\n"
        "tables = database.sql('SELECT schema_name, table_name FROM duckdb_tables()').fetchall()\n"
        "rows = sum(len(database.sql(f'FROM {s}.{t}').fetchall()) for s, t in tables)\n"
        "print(duckdb.__version__[:3], len(tables), rows)"
    )
    for step in (
        lambda: publish(out, [replace(record, run_id="new")]),
        lambda: prune(out, record.run["as_of"].replace(year=2199)),
    ):
        step()
        tables = query(out, "SELECT schema_name || '.' || table_name FROM duckdb_tables()")
        rows = sum(query(out, f"SELECT count(*) FROM {table}")[0][0] for (table,) in tables)
        seen = subprocess.check_output(
            [sys.executable, "-c", code, out / "plans.duckdb"],
            env=old_client_environment(),
            text=True,
        )
        assert seen.split() == ["1.1", str(len(tables)), str(rows)]
        assert query(out, "FROM duckdb_columns() WHERE NOT internal AND comment IS NULL") == []


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE meta.format SET version = 99", "Upgrade crudeplan"),
        ("DROP SCHEMA meta CASCADE", "no format version"),
        (None, "damaged"),
    ],
)
def test_a_later_foreign_or_damaged_file_is_refused_and_kept(out, record, statement, message):
    path = out / "plans.duckdb"
    if statement:
        edit(out, statement)
    else:
        path.write_bytes(b"not a database" * 1000)
    before = path.read_bytes()
    for attempt in (lambda: latest_plans(out), lambda: publish(out, [record])):
        with pytest.raises(CrudeplanError, match=message):
            attempt()
    assert path.read_bytes() == before
