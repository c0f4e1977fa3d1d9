"""The unit that a heading of the user's own states, such as `Capacity kb/d` or `rate_usd_bbl`."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from crudeplan.reading.names import quoted, tidy
from crudeplan.reading.values.column_units import heading_affix
from crudeplan.reading.values.currencies import meanings
from crudeplan.tables.columns import Column

_TONNES = r"t|te|mts?|kt|tmt|kmt|mmt|(?:kilo|k|m)?ton(?:ne)?s?|(?:k|m|mm|tm|km)?tp[ay]"
_OTHER_WEIGHTS = r"kgs?|lbs?|dwt|[km]?tp[dhm]|ktd|(?:long|short) ton(?:ne)?s?"
_VOLUMES = (
    r"(?:k|m|mm|t)?(?:bbls?|bb?l?o?p?[cs]?d)|(?:k|m|mm)bl?s?|barrels?|k?[sn]?m3|cbm|cubic \w+"
    r"|k?gal(?:lon)?s?|kl|(?:kilo)?lit(?:re|er)s?"
)
_CARGO = f"{_OTHER_WEIGHTS}|{_VOLUMES}|{_TONNES}"
_SCALES = (
    r"thousands?|millions?|billions?|mn|mln|mio|mill?|mm|bn|ths?d?|tsd|lakhs?|crores?|'?1?,?000s?"
)
_SPANS = r"d|day|h|hr|hour|wk|week|mo|mth|month|quarter|y|yr|year|a|annum|voyage|trip|b|10+"
_PER = rf"(?:/ ?|(?<![^\W_])per )(?:(?:metric |1?,?000 )?(?:{_CARGO})|{_SPANS})"
_ADVERBS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
#: Quantities for a span of time, each with that span.
_FLOWS = dict.fromkeys(("min_kt", "max_kt"), " for each row's whole year or month") | {
    "added_kt": " a year",
    "received_kt": " for the whole month",
}
#: By what a column holds, the words of a heading that speak of its unit.
_WORDS = {
    "kt": f"{_CARGO}|{_SCALES}",
    "flow": f"{_CARGO}|{_SCALES}|{'|'.join(_ADVERBS)}",
    "money": f"{_CARGO}|{_SCALES}|(?:us|hk|n[tz]|[acrs])?[$¢]|[km](?:usd|eur)|c(?=/)|cents?|cts|cpg"
    "|usc|pence|dollars?|euros?|rupees?|pmt|ws|worldscale|lump ?sum",
    "days": "hours?|hrs?|weeks?|wks?",
    "voyages": "|".join(_ADVERBS),
    "share": "(?:vol ?)?%|pct|percent",
    "tonne": "m3|kg|api",
}
_SPELT_OUT = {"pct": "%", "percent": "%", "dollar": "$", "euro": "EUR", "rupee": "Rs"}
#: Currency codes that are words too.
_PLAIN_WORDS = ("all", "top", "try", "cup", "gel", "mad", "pen", "bob", "mop", "cop", "sit", "ron")
#: A heading such as `WS or $/t` leaves the unit to each row.
_EITHER = r"(?i)\bor\b|\bws ?/|/ ?(ws|ls|lump ?sum)\b"
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
#: Text that ends in a figure other than a year. A unit after it is that figure's own.
AFTER_FIGURE = re.compile(r"(?<![\w.,/-])(?!(19|20)\d\d(-\d+)? ?$)\d[\d.,-]* ?$")
_SPAN_IN_TITLE = re.compile(
    rf"(?i)(?:(?<=\bare )|\b(?=\w+ (?:capacit|throughput|figures|quantit|volumes|rates?\b)))"
    rf"({'|'.join(_ADVERBS)})\b"
)


class Stated(NamedTuple):
    """`unit` may be one that cannot be read. `unclear` is text in brackets that may be a unit."""

    unit: str | None
    unclear: str | None = None


def stated_in(heading: str, column: Column) -> Stated:
    """Gather every word of a heading that speaks of the unit of the column's figures."""
    text = tidy(heading).replace("³", "3").replace("\u2019", "'")
    text = re.sub("_|(?<=[a-z]{2})(?=[A-Z])", " ", text)
    if column.amount and re.search(_EITHER, text):
        return Stated(None)
    words, unclear = list(_unit_words(_BRACKETS.sub(" ", text), column)), []
    for part in (p for inside in _BRACKETS.findall(text) for p in re.split("[,;] ", inside)):
        part = re.sub("(?i)^in ", "", part.strip())
        if part and (heading_affix(part, column) or any(_unit_words(part, column))):
            words.append(part)
        elif re.search(r"[^\W\d]", part) and not re.search(r"(19|20)\d\d", part):
            unclear.append(part)
    return Stated(_phrase(words, column), ", ".join(unclear) or None)


def phrases_in(line: str) -> Iterator[str]:
    """Yield the units that a title or a note states, but none in a name or beside a figure."""
    text = line.replace("³", "3").replace("\u2019", "'")
    yield from (f"per {_ADVERBS[word.lower()]}" for word in _SPAN_IN_TITLE.findall(text))
    known = "|".join(_WORDS[holds] for holds in ("money", "days", "share"))
    unit = rf"(?:(?<![^\W\d])|(?=[$¢%]))(?:{known}|b(?=/))(?:(?![^\W_])|(?<=[$¢%]))|{_PER}\b"
    tokens = re.finditer(rf"(?i)(?P<unit>{unit}|(?:metric|[km])\b)|\d[\d.,]*\d|\w+|\S", text)
    for is_unit, group in groupby(tokens, lambda x: bool(x["unit"]) or _is_sign(x[0])):
        run = list(group)
        before, after = text[: run[0].start()], text[run[-1].end() :]
        phrase = text[run[0].start() : run[-1].end()]
        if is_unit and len(phrase) > phrase.isalpha() and not _is_prose(before, phrase, after):
            yield phrase


def columns_meant(phrase: str, columns: Sequence[Column]) -> list[Column]:
    """Those of the columns that a unit may be about, when it stands apart from any."""
    weights = [column for column in columns if column.name.endswith("_kt")]
    amounts = [column for column in columns if column.amount]
    head = re.split(r"(?i)/|\bper\b", phrase)[0].strip()
    if not head and re.search(rf"(?i)\b({_CARGO}|voyage)$", phrase):
        meant = amounts
    elif not head:
        meant = [column for column in weights if column.name in _FLOWS]
    elif re.fullmatch(rf"(?i){_SCALES}", head):
        meant = weights + [column for column in columns if column.kind == "money"]
    elif re.fullmatch(rf"(?i)(({_SCALES}|metric|[km]) ?)*({_CARGO}|b)", head):
        meant = weights or (amounts if re.fullmatch(rf"(?i){_CARGO}", phrase) else [])
        meant = [c for c in meant if c in weights or heading_affix(f"per {phrase}", c)]
    else:
        meant = [column for column in columns if column not in weights and column.kind != "integer"]
    return [column for column in meant if column.is_number and stated_in(phrase, column).unit]


def _is_sign(word: str) -> bool:
    """In a sentence, a currency's code is in capitals, and is no everyday word."""
    is_code = word.isupper() or not word.isalpha() or word.lower() in ("rs", "usd", "eur", "inr")
    return is_code and _is_currency(word) and word.lower() not in _PLAIN_WORDS


def _is_prose(before: str, phrase: str, after: str) -> bool:
    """As in `Barrel Creek`, `Brent at $80/bbl` and `converted from kb/d`."""
    if re.search(r"(?i)\bin $", before):
        return False
    is_name = phrase.isalpha() and phrase.istitle() and re.match(r"[ .'-]+[^\W\d]", after)
    is_price = _is_sign(phrase) and re.match(r"(/[A-Z]{3})? ?(?!(19|20)\d\d\b)\d", after)
    is_past = re.search(r"(?i)\bfrom $|\b[A-Z]{3}/$", before)
    return bool(is_name or is_price or is_past or AFTER_FIGURE.search(before))


def unreadable(unit: str, column: Column) -> str:
    """Say that a column cannot be read in a unit, and what to do."""
    message = f"{column.name} cannot be read in {quoted(unit)}"
    if not column.name.endswith("_kt"):
        return f"{message}; restate its figures"
    if re.search(rf"(?i)(?<![^\W\d])(?:{_VOLUMES}|b(?=/))(?![^\W_])", unit):
        message += ", since the weight of a volume depends on the crude"
    return f"{message}; restate its figures in kt{_FLOWS.get(column.name, '')}"


def _unit_words(text: str, column: Column) -> Iterator[str]:
    holds = column.kind if column.kind in ("money", "share") else column.name.rpartition("_")[2]
    if column.name in _FLOWS:
        holds = "flow"
    if holds not in _WORDS:
        yield from re.findall(r"(?i)\b(?:per|for) 1,?0+\b", text)
        return
    word = rf"(?:(?<![^\W\d])|(?=[$¢%]))(?:{_WORDS[holds]}|b(?=/))(?:(?![^\W_])|(?<=[$¢%]))"
    tokens = list(re.finditer(rf"(?i)(?P<unit>(?:{word}|{_PER}\b)+)|\w+|\S", text))
    is_unit = [bool(x["unit"]) or (holds == "money" and _is_currency(x[0])) for x in tokens]
    for index, token in enumerate(tokens):
        # Beside a unit, a k or an m is its scale: k tonnes, $m.
        is_scale = token[0].lower() in ("k", "m") and any(is_unit[max(index - 1, 0) : index + 2])
        if is_unit[index] or is_scale:
            yield token[0].strip()


def _is_currency(word: str) -> bool:
    is_word = word.lower() in _PLAIN_WORDS and not word.isupper()
    return bool(meanings(word)) and word.upper() not in ("R", "FT") and not is_word


def _phrase(words: list[str], column: Column) -> str | None:
    """Join the words, with what they are per last. An amount in `usd_bbl` is per barrel."""
    units, pers = [], []
    for word in dict.fromkeys(words):
        key = word.lower()
        if key in _ADVERBS:
            pers.append(f"per {_ADVERBS[key]}")
        elif column.kind == "money" and re.fullmatch(_CARGO, key):
            pers.append(f"per {word}")
        elif re.match("/|per ", key):
            pers.append(word)
        else:
            units.append(_SPELT_OUT.get(key.removesuffix("s"), word))
    # A unit in brackets may repeat the name's own: `max_kt (kt/month)`.
    units = [x for x in units if not any(re.match(rf"{re.escape(x)}(/| per )", y) for y in units)]
    if any(re.search("(?i)/|per ", unit) for unit in units):
        pers = [per for per in pers if per.removeprefix("per ") not in _ADVERBS.values()]
    return " ".join([*units, *pers]) or None
