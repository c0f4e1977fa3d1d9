"""An axis written on one line, as `crudeplan sweep --vary` takes it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from pydantic import ValidationError

from crudeplan.errors import CaseError
from crudeplan.settings.analysis import AxisSettings

_AXIS = re.compile(
    r"\s*(?:(?P<table>\w+)\.(?P<column>\w+)(?:\[(?P<where>.*)\])?(?:/(?P<per>\w+))?"
    r"|(?P<currency>[A-Za-z]{3}))\s*=(?P<points>[^=]+)"
)
_FORM = "TABLE.COLUMN[COLUMN=TEXT,...]=POINTS, such as 'capacities.max_kt[name=Koyali]=14000,16000'"
_MOST_POINTS = 1000


def parse_axis(text: str) -> AxisSettings:
    match = _AXIS.fullmatch(text)
    if match is None:
        raise CaseError(f"cannot read the axis {text!r}: expected {_FORM}")
    try:
        terms = match["points"].split(",")
        in_percent = {"%" in term for term in terms}
        if len(in_percent) > 1:
            raise ValueError("either every point is in percent, or none is")
        points = tuple(point for term in terms for point in _points(term.replace("%", "")))
        return AxisSettings(
            table=match["table"],
            column=match["column"],
            where=_conditions(match["where"]) if match["where"] else {},
            currency=match["currency"] and match["currency"].upper(),
            per=match["per"],
            values=() if True in in_percent else points,
            percent=points if True in in_percent else (),
        )
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise CaseError(f"cannot read the axis {text!r}: {reason}") from None
    except ValueError as error:
        raise CaseError(f"cannot read the axis {text!r}: {error}") from None


def _conditions(text: str) -> dict[str, str | int | list[str | int]]:
    """A column that is named twice may hold either text."""
    wanted: dict[str, list[str | int]] = defaultdict(list)
    for condition in re.split(r",(?=\s*\w+\s*=)", text):
        column, equals, cell = condition.partition("=")
        if not equals:
            raise ValueError(f"expected COLUMN=TEXT, not {condition!r}")
        wanted[column.strip()].append(cell.strip())
    return dict(wanted)


def _points(term: str) -> Iterator[float]:
    """A number, or FIRST:LAST:STEP."""
    try:
        numbers = [float(part) for part in term.split(":")]
    except ValueError:
        numbers = []
    match numbers:
        case [point]:
            yield point
        case [first, last, step] if step and 0 <= (last - first) / step <= _MOST_POINTS:
            count = math.floor((last - first) / step + 1e-9)
            yield from (round(first + index * step, 10) for index in range(count + 1))
        case _:
            raise ValueError(
                f"expected a number, or FIRST:LAST:STEP in up to {_MOST_POINTS:,} steps, "
                f"not {term.strip()!r}"
            )
