"""What a section of the report is made of. The template lays these out, and escapes their text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

Width = Literal["full", "half", "third"]
#: Each heading of a table, and what stands under it.
Columns = Sequence[tuple[str, Literal["text", "number", "grid"]]]


@dataclass(frozen=True)
class Chart:
    """A Plotly figure. Users' names in `traces` and `layout` must have gone through `figures`."""

    kind: ClassVar[str] = "chart"
    title: str
    traces: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any]
    height: int = 320
    width: Width = "full"
    note: str = ""
    #: Each name with its colour.
    legend: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Shaded:
    """A cell that is darker the larger its share, from 0 to 1."""

    text: str
    share: float


@dataclass(frozen=True)
class Table:
    """The page opens, and prints, with the first `shown` rows."""

    kind: ClassVar[str] = "table"
    title: str
    columns: Columns
    rows: Sequence[Sequence[str | Shaded]]
    total: Sequence[str] = ()
    shown: int = 12
    width: Width = "full"
    note: str = ""


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    width: Width = "full"


Block = Chart | Table | Paragraph
