"""Rewrites the reference pages from the declarations in the code: `python docs/reference.py`."""

import json
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from crudeplan.settings import Settings
from crudeplan.settings.analysis import AxisSettings, SweepSettings
from crudeplan.settings.reading import FileSettings
from crudeplan.tables import PUBLISHED

_MARK = "<!-- generated -->\n"
_NESTED: dict[str, dict[str, type[BaseModel]]] = {
    "reading": {'reading.files."NAME"': FileSettings},
    "sweeps": {"sweeps.NAME": SweepSettings, "sweeps.NAME.x": AxisSettings},
}


def _published_tables() -> Iterator[str]:
    for table in PUBLISHED.values():
        yield f"\n## {table.name}\n\n{table.description}\n\n"
        yield "| Column | Type | Meaning |\n|---|---|---|\n"
        yield from (f"| `{c.name}` | {c.sql_type} | {c.description} |\n" for c in table.columns)


def _keys(heading: str, model: type[BaseModel]) -> Iterator[str]:
    yield f"\n## {heading}\n\n| Key | Default | Meaning |\n|---|---|---|\n"
    for name, field in model.model_fields.items():
        if field.description:
            plain = isinstance(field.default, str | int | float | tuple) and field.default != ()
            default = f"`{json.dumps(field.default)}`" if plain else ""
            yield f"| `{name}` | {default} | {field.description} |\n"


def _settings() -> Iterator[str]:
    yield from _keys("At the top", Settings)
    for name, field in Settings.model_fields.items():
        sections = {name: type(field.default)} if isinstance(field.default, BaseModel) else {}
        for section, model in (sections | _NESTED.get(name, {})).items():
            yield from _keys(f"[{section}]", model)


def pages() -> dict[Path, str]:
    """Each page as it should be: what stands above its mark, and then what is generated."""
    generated = {
        "tables.md": "".join(_published_tables()),
        "settings.md": "".join(_settings()),
    }
    paths = {Path(__file__).with_name(name): text for name, text in generated.items()}
    return {
        path: path.read_text(encoding="utf-8").partition(_MARK)[0] + _MARK + text
        for path, text in paths.items()
    }


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8")
