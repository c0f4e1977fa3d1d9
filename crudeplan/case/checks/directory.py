"""The names that a case defines, and the cells that refer to them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

import polars as pl

from crudeplan.case.files.snapshot import SCENARIOS
from crudeplan.errors import Fault
from crudeplan.reading.faults import faults_at
from crudeplan.reading.names import either, name_key, quoted, suggestion, unaccented_key
from crudeplan.tables.columns import Column, Table

SITE_KINDS = ("source", "port", "hub", "refinery")

#: The table and columns that define each kind of name.
DEFINED_BY = dict.fromkeys(SITE_KINDS, ("sites", "site")) | {
    "grade": ("grades", "grade"),
    "family": ("grades", "family"),
    "vessel_class": ("vessels", "vessel_class"),
    "line": ("inland_rates", "line"),
}


@dataclass(frozen=True)
class Directory:
    """For each kind of name, the spelling of each by its key. A site of no valid kind is of all."""

    names: Mapping[str, Mapping[str, str]]

    def of(self, kinds: Collection[str]) -> dict[str, str]:
        return {key: name for kind in kinds for key, name in self.names[kind].items()}


def directory_of(tables: Mapping[str, pl.DataFrame]) -> Directory:
    names: dict[str, dict[str, str]] = {kind: {} for kind in SITE_KINDS}
    for site, kind in tables["sites"].select("site", "kind").drop_nulls("site").iter_rows():
        for each in [kind] if kind in SITE_KINDS else SITE_KINDS:
            names[each][name_key(site)] = site
    for kind, (table, column) in DEFINED_BY.items():
        if kind not in SITE_KINDS:
            names[kind] = spellings(tables[table], column)
    names["family"] = {key: names["grade"].get(key, name) for key, name in names["family"].items()}
    return Directory(names)


def spellings(frame: pl.DataFrame, column: str) -> dict[str, str]:
    """Choose one spelling of each name: the case's before a scenario's, then the commonest."""
    names = frame[column].drop_nulls().unique().to_list()
    if len(set(map(name_key, names))) < len(names):
        own = ~pl.col("input_file").str.to_lowercase().str.starts_with(f"{SCENARIOS}/")
        counts = frame.drop_nulls(column).group_by(column).agg(own=own.sum(), rows=pl.len())
        ranked = counts.sort("own", "rows", column, descending=[False, False, True])
        names = ranked[column].to_list()
    return {name_key(name): name for name in names}


def respelt(frame: pl.DataFrame, table: Table, directory: Directory) -> pl.DataFrame:
    """Every name spelt as where it is defined."""
    columns = []
    for column in (column for column in table.columns if column.kind == "name"):
        kinds = column.refers_to or [column.name]
        defined = all(kind in directory.names for kind in kinds)
        known = directory.of(kinds) if defined else spellings(frame, column.name)
        changes = {
            name: spelling
            for name in frame[column.name].drop_nulls().unique()
            if (spelling := known.get(name_key(name), name)) != name
        }
        if changes:
            columns.append(frame[column.name].replace(changes))
    return frame.with_columns(columns)


def with_accents(frame: pl.DataFrame, column: str, known: Mapping[str, str]) -> pl.DataFrame:
    """Replace each unknown name by the one known name that differs from it only in its accents."""
    alike = defaultdict(list)
    for name in known.values():
        alike[unaccented_key(name)].append(name)
    changes = {
        name: fitting[0]
        for name in frame[column].drop_nulls().unique()
        if name_key(name) not in known and len(fitting := alike[unaccented_key(name)]) == 1
    }
    return frame.with_columns(frame[column].replace(changes)) if changes else frame


def unknown_names(frame: pl.DataFrame, column: Column, directory: Directory) -> list[Fault]:
    known = directory.of(column.refers_to)
    names = frame[column.name].drop_nulls().unique()
    unknown = [name for name in names if name_key(name) not in known]
    if not unknown:
        return []
    expected = either(kind.replace("_", " ") for kind in column.refers_to)
    homes = dict.fromkeys(DEFINED_BY[kind][0] for kind in column.refers_to)

    @cache
    def message(name: str) -> str:
        for kind, (home, _) in DEFINED_BY.items():
            if home in homes and name_key(name) in directory.names[kind]:
                return f"{quoted(name)} is a {kind}, but a {expected} is needed here"
        advice = suggestion(name, known.values())
        return f"unknown {expected} {quoted(name)}: it is not in {either(homes)}{advice}"

    rows = frame.filter(pl.col(column.name).is_in(unknown))
    return faults_at(rows, column.name, lambda row: message(row[column.name]))
