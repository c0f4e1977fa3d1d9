"""Any folder that the system allows can hold a warehouse."""

import os
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from crudeplan.warehouse.publishing import prune, publish
from crudeplan.warehouse.reading import latest_plans
from tests.support import run, small_case

#: Relative, since DuckDB reads `~` and `md:` at the start of a path as a home and a driver.
NAMES = ["what if?", "[a]*\\b", "~", "sqlite:x", 'k=v #1 100% {"é"};', os.fsdecode(b"caf\xe9")]


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_an_awkward_folder_is_published_read_and_pruned(tmp_path, record, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    out = Path(name)
    assert publish(out, [replace(record, run_id="new")], [record]) == []
    assert prune(out, date(2199, 1, 1)) == (1, [])
    assert [plan["run_id"] for plan in latest_plans(out)] == ["new"]
    runs = pl.read_parquet((out / "parquet" / "runs.parquet").read_bytes())
    assert runs["run_id"].to_list() == ["new"]
    assert list(Path().iterdir()) == [out]


def test_a_case_with_a_question_mark_in_its_path_plans_twice(tmp_path):
    case = small_case(tmp_path / "what if? [50%] #2")
    for _ in range(2):
        assert run("plan", case, "--no-sweeps").exit_code == 0
    assert list(tmp_path.iterdir()) == [case]
