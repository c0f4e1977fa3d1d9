"""The cases that ship with crudeplan."""

from pathlib import Path

EXAMPLES = ("indian-oil", "replan")


def example_folder(name: str) -> Path:
    return Path(__file__).parent / name
