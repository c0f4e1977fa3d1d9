"""Which pair of currencies a heading, a series' code or a file's name stands for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from crudeplan.reading.names import tidy
from crudeplan.reading.values.currencies import CODES

#: The countries in the series of the Federal Reserve and of FRED.
_COUNTRIES = dict(
    re.findall(
        r"(\w+):(\w+)",
        """AL:AUD BZ:BRL CA:CAD CH:CNY DN:DKK EU:EUR HK:HKD IN:INR JA:JPY JP:JPY KO:KRW MA:MYR
        MX:MXN NO:NOK NZ:NZD SD:SEK SF:ZAR SI:SGD SL:LKR SZ:CHF TA:TWD TH:THB UK:GBP US:USD""",
    )
)
_SPELT_OUT = {"EURO": "EUR", "YEN": "JPY"}
_BASE, _QUOTE = "(?P<base>[A-Z]{3})", "(?P<quote>[A-Z]{3})"
_UNITS = r"(?<![\d.:-])(?P<units>10{0,6})(?![\d:])"
_MANY = r"(?<![\d.:-])(?P<units>10{2,6})(?![\d:])"
#: The ways of writing a pair, the most telling first. A currency that is left out is the dollar.
_FORMS = (
    rf"\bEXR\.[A-Z]\.{_QUOTE}\.{_BASE}\.",  # the ECB's Data Portal
    rf"^FX[MA]?{_BASE}{_QUOTE}$",  # the Bank of Canada
    r"^[DA]?EX(?P<quote>..)(?P<base>..)$",  # FRED
    r"\bRXI\$US_N\.[A-Z]\.(?P<base>..)$",  # the Federal Reserve's H.10
    r"\bRXI_N\.[A-Z]\.(?P<quote>..)$",
    rf"\b{_QUOTE} ?(?:/|PER) ?{_UNITS} ?{_BASE}\b",  # INR / 100 JPY
    rf"\b{_QUOTE} ?/ ?{_BASE}{_MANY}",  # INR/JPY100
    rf"\b{_QUOTE} ?PER ?{_BASE}\b",
    rf"{_UNITS} ?{_BASE} ?(?:/|=|IN|TO) ?{_QUOTE}(?![A-Z])",  # 100JPY/CNY
    rf"{_MANY} ?{_BASE}[-_ ]?{_QUOTE}(?![A-Z])",  # 100JPYINR
    rf"\b{_BASE} ?\(?{_UNITS}\)? ?/ ?{_QUOTE}\b",  # JPY(100)/INR
    rf"(?<![A-Z]){_BASE} ?[-_/ ]? ?(?:TO )?{_QUOTE}(?![A-Z])",  # USD/INR, USDINR
    rf"(?<![A-Z]){_QUOTE}=X",  # Yahoo
)


class Pair(NamedTuple):
    """`units` of base cost the rate in quote."""

    base: str
    quote: str
    units: int = 1


def pair_in(text: str) -> Pair | None:
    """Find a pair in text. INR / 100 JPY prices yen in rupees, and USD/INR dollars in rupees."""
    return next((pair for pair in _pairs(_plain(text)) if {pair.base, pair.quote} <= CODES), None)


def currency_in(text: str) -> str | None:
    """Read one currency, perhaps with its units or side: `100 JPY`, `USD sell`."""
    words = re.findall("[A-Z]+", _plain(text))
    codes = [word for word in words if word in CODES]
    others = set(words) - {*codes, "PER", "UNIT", "UNITS"}
    sides = {"TT", "BILL", "BUY", "SELL", "BUYING", "SELLING", "BID", "ASK", "MID", "RATE"}
    return codes[0] if len(codes) == 1 and others <= sides else None


def units_in(text: str) -> int:
    """How many units a heading says that its rates are for: `JPY (100)`, `10 SEK`."""
    plain = _plain(text)
    match = re.search(_MANY, plain) or re.fullmatch(rf"{_UNITS} ?[A-Z]{{3}}", plain)
    match = match or re.fullmatch(rf"[A-Z]{{3}} ?\(?(?:PER )?{_UNITS}\)?", plain)
    return int(match["units"]) if match else 1


def _plain(text: str) -> str:
    plain = re.sub(r"(?<=\d),(?=000)", "", tidy(text).upper())
    return re.sub("[A-Z]+", lambda word: _SPELT_OUT.get(word[0], word[0]), plain)


def _pairs(text: str) -> Iterator[Pair]:
    for form in _FORMS:
        for match in re.finditer(f"(?={form})", text):
            found: dict[str, str] = match.groupdict()
            base, quote = (found.get(side, "USD") for side in ("base", "quote"))
            units = int(found.get("units", 1))
            yield Pair(_COUNTRIES.get(base, base), _COUNTRIES.get(quote, quote), units)
