"""What a cell says of its row: ₹500 claims a currency, and WS 62.5 or 12/t a unit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at, is_from, sound
from crudeplan.reading.names import quoted


@dataclass(frozen=True, eq=False)
class Claim:
    """In these rows, `column` is `written` so that the cell `about` must be one of `allowed`."""

    place: Place
    rows: pl.Series
    column: str
    written: str
    about: str
    allowed: tuple[str, ...]


def contradictions(
    frame: pl.DataFrame, claims: Iterable[Claim], faults: Sequence[Fault], currency: str
) -> list[Fault]:
    """Checked on whole rows, since a scenario's row takes its currency and unit from the case."""
    return [
        fault
        for claim in claims
        for fault in _contradicted(sound(frame, faults, [claim.about]), claim, currency)
    ]


def _contradicted(frame: pl.DataFrame, claim: Claim, currency: str) -> list[Fault]:
    stated = pl.col(claim.about)
    meant = stated.fill_null(currency) if claim.about == "currency" else stated
    rows = frame.filter(
        is_from(claim.place),
        pl.col("input_row").is_in(claim.rows.implode()),
        ~meant.is_in(claim.allowed),
    )
    return faults_at(
        rows,
        claim.column,
        lambda row: (
            f"is marked {quoted(claim.written)}, but the row's {claim.about} is "
            + (row[claim.about] or f"blank, which means {currency}")
        ),
    )
