"""Says once what many rows of a file have in common."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from crudeplan.errors import Fault

_MOST_APART = 2
_MOST_ROWS = 12


def once_each(warnings: Iterable[Fault]) -> Iterator[Fault]:
    """Of several warnings on one column of one sheet, the first, with the others' rows."""
    groups = defaultdict(list)
    for fault in dict.fromkeys(warnings):
        groups[fault.place and replace(fault.place, row=None), fault.column].append(fault)
    for first, *others in groups.values():
        if len(others) < _MOST_APART:
            yield from (first, *others)
            continue
        rows = sorted({x.place.row or 0 for x in others if x.place and x.place != first.place})
        listed = ", ".join(map(str, rows[:_MOST_ROWS]))
        more = f" and {len(rows) - _MOST_ROWS:,} more" if rows[_MOST_ROWS:] else ""
        likewise = f" (likewise row{'s' * (len(rows) > 1)} {listed}{more})" if rows else ""
        yield replace(first, message=first.message + likewise)
