"""The sweeps that a command or a program asks for, by name or by their axes."""

from collections.abc import Sequence

from crudeplan.analysis.sweeps.notation import parse_axis
from crudeplan.analysis.sweeps.sensitivity import obstacles_to
from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault
from crudeplan.reading.names import quoted, suggestion
from crudeplan.settings.analysis import SweepSettings


def chosen_sweeps(
    case: Case, names: Sequence[str], vary: Sequence[str]
) -> dict[str, SweepSettings]:
    """Raises CaseError for any that the case does not have, or that cannot run on it."""
    declared = case.settings.sweeps
    if unknown := [name for name in names if name not in declared]:
        raise CaseError(
            Fault(f"settings.toml has no sweep {quoted(name)}{suggestion(name, declared)}")
            for name in unknown
        )
    if len(vary) > 2:
        raise CaseError("a sweep has one or two axes: give --vary once or twice")
    sweeps = {name: declared[name] for name in names}
    if axes := [parse_axis(text) for text in vary]:
        sweeps["ad hoc"] = SweepSettings(x=axes[0], y=axes[1] if len(axes) > 1 else None)
    faults = [
        Fault(f"sweep {name}: {obstacle}")
        for name, sweep in sweeps.items()
        for obstacle in obstacles_to(case, sweep)
    ]
    if faults:
        raise CaseError(faults)
    return sweeps
