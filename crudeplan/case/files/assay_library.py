"""An assay library has more crudes than a refiner buys. The others are passed over by name."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from crudeplan.errors import Fault, Place, errors_in, warning
from crudeplan.reading.faults import is_from
from crudeplan.reading.known import Known
from crudeplan.reading.names import name_key, name_keys, quoted, slip_for
from crudeplan.reading.values.cells import Part

_MOST_NAMED = 5
#: Crudes are named alike: Arab Light and Iran Light are 0.78.
_ALIKE = 0.8


def without_other_crudes(assays: Part, grades: Mapping[str, str], known: Known) -> Part:
    """Leave out the crudes that are not among `grades`, with one warning for each sheet.

    A slip for a grade stays, to be refused, if a limit needs a value that the grade itself lacks.
    """
    frame = assays.frame
    is_other = ~name_keys(frame["grade"]).is_in(list(grades)).fill_null(True)
    ours, others = frame.filter(~is_other), frame.filter(is_other)
    if others.is_empty():
        return assays
    given = set(zip(name_keys(ours["grade"]), name_keys(ours["property"]), strict=True))
    limited = others.filter(name_keys(others["property"]).is_in(list(known.limited)))
    meant = {name: slip_for(name, grades.values(), _ALIKE) for name in others["grade"].unique()}
    slips = [
        name
        for name, prop in limited.select("grade", "property").unique().rows()
        if (grade := meant[name]) and (name_key(grade), name_key(prop)) not in given
    ]
    is_slip = pl.col("grade").is_in(slips)
    sheets = others.filter(~is_slip).group_by("input_file", "input_sheet", maintain_order=True)
    faults = [_passed_over(rows, meant, Place(file, sheet)) for (file, sheet), rows in sheets]
    return replace(
        assays, frame=frame.filter(~is_other | is_slip), faults=(*assays.faults, *faults)
    )


def without_unused_twins(assays: Part, known: Known) -> Part:
    """Leave out what a sheet gives twice and no limit needs, such as the yield of each cut."""
    frame = assays.frame
    keys = frame.select(
        "input_file", "input_sheet", name_keys(frame["grade"]), name_keys(frame["property"])
    )
    is_unused = ~keys["property"].is_in(list(known.limited))
    return replace(assays, frame=frame.filter(~(keys.is_duplicated() & is_unused.fill_null(False))))


def _passed_over(rows: pl.DataFrame, meant: Mapping[str, str | None], place: Place) -> Fault:
    names = rows["grade"].unique(maintain_order=True).to_list()
    alike = [f"{quoted(x)} (did you mean {quoted(grade)}?)" for x in names if (grade := meant[x])]
    named = [*alike, *[quoted(name) for name in names if not meant[name]][:_MOST_NAMED]]
    rest = f" and {len(names) - len(named):,} more" if len(names) > len(named) else ""
    return warning(f"ignored crudes that are not in grades: {', '.join(named)}{rest}", place)


def without_faulty_sheets(assays: Part) -> Part:
    """Pass over each sheet of wide assays that has an error, in a case with no quality limits.

    No plan depends on it then, and a case made for release 0.1 may keep it as notes.
    """
    frame, faults = assays.frame, list(assays.faults)

    def is_in(fault: Fault, sheet: Place) -> bool:
        return fault.place is not None and replace(fault.place, row=None) == sheet

    for sheet in (place for place, names in assays.headings.items() if "value" not in names):
        if errors := [fault for fault in errors_in(faults) if is_in(fault, sheet)]:
            message = f"not read, since no quality limit needs it and it has a fault ({errors[0]})"
            faults = [fault for fault in faults if not is_in(fault, sheet)]
            faults.append(warning(message, sheet))
            frame = frame.filter(~is_from(sheet))
    return replace(assays, frame=frame, faults=tuple(faults))
