"""What can go wrong, and where in the user's files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self


@dataclass(frozen=True, slots=True)
class Place:
    """A file of the case and, where known, the sheet and row as the user sees them."""

    file: str
    sheet: str | None = None
    row: int | None = None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        """Where a row of an input table came from."""
        return cls(row["input_file"], row["input_sheet"], row["input_row"])

    def __str__(self) -> str:
        sheet = f", sheet {self.sheet}" if self.sheet else ""
        row = f", row {self.row}" if self.row else ""
        return f"{self.file}{sheet}{row}"


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with the input. An error stops the run; a warning goes with the plan."""

    message: str
    place: Place | None = None
    column: str | None = None
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        column = f"column {self.column}" if self.column else None
        where = ", ".join(str(part) for part in (self.place, column) if part)
        return f"{where}: {self.message}" if where else self.message


def warning(message: str, place: Place | None = None, column: str | None = None) -> Fault:
    return Fault(message, place, column, "warning")


def errors_in(faults: Iterable[Fault]) -> list[Fault]:
    return [fault for fault in faults if fault.severity == "error"]


class CrudeplanError(Exception):
    """A failure that the user can act on: shown as a message, never as a traceback."""

    exit_code: ClassVar[int] = 1


class CaseError(CrudeplanError):
    """Bad input or usage. `faults` holds everything that was found, not only the first."""

    exit_code = 2

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NoPlanError(CrudeplanError):
    """The case has no best plan: its limits conflict, or nothing limits its margin."""

    exit_code = 3


class TimeLimitError(CrudeplanError):
    """The time limit came before any plan was found."""

    exit_code = 4
