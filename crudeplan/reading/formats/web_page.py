"""HTML tables, which some publishers hand out under the name of an Excel file."""

import re
from html.parser import HTMLParser

from crudeplan.errors import Place
from crudeplan.reading.grid import Grid, rows_of
from crudeplan.reading.limits import refusal


def is_web_page(text: str) -> bool:
    return re.match(r"\s*<[!?a-zA-Z]", text) is not None


def read_web_page(text: str, place: Place) -> Grid:
    parser = _Rows()
    parser.feed(text)
    parser.close()
    if not parser.rows:
        raise refusal("is a web page or XML with no table; save it as .xlsx or .csv", place)
    return Grid(place, rows_of(enumerate(parser.rows, start=1), place))


class _Rows(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._cell: int | None = None
        self._from_above: dict[tuple[int, int], tuple[list[str], int]] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._cell = None
            self._fill_merged()
        elif tag in ("td", "th") and self.rows:
            spans = {key: int(n) for key, n in attrs if n and re.fullmatch("[1-9][0-9]{0,2}", n)}
            row = self.rows[-1]
            self._cell = len(row)
            for column in range(self._cell, self._cell + spans.get("colspan", 1)):
                row.append("")
                for below in range(1, spans.get("rowspan", 1)):
                    self._from_above[len(self.rows) + below, column] = row, column
            self._fill_merged()
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self.rows[-1][self._cell] += data

    def _fill_merged(self) -> None:
        row = self.rows[-1]
        while above := self._from_above.pop((len(self.rows), len(row)), None):
            cells, column = above
            row.append(cells[column])
