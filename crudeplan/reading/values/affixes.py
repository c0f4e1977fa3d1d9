"""What stands around a number's digits: a minus, a currency, a scale, a unit and what it is per."""

import re
from dataclasses import dataclass, replace
from typing import Any

from crudeplan.reading.values.currencies import meanings
from crudeplan.reading.values.words import unit_of


@dataclass(frozen=True)
class Affix:
    """`unit` is %, worldscale, days, degrees or a unit of cargo. `scale` is a power of ten."""

    negative: bool = False
    sign: str | None = None
    unit: str | None = None
    per: str | None = None
    scale: int = 0


_SCALES = {3: "k|thousands?", 5: "la(kh|c)s?", 6: "mm?|mn|mln|mio|mill?|millions?", 7: "cr|crores?"}
_SCALES |= {9: "bn|billions?"}
_TIMES = {"year": "y|yr|year|a|annum", "month": "mo|mth|month", "day": "d|day"}
_LEADING_UNITS = {"worldscale": "w|ws|worldscale"}
_TRAILING_UNITS = {"%": "%", "days": "d|days?", "degrees": "[°º] ?[nsew]?|[nsew]"}
#: Shorthands, spelt out: MMTPA is million tonnes a year, and pmt is per metric tonne.
_SHORTHANDS = {
    r"\bmtpa\b": "mmt/year",
    r"(?<=t)p[ay]\b|\bp ?a\b": "/year",
    r"\bpmt\b": "/t",
    r"['\u2019]000": " thousand ",
}
_LONGEST = 60


def read_affix(text: str, money: bool) -> Affix | None:
    """Read text in which # stands for the digits, or return None if any of it is not understood.

    TMT is a currency too, so `money` says which is meant.
    """
    text, negative = _unsigned(text.strip().removesuffix("/-"))
    if text.count("#") != 1 or len(text) > _LONGEST:
        return None
    for shorthand, words in _SHORTHANDS.items():
        text = re.sub(shorthand, words, text, flags=re.IGNORECASE)
    parts: list[tuple[str, Any]] = []
    for side, leading in zip(text.split("#"), (True, False), strict=True):
        head, *pers = re.split(r"/|\bper\b", side, flags=re.IGNORECASE)
        if (words_found := _words(head.strip(), leading, money)) is None:
            return None
        parts += [*words_found, *(("per", unit_of(per) or _named(_TIMES, per)) for per in pers)]
    fields = dict(parts)
    signs = [meanings(sign) for field, sign in parts if field == "sign"]
    agreeing = len(signs) == 2 and signs[1][0] in signs[0]  # as in $8 USD
    if None in fields.values() or len(parts) - agreeing > len(fields):
        return None
    affix = Affix(negative, **fields)
    if affix.unit == "degrees" and text.strip().lower().endswith(("s", "w")):
        return replace(affix, negative=True)
    if money and affix.unit == "voyage" and not affix.per:  # as in $3m lump sum
        return replace(affix, unit=None, per="voyage")
    return affix


def under_heading(cell: Affix, heading: Affix) -> Affix | None:
    """Add what a column's heading says to what its cell says. The cell's own words prevail."""
    if heading.unit == "worldscale" and (cell.sign or cell.per or cell.scale):
        return None
    sized = cell if cell.unit or cell.scale else heading
    sign, per = cell.sign or heading.sign, cell.per or heading.per
    return Affix(cell.negative, sign, sized.unit, per, sized.scale)


def _words(text: str, leading: bool, money: bool) -> list[tuple[str, Any]] | None:
    """Split text into known words, longest first. Only a currency may run on into the next."""
    if not text:
        return []
    for end in range(len(text), 0, -1):
        word = _word(text[:end].strip(), leading, money)
        if word and (word[0] == "sign" or not text[end : end + 1].isalpha()):
            rest = _words(text[end:].strip(), leading, money)
            if rest is not None:
                return [word, *rest]
    return None


def _word(text: str, leading: bool, money: bool) -> tuple[str, Any] | None:
    unit = (
        _named(_LEADING_UNITS, text) if leading else _named(_TRAILING_UNITS, text) or unit_of(text)
    )
    if meanings(text) and (money or not unit):
        return "sign", text
    if unit:
        return "unit", unit
    scale = _named(_SCALES, text)
    return ("scale", scale) if scale else None


def _named(forms: dict[Any, str], text: str) -> Any:
    word = text.strip().lower()
    return next((name for name, pattern in forms.items() if re.fullmatch(pattern, word)), None)


def _unsigned(text: str) -> tuple[str, bool]:
    """Take off one plus, one minus or one pair of brackets. Any more are left, to be refused."""
    if match := re.fullmatch(r"([^#]*)\(([^#]*#[^#]*)\)([^#]*)", text):
        return "".join(match.groups()), True
    if match := re.fullmatch(r"([^#+-]*)([+-])([^#]*#.*)", text):
        return match[1] + match[3], match[2] == "-"
    if match := re.fullmatch(r"(.*#)-", text):
        return match[1], True
    return text, False
