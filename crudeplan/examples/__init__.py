"""The cases that ship with crudeplan."""

from pathlib import Path

#: Each example, with the options of `plan` that suit its dates.
EXAMPLES = {
    "indian-oil": "",
    "replan": "--monthly --as-of 2027-07-01",
    "europe": "--monthly --as-of 2026-12-01 --year 2027",
}


def example_folder(name: str) -> Path:
    return Path(__file__).parent / name
