"""Checks that a project's rows agree, and that it has a limit to add to."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from crudeplan.case.checks.tables import Tables
from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.faults import faults_at
from crudeplan.reading.names import name_key, name_keys, nearest, quoted
from crudeplan.tables.columns import Row

#: What holds for a whole project, on whichever of its rows it is written.
_TERMS = ("group", "build", "ready")


def with_project_terms(projects: pl.DataFrame) -> pl.DataFrame:
    """Give each row its project's `group`, `build` and `ready`."""
    terms = pl.col(_TERMS)
    return projects.with_columns(terms.fill_null(terms.drop_nulls().first().over("project")))


def check_projects(tables: Tables) -> Iterator[Fault]:
    projects = tables.valid_rows("projects", "project", "name", *_TERMS)
    if projects.is_empty():
        return
    stated: dict[str, dict[str, Row]] = {}
    for row in projects.to_dicts():
        terms = stated.setdefault(name_key(row["project"]), {})
        for term in (term for term in _TERMS if row[term] is not None):
            first = terms.setdefault(term, row)
            if name_key(str(first[term])) != name_key(str(row[term])):
                message = (
                    f"is {row[term]} here but {first[term]} in {Place.of(first)}; the rows of "
                    f"{quoted(row['project'])} must agree, or leave it blank"
                )
                yield Fault(message, Place.of(row), term)
    yield from _built_twice(list(stated.values()))
    yield from _misspelt_groups(list(stated.values()))
    yield from _unlimited(projects, tables)


def _built_twice(projects: list[dict[str, Row]]) -> Iterator[Fault]:
    built: dict[str, Row] = {}
    for terms in projects:
        if "group" in terms and "build" in terms and terms["build"]["build"] == "yes":
            row, group = terms["build"], terms["group"]["group"]
            if (first := built.setdefault(name_key(group), row)) is not row:
                message = (
                    f"is yes for {quoted(first['project'])} too ({Place.of(first)}), but at most "
                    f"one project of the group {quoted(group)} can be built"
                )
                yield Fault(message, Place.of(row), "build")


def _misspelt_groups(projects: list[dict[str, Row]]) -> Iterator[Fault]:
    """Warn of a group of one that is nearly another: both of their projects could be built."""
    rows = [terms["group"] for terms in projects if "group" in terms]
    sizes = Counter(name_key(row["group"]) for row in rows)
    for row in (row for row in rows if sizes[name_key(row["group"])] == 1):
        others = (other["group"] for other in rows if other is not row)
        if meant := nearest(row["group"], others, cutoff=0.85):
            message = (
                f"no other project is in {quoted(row['group'])}; did you mean {quoted(meant)}?"
            )
            yield warning(message, Place.of(row), "group")


def _unlimited(projects: pl.DataFrame, tables: Tables) -> list[Fault]:
    if not tables.whole("capacities", "name", "grade", "max_kt"):
        return []
    overall = tables.frames["capacities"].filter(pl.col("grade").is_null()).drop_nulls("max_kt")
    known = tables.directory.of(("port", "hub", "refinery", "line")).keys()
    unlimited = list(known - set(name_keys(overall["name"])))
    return faults_at(
        projects.filter(name_keys(projects["name"]).is_in(unlimited)),
        "name",
        lambda row: f"adds nothing: {quoted(row['name'])} has no overall max_kt in capacities",
        "warning",
    )
