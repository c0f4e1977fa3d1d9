"""Users' names as the names of files and sheets: safe on every system, and never two alike."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable

_FILE_NAME_LENGTH = 40
_SHEET_NAME_LENGTH = 31
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def _folded(name: str) -> str:
    """The name as a file system that ignores letter case and Unicode's spellings sees it."""
    return unicodedata.normalize("NFKC", name).upper().casefold()


def _file_name(name: str, *, has_twin: bool) -> str:
    """The name itself where that is safe. Otherwise what is safe of it, a tilde and its hash."""
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in " +-_" else "_" for c in name)
    safe = "".join(kept)[:_FILE_NAME_LENGTH].strip()
    if safe == name and not has_twin and not _WINDOWS_DEVICE.fullmatch(_folded(name)):
        return name
    return f"{safe}~{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def file_names(names: Collection[str]) -> dict[str, str]:
    """For names that are all known at once."""
    alike = Counter(map(_folded, names))
    return {name: _file_name(name, has_twin=alike[_folded(name)] > 1) for name in names}


def lone_file_name(name: str) -> str:
    """For a name whose neighbours are not known: one with capitals may have a twin without."""
    return _file_name(name, has_twin=name != _folded(name))


def sheet_name(name: str, taken: Iterable[str]) -> str:
    """The nearest name that Excel accepts, numbered if a sheet already has it."""
    used = {"history", *map(_folded, taken)}
    # Excel counts a character beyond the Basic Multilingual Plane as two.
    safe = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ufffe-\U0010ffff]", "_", name)
    candidate, number = safe[:_SHEET_NAME_LENGTH], 1
    while _folded(candidate) in used:
        number += 1
        suffix = f" ({number})"
        candidate = safe[: _SHEET_NAME_LENGTH - len(suffix)] + suffix
    return candidate
