"""Settings that a command or a call changes for one run."""

import math

from pydantic import ValidationError

from crudeplan.errors import CaseError, Fault
from crudeplan.settings import Settings
from crudeplan.settings.solver import SolverSettings


def with_solver(
    settings: Settings, name: str | None, gap: float | None, time_limit: float | None
) -> Settings:
    """None leaves a setting as it is."""
    given = {"name": name, "gap": gap, "time_limit": time_limit}
    merged = settings.solver.model_dump() | {k: v for k, v in given.items() if v is not None}
    try:
        return settings.model_copy(update={"solver": SolverSettings(**merged)})
    except ValidationError as error:
        raise CaseError(
            Fault(f"{problem['loc'][0]} is {problem['input']!r}: {problem['msg'].lower()}")
            for problem in error.errors()
        ) from None


def with_analysis(settings: Settings, **changes: float | None) -> Settings:
    """The settings with some of `[analysis]` changed. None leaves one as it is."""
    given = {name: value for name, value in changes.items() if value is not None}
    for name, value in given.items():
        if not 0 < value < math.inf:
            raise CaseError(f"{name} is {value}: expected a number above 0")
    return settings.model_copy(update={"analysis": settings.analysis.model_copy(update=given)})
