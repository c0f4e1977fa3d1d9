"""What a spreadsheet's number format makes a number say: its signs, its unit and its scale."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

from crudeplan.reading.grid import SCALED, STORED
from crudeplan.reading.values.affixes import read_affix
from crudeplan.reading.values.currencies import meanings

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|(?i:general)|[eE][+-]|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_DIGITS = ("0", "#", "?", "@", "general")
#: The stored number has its own sign, so the ways of showing one are left out, like footnotes.
_SIGNS = str.maketrans("", "", "()+-\u2212▲▼△↑↓*†")


@dataclass(frozen=True)
class _Section:
    """One of a format's parts. It shows a number divided by ten to the power of `scale`."""

    before: str = ""
    after: str = ""
    scale: int = 0
    percent: bool = False
    condition: tuple[str, float] | None = None

    def applies(self, value: float) -> bool:
        return not self.condition or _COMPARISONS[self.condition[0]](value, self.condition[1])


def is_plain(code: str) -> bool:
    """Whether the format shows nothing but the number."""
    return not any(s.before or s.after or s.scale for s in _sections(code))


def number_text(value: float, code: str = "") -> str:
    """Write a stored number as if what its format shows had been typed, with all its digits.

    That is 15 of them: the rest is the noise of binary arithmetic.
    """
    if not code:
        return f"{STORED}{value:.15g}"
    section = next((s for s in _sections(code) if s.applies(value)), _Section())
    shown = value * (100 if section.percent else 1) / 10**section.scale
    if section.scale and not _names_its_scale(section):
        return f"{SCALED}{value:.15g} is shown as {shown:.15g}"
    return f"{STORED}{section.before}{shown:.15g}{section.after}"


def _names_its_scale(section: _Section) -> bool:
    """`0.0,,"m"` and `#,##0, "kt"` say what their figures are in, and `#,##0,` does not."""
    affix = read_affix(f"{section.before}#{section.after}", money=False)
    return affix is not None and (affix.scale == section.scale or bool(affix.unit))


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    parts = [tokens for tokens in parts[:3] if "@" not in tokens] or [[]]
    # Unless they state their own conditions, the parts are for positive, negative and zero.
    usual = {2: [(">=", 0.0)], 3: [(">", 0.0), ("<", 0.0)]}.get(len(parts), [])
    return tuple(map(_section, parts, [*usual, None]))


def _section(tokens: list[str], condition: tuple[str, float] | None) -> _Section:
    if stated := next(filter(None, map(_CONDITION.fullmatch, tokens)), None):
        condition = stated[1], float(stated[2])
    digits = [index for index, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not digits:  # such as the dash that accountants show for zero
        return _Section(condition=condition)
    before, number, after = (
        tokens[: digits[0]],
        tokens[digits[0] : digits[-1] + 1],
        tokens[digits[-1] + 1 :],
    )
    # Each comma that ends the whole part, or the number, divides by a thousand.
    shape = "".join(token for token in number + after if len(token) == 1)
    scale = 3 * sum(map(len, re.findall(r"(?<=[0#?]),+(?![0#?,])", shape)))
    # Lakhs and crores are shown by writing a point among the digits.
    if point := next((i for i, token in enumerate(number) if token in ("\\.", '"."')), None):
        scale += sum(token in _DIGITS for token in number[point:])
    return _Section(_literal(before), _literal(after), scale, "%" in tokens, condition)


def _literal(tokens: list[str]) -> str:
    text = "".join(map(_shown, tokens)).replace("/-", "").translate(_SIGNS).rstrip()
    return re.sub("['\u2019]000", " thousand ", text) if text.strip() else ""


def _shown(token: str) -> str:
    if currency := re.match(r"\[\$([^\]-]*)", token):
        return currency[1] if meanings(currency[1]) else ""
    if token[0] in "[_*,.":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
