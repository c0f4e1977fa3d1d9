"""An axis on a number in `[planning]`, such as the interest or the lead days."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pydantic import ValidationError

from crudeplan.case.case import Case
from crudeplan.errors import CaseError
from crudeplan.settings.analysis import AxisSettings

#: What such an axis gives as its table.
SECTION = "planning"

_CARRYING = ("crude_price", "interest")
_NUMBERS = (*_CARRYING, "lead_days", "cargo_tolerance")


def mistakes_in(axis: AxisSettings) -> Iterator[str]:
    if axis.column not in _NUMBERS:
        yield f"{SECTION} has no number {axis.column!r} to sweep; it has {', '.join(_NUMBERS)}"
    if axis.where or axis.per:
        yield f"{SECTION} has no rows or units, so takes no where or per"


def misfits_in(case: Case, axis: AxisSettings) -> Iterator[str]:
    needed = {*_CARRYING} if axis.column in _CARRYING else {str(axis.column)}
    for name in sorted(needed - {axis.column} if axis.values else needed):
        if getattr(case.settings.planning, name) is None:
            yield f"{name} is not set in [{SECTION}]"


def vary(case: Case, axis: AxisSettings, point: float) -> Case:
    rules, name = case.settings.planning, str(axis.column)
    if axis.percent:
        point = round(getattr(rules, name) * (1 + point / 100), 12)
        point = math.floor(point) if name == "lead_days" else point
    try:
        changed = rules.model_validate(
            rules.model_dump() | {name: point if point % 1 else int(point)}
        )
    except ValidationError as error:
        raise CaseError(f"{name} cannot be {point:g}: {error.errors()[0]['msg'].lower()}") from None
    return replace(case, settings=case.settings.model_copy(update={SECTION: changed}))
