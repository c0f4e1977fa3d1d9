"""How much is read. Anything larger is refused before it can exhaust the machine."""

from crudeplan.errors import CaseError, Fault, Place

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 100_000_000


def refusal(message: str, place: Place) -> CaseError:
    """A fault that ends the reading of a file or sheet."""
    return CaseError([Fault(message, place)])


def check_extent(place: Place, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise refusal(
            f"reaches row {rows:,} and column {columns:,}, but the limits are {MAX_ROWS:,} rows, "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells; split it, or delete stray cells "
            "far from the table",
            place,
        )


def check_unpacked(place: Place, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise refusal(
            f"unpacks to {size // MEGABYTE:,} MB, but the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB",
            place,
        )
