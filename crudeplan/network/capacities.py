"""Capacities are rates: a year's figure is spread over its months by their days."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import cast

from crudeplan.case.case import Case, rows
from crudeplan.errors import Place
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Grade, Limit, LimitKind, Side
from crudeplan.network.periods import Figure, ceiling_row, figure, floor_row, month_rows, year_rows
from crudeplan.network.tariff import covers, grouped
from crudeplan.tables.columns import Row


def capacity_limits(
    case: Case, horizon: Horizon, sites: Mapping[str, str], grades: Mapping[str, Grade]
) -> Iterator[Limit]:
    for (name,), table in grouped(rows(case, "capacities"), "name").items():
        kind = cast(LimitKind, sites.get(name, "line"))
        overall = [row for row in table if row["grade"] is None]
        for (cell,), group in grouped(table, "grade").items():
            members = frozenset(grade.name for grade in grades.values() if covers(cell, grade))
            for period in horizon.periods:
                months = (period,) if period else horizon.months
                sides: dict[Side, Figure | None] = {
                    "min": _least(group, months, horizon),
                    "max": _most(group, overall, months, horizon),
                }
                for side, found in sides.items():
                    if found:
                        yield Limit(
                            kind,
                            name,
                            side,
                            found.amount,
                            found.places,
                            period,
                            grade=cell,
                            grades=members if cell else None,
                            share=_share(group, months, horizon) if side == "max" else None,
                        )


def _ranked(group: Sequence[Row], month: date, horizon: Horizon) -> list[Row]:
    return month_rows(group, month) + year_rows(group, horizon.year)


def _in_month(row: Row | None, column: str, month: date, horizon: Horizon) -> Figure | None:
    is_yearly = row is not None and row["period"] in (None, str(horizon.year))
    return figure(row, column, horizon.share_of_year(month) if is_yearly else 1.0)


def _least(group: Sequence[Row], months: Sequence[date], horizon: Horizon) -> Figure | None:
    parts = [
        part
        for month in months
        if (part := _in_month(floor_row(_ranked(group, month, horizon)), "min_kt", month, horizon))
    ]
    return Figure.total(parts) if parts else None


def _most(
    group: Sequence[Row], overall: Sequence[Row], months: Sequence[date], horizon: Horizon
) -> Figure | None:
    """In a month for which a grade has no row, it is held by the name's overall maximum."""
    if not any(ceiling_row(_ranked(group, month, horizon)) for month in months):
        return None
    parts = []
    for month in months:
        row = ceiling_row(_ranked(group, month, horizon))
        whole = _in_month(ceiling_row(_ranked(overall, month, horizon)), "max_kt", month, horizon)
        options = [_in_month(row, "max_kt", month, horizon) if row else whole]
        if row and whole and row["max_share"] is not None:
            options.append(Figure(whole.amount * row["max_share"], (Place.of(row),)))
        stated = [option for option in options if option]
        if not stated:
            return None
        parts.append(min(stated, key=lambda option: option.amount))
    return Figure.total(parts)


def _share(group: Sequence[Row], months: Sequence[date], horizon: Horizon) -> float | None:
    """The one max_share that sets the limit throughout, if there is one."""
    ceilings = (ceiling_row(_ranked(group, month, horizon)) for month in months)
    shares = {row["max_share"] if row and row["max_kt"] is None else None for row in ceilings}
    return shares.pop() if len(shares) == 1 else None
