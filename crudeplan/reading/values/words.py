"""Cells that hold a word: a name, a keyword or a currency. Each parser reads or raises."""

import re
import unicodedata

from crudeplan.reading.grid import SCALED, UNSAVED
from crudeplan.reading.names import either, name_key, quoted, tidy
from crudeplan.reading.values.currencies import meanings

#: A million tonnes. It stands in `per` only until the row's amount has been restated per kt.
MMT = "mmt"

_UNITS = {
    "t": "t|te|mt|p?mt|(metric)?ton(ne)?s?",
    "kt": "kt|tmt|(k|kilo|thousand(metric)?|'?000|1000)(t|mt|ton(ne)?s?)",
    MMT: "mmt|million(metric)?ton(ne)?s?",
    "bbl": "bbls?|barrels?",
    "voyage": "voyages?|lump-?sum|ls|trip",
    "worldscale": "worldscale|ws",
}
_SYNONYMS = {
    "y": "yes",
    "true": "yes",
    "1": "yes",
    "x": "yes",
    "n": "no",
    "false": "no",
    "0": "no",
}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0_]+!|#+|GETTING_DATA|NV|N/D)|Err:\d+")


def unit_of(text: str) -> str | None:
    key = name_key(text).removesuffix(".")
    return next((unit for unit, forms in _UNITS.items() if re.fullmatch(forms, key)), None)


def misfit(text: str, expected: str) -> str:
    """The message for a cell that is not what its column holds."""
    if text == UNSAVED:
        return "the formula has no saved value; open the workbook, recalculate and save it"
    if text.startswith(SCALED):
        return (
            f"{tidy(text)} by a number format that does not say in what unit; give the cell a "
            "plain format and the figure that is meant, or show the unit in the format"
        )
    if _SPREADSHEET_ERROR.fullmatch(text):
        return f"the cell holds the spreadsheet error {text}; expected {expected}"
    return f"found {quoted(text)}; expected {expected}"


def parse_name(text: str) -> str:
    if _SPREADSHEET_ERROR.fullmatch(text) or not name_key(text):
        raise ValueError(misfit(text, "a name"))
    return tidy(text)


def parse_choice(text: str, choices: tuple[str, ...]) -> str:
    key = name_key(text).removesuffix(".")
    unit = unit_of(re.sub("^(per|/)", "", key))
    if unit == MMT and "kt" in choices:
        return MMT
    for word in (key, unit, _SYNONYMS.get(key)):
        if word in choices:
            return word
    raise ValueError(misfit(text, either(choices)))


def parse_currency(text: str, own: str) -> str:
    """Read a code or a sign, unless the sign could as well be the case's `own` currency."""
    word = unicodedata.normalize("NFKC", tidy(text)).upper().removesuffix(".")
    if re.fullmatch("[A-Z]{3}", word) and word not in ("POA", "TBA", "TBC", "TBD", "NAN", "NIL"):
        return word
    codes = meanings(word)
    if codes and own not in codes[1:] and word not in ("¥", "KR"):
        return codes[0]
    raise ValueError(misfit(text, "a three-letter currency code such as USD"))
