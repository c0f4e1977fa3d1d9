"""The styles of an OpenDocument spreadsheet, with its number formats as Excel would write them."""

import math
from xml.etree.ElementTree import Element

from crudeplan.reading.formats.spreadsheet import Look

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STRIKES = (f"{_STYLE}text-line-through-style", f"{_STYLE}text-line-through-type")
_FORMATS = tuple(f"{_NUMBER}{kind}-style" for kind in ("number", "currency", "percentage", "text"))


class Styles:
    def __init__(self) -> None:
        self._styles: dict[str | None, Element] = {}
        self._formats: dict[str | None, Element] = {}
        self._looks: dict[tuple[str | None, Look], Look] = {}

    def add(self, element: Element) -> None:
        """Keep the element if it is a style."""
        if element.tag == f"{_STYLE}style":
            self._styles[element.attrib[f"{_STYLE}name"]] = element
        elif element.tag in _FORMATS:
            self._formats[element.attrib[f"{_STYLE}name"]] = element

    def hides(self, name: str | None) -> bool:
        return any(part.get(f"{_TABLE}display") == "false" for part in self._styles.get(name, ()))

    def look(self, name: str | None, around: Look) -> Look:
        """How text in this style looks, inside text that looks like `around`."""
        if name not in self._styles:
            return around
        if (name, around) not in self._looks:
            style = self._styles[name]
            look = self.look(style.get(f"{_STYLE}parent-style-name"), around)
            if number_format := style.get(f"{_STYLE}data-style-name"):
                look = look._replace(code=self._code(number_format))
            for font in style.iterfind(f"{_STYLE}text-properties"):
                lines = [value for key, value in font.items() if key in _STRIKES]
                if lines:
                    look = look._replace(struck="none" not in lines)
                if position := font.get(f"{_STYLE}text-position"):
                    look = look._replace(raised=not position.startswith(("sub", "-", "0")))
            self._looks[name, around] = look
        return self._looks[name, around]

    def _code(self, name: str) -> str:
        conditional = [
            f"[{part.attrib[f'{_STYLE}condition'].removeprefix('value()').replace('!=', '<>')}]"
            + self._section(part.get(f"{_STYLE}apply-style-name"))
            for part in self._formats.get(name, ())
            if part.tag == f"{_STYLE}map"
        ]
        return ";".join([*conditional, self._section(name)])

    def _section(self, name: str | None) -> str:
        if name not in self._formats:
            return ""
        style = self._formats[name]
        code = "".join(map(_token, style))
        return code.replace("%", '"%"') if style.tag == f"{_NUMBER}percentage-style" else code


def _token(part: Element) -> str:
    kind = part.tag.removeprefix(_NUMBER)
    if kind == "text":
        return f'"{part.text or ""}"'
    if kind == "currency-symbol":
        return f"[${part.text or ''}]"
    if kind == "text-content":
        return "@"
    if kind not in ("number", "scientific-number", "fraction"):
        return ""
    points = (int(text.get(f"{_NUMBER}position", 0)) for text in part if text.text == ".")
    thousands = round(math.log10(float(part.get(f"{_NUMBER}display-factor", 1))) / 3)
    return "0" + "".join("\\." + "0" * places for places in points) + "," * thousands
