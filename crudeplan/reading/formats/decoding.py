"""From bytes to text."""

import codecs
import re

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.limits import refusal
from crudeplan.reading.names import quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Western text has an accented letter here and there. Any other script, read as Windows-1252,
# gives runs of them or rare signs; so does UTF-8 with one stray byte.
_NOT_WESTERN = re.compile(
    "[À-ÿ]{3}|[^\x00-\x7f]{4}|[ÂÃ][^\x00-\x7fÀ-ÿ]|â€"
    "|[^\x00-\x7fÀ-ÿŠšŽžŒœŸ€£¥°ºª§©®™µ±²³¼½¾«»·•…–—’“”\xa0\u2018\xb4]"
)


def decode(content: bytes, place: Place, code_page: str | None) -> tuple[str, list[Fault]]:
    """The text, and a warning if its code page had to be assumed."""
    stated = _stated_encoding(content)
    try:
        return content.decode(stated or "utf-8"), []
    except UnicodeDecodeError as error:
        if stated:
            raise refusal(f"is marked as {stated} but is not; save it again", place) from None
        start = error.start
    line = Place(place.file, row=len(content[: start + 1].splitlines()))
    if code_page:
        try:
            return content.decode(code_page), []
        except UnicodeError:
            raise refusal(f"is neither UTF-8 nor {code_page}, the encoding set", line) from None
    advice = (
        'save it as UTF-8, or name its code page in settings.toml: encoding = "cp1251" (Cyrillic), '
        '"cp1250", "cp1252", "gbk" and so on under [reading]'
    )
    text = content.decode("cp1252", errors="replace")
    if _NOT_WESTERN.search(text):
        raise refusal(f"is not UTF-8, and does not tell its encoding; {advice}", line)
    sample = quoted(text[max(start - 12, 0) : start + 12])
    return text, [warning(f"read as Windows-1252; if {sample} looks wrong, {advice}", line)]


def _stated_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 with no mark shows in its zero bytes: one beside each digit, comma or Latin letter.
    even, odd = content[:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 3 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 3 > odd.count(0):
        return "utf-16-be"
    return None
