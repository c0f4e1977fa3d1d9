"""`[reading]` and `[warnings]`: how to read ambiguous files, and when a figure looks wrong."""

from datetime import date
from fnmatch import fnmatchcase
from typing import Literal

from pydantic import Field, field_validator

from crudeplan.settings.section import Section


class Conventions(Section):
    decimal_mark: Literal[".", ","] | None = Field(
        None, description='"." or ",": settles 1,234 and 1.234 where a file cannot tell.'
    )
    date_order: Literal["day-first", "month-first"] | None = Field(
        None, description='"day-first" or "month-first": settles 01/02/2027.'
    )
    encoding: str | None = Field(
        None, description='The code page of text that is not Unicode, such as "cp1251".'
    )

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "ascii")
        except (LookupError, ValueError):
            raise ValueError("expected an encoding such as cp1252, cp1251 or gbk") from None
        return encoding


class FileSettings(Conventions):
    base: str | None = Field(
        None,
        pattern="^[A-Z]{3}$",
        description="For exchange rates that do not state it: the currency of which one unit is "
        "priced.",
    )
    quote: str | None = Field(
        None,
        pattern="^[A-Z]{3}$",
        description="For exchange rates that do not state it: the currency of the prices.",
    )
    columns: dict[str, str] | None = Field(
        None,
        description="The file's own headings, each with the column that it is, such as "
        '`{ "Loading" = "source" }`. A heading set to "" is ignored.',
    )
    values: dict[str, str | float] | None = Field(
        None,
        description="What every row has in a column that the file lacks, such as "
        '`{ vessel_class = "VLCC", valid_from = 2027-07-01 }`.',
    )

    @field_validator("values", mode="before")
    @classmethod
    def _as_typed(cls, values: object) -> object:
        """TOML's own dates and truth values stand for what a cell would hold."""
        if not isinstance(values, dict):
            return values
        return {k: str(v) if isinstance(v, date | bool) else v for k, v in values.items()}


class ReadingSettings(Conventions):
    files: dict[str, FileSettings] = Field(
        default_factory=dict,
        description="Settings for single files, by name or by path in the case. * is a wildcard.",
    )

    def for_file(self, path: str) -> FileSettings:
        """The case's settings, then those of each matching entry in the order written."""
        values = self.model_dump(exclude={"files"})
        for pattern, entry in self.files.items():
            if names_file(pattern, path):
                for key, value in entry.model_dump(exclude_none=True).items():
                    values[key] = values.get(key, {}) | value if isinstance(value, dict) else value
        return FileSettings(**values)


def names_file(pattern: str, path: str) -> bool:
    pattern = pattern.replace("\\", "/").replace("[", "[[]").casefold()
    return fnmatchcase(f"/{path.casefold()}", f"*/{pattern}")


class WarningSettings(Section):
    stale_days: int = Field(
        45, ge=0, description="Warn of an exchange rate that is more than this many days old."
    )
    rate_move: float = Field(
        0.3,
        gt=0,
        description="Warn when a freight rate, inland rate or margin has moved by more than this "
        "share since the last published run (0.3: one figure is over 1.3 times the other).",
    )
    exchange_rate_move: float = Field(0.1, gt=0, description="The same for an exchange rate.")
    sea_lane_factor: float = Field(
        4,
        gt=1,
        description="Warn when a sea lane costs this many times more or less per tonne than the "
        "median of like lanes.",
    )
    inland_lane_factor: float = Field(20, gt=1, description="The same for an inland lane.")
