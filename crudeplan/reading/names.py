"""When two spellings are one name, and which name a slip was meant to be."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

import polars as pl

_UNSEEN = re.compile(
    "\x1b\\[[0-9;]*m|"  # a terminal's colour code
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u2060\ufeff\ufdd0-\ufdd2]"
)
_ALIKE = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {"\u2019": "'", "\u0131": "i"}
    | dict.fromkeys(" _\u200c\u200d\u0307", "")
)
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ħ": "h", "æ": "ae", "œ": "oe"})
_LONGEST_SHOWN = 60


def tidy(text: str) -> str:
    """Text as it looks: single spaces, composed accents and nothing invisible."""
    return " ".join(unicodedata.normalize("NFC", _UNSEEN.sub("", text)).split())


def name_key(name: str) -> str:
    """The same for all spellings of a name that differ only in letter case or spacing."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().translate(_ALIKE)


def name_keys(names: pl.Series) -> pl.Series:
    return names.replace({name: name_key(name) for name in names.drop_nulls().unique()})


def unaccented_key(name: str) -> str:
    """The same for spellings that differ in their accents too: Omisalj and Omišalj."""
    letters = unicodedata.normalize("NFD", name_key(name)).translate(_PLAIN_LETTERS)
    return re.sub("[\u0300-\u036f]", "", letters)


def heading_key(heading: str) -> str:
    """For tables, columns and keywords, punctuation does not count either."""
    return re.sub(r"[^\w%]", "", name_key(heading))


def quoted(text: str) -> str:
    """A user's text, fit for a message."""
    text = tidy(text)
    return f'"{text}"' if len(text) <= _LONGEST_SHOWN else f'"{text[:_LONGEST_SHOWN]}..."'


def nearest(text: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {name_key(name): name for name in names}
    matches = get_close_matches(name_key(text), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def slip_for(text: str, names: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The name that is one letter in four away, at most. Line 1 and Line 2 are meant to differ."""
    return nearest(text, (x for x in sorted(names) if _numbers(x) == _numbers(text)), cutoff)


def _numbers(name: str) -> list[str]:
    return [digits.lstrip("0") for digits in re.findall(r"\d+", name)]


def suggestion(text: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest, or all of a few."""
    known = sorted(set(names))
    if match := nearest(text, known):
        return f"; did you mean {quoted(match)}?"
    return f"; expected {either(map(quoted, known))}" if 0 < len(known) <= 8 else ""


def either(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last
