"""Says which settings would make a file of exchange rates readable."""

from crudeplan.errors import Fault
from crudeplan.reading.exchange.pairs import currency_in, pair_in
from crudeplan.reading.grid import Grid
from crudeplan.reading.names import quoted
from crudeplan.reading.unknown_columns import holds_figures
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.dates import parse_date


def unrecognised(grid: Grid) -> Fault:
    """Name a column as the date or the rate only where its cells leave no doubt."""
    top = grid.top()
    header = max(top, key=len)
    below = grid.rows.slice(top.index(header) + 1).head(20)
    days = [at for at in header if any(map(parse_date, below[at].drop_nulls()))][:1]
    figures = [at for at in header if at not in days and holds_figures(header[at], below[at])]
    day, rate = (quoted(header[x[0]]) if len(x) == 1 else '"ITS HEADING"' for x in (days, figures))
    if any(currency_in(header[at]) or pair_in(header[at]) for at in figures):
        kind, settings = "has a column for each currency", f'columns = {{ {day} = "date" }}'
    else:
        kind = "is a history of one pair"
        settings = (
            f'base = "USD", quote = "INR" and columns = {{ {day} = "date", {rate} = "rate" }}'
        )
    return Fault(
        "is in no known layout of exchange rates: it has the columns "
        f"{', '.join(map(quoted, header.values()))}, where base, quote and rate are expected. If "
        f"it {kind}, say so under {section_for(grid.place.file)} in settings.toml, as in "
        f"{settings}",
        grid.place,
    )
