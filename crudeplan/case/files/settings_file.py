"""Reads settings.toml, with a line number and a suggestion for what is wrong in it."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from crudeplan.case.files.snapshot import SETTINGS, Snapshot
from crudeplan.errors import CaseError, Fault, Place
from crudeplan.reading.formats.decoding import decode
from crudeplan.reading.limits import refusal
from crudeplan.reading.names import quoted, suggestion, tidy
from crudeplan.settings import Settings

Key = tuple[str | int, ...]

_KEY = r"""(?:"[^"]*"|'[^']*'|[\w-]+)"""


def parse_settings(snapshot: Snapshot) -> tuple[Settings, list[Fault]]:
    """Read the settings. Faulty ones keep their defaults, so the tables can still be checked."""
    try:
        text, faults = _text(snapshot)
        values = _values(text)
    except CaseError as error:
        return Settings(), list(error.faults)
    try:
        return Settings.model_validate(values), faults
    except ValidationError as error:
        lines = dict(_lines(text))
        faults += [_fault(details, lines) for details in error.errors()]
        faulty = {details["loc"][:1] for details in error.errors()}
    kept = {key: value for key, value in values.items() if not faulty & {(key,), ()}}
    return Settings.model_validate(kept), faults


def _text(snapshot: Snapshot) -> tuple[str, list[Fault]]:
    for path, reason in snapshot.unread.items():
        if path.lower() == SETTINGS:
            raise refusal(f"cannot be read: {reason}", Place(path))
    content = next((data for path, data in snapshot.files.items() if path.lower() == SETTINGS), b"")
    named = re.search(rb"""^\s*encoding\s*=\s*["'](cp\d+|gbk)["']""", content, re.MULTILINE)
    text, faults = decode(content, Place(SETTINGS), named[1].decode() if named else None)
    return re.sub("\r\n?", "\n", text).replace("\xa0", " "), faults


def _values(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        place = Place(SETTINGS, row=int(line[1]) if line else None)
        hint = 'text needs straight quotation marks, as in currency = "USD"'
        raise refusal(f"is not valid TOML: {error}; {hint}", place) from None


def _lines(text: str) -> Iterator[tuple[Key, int]]:
    """Where each section and key is written. tomllib does not say."""
    dotted = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
    section: Key = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if match := re.match(rf"\s*\[+\s*({dotted})\s*\]+\s*(#|$)", line):
            section = _parts(match[1])
            yield section, number
        elif match := re.match(rf"\s*({dotted})\s*=", line):
            yield section + _parts(match[1]), number


def _parts(dotted: str) -> Key:
    return tuple(part.strip("\"'") for part in re.findall(_KEY, dotted))


def _fault(details: ErrorDetails, lines: dict[Key, int]) -> Fault:
    key = details["loc"]
    written = [(len(k[: len(key)]), -n) for k, n in lines.items() if k[: len(key)] == key[: len(k)]]
    place = Place(SETTINGS, row=-max(written)[1] if written else None)
    name = tidy(".".join(map(str, key)))
    if details["type"] == "extra_forbidden":
        return Fault(f"unknown setting {name}{_advice(key)}", place)
    message = re.sub("^(Value error, |Input )", "", details["msg"])
    found = (
        "" if isinstance(details["input"], dict) else f" (found {quoted(str(details['input']))})"
    )
    return Fault(f"{name}: {message[:1].lower()}{message[1:]}{found}", place)


def _advice(key: Key) -> str:
    *section, name = map(str, key)
    beside = _keys_at(key[:-1])
    if name in Settings.model_fields and section:
        return f"; {name} belongs at the top of the file, above every [section]"
    for other in Settings.model_fields:
        if name in _keys_at((other,)):
            return f"; {name} belongs under [{other}]"
    return suggestion(name, beside)


def _keys_at(key: Key) -> list[str]:
    kind: Any = Settings
    for part in key:
        if get_origin(kind) in (dict, list, tuple):
            kind = get_args(kind)[get_origin(kind) is dict]
        elif _is_section(kind) and part in kind.model_fields:
            kind = kind.model_fields[part].annotation
        if type(None) in get_args(kind):
            kind = get_args(kind)[0]
    return list(kind.model_fields) if _is_section(kind) else []


def _is_section(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)
