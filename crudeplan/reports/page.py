"""report.html: one file, with its script, style and coastlines inside."""

from functools import cache
from importlib.resources import files

import jinja2

from crudeplan.reports.blocks import Block, Shaded
from crudeplan.reports.period import plan_title
from crudeplan.reports.schedule_wording import schedule_headline
from crudeplan.reports.sections import (
    answer,
    audits,
    cargo_schedule,
    changes,
    crudes,
    days,
    flows,
    limits,
    maps,
    programme,
    projects,
    provenance,
    quality,
    scenarios,
    sensitivity,
    stock,
    voyages,
)
from crudeplan.reports.wording import status_in_words
from crudeplan.warehouse.record import Record

#: The rest of a longer table is in plan.xlsx.
MOST_ROWS = 300


def report_sections(record: Record, previous: Record | None) -> dict[str, list[Block]]:
    """Each section that has something to show, by its title."""
    sections = {
        "Result": answer.margin(record),
        "What changed": changes.blocks(record, previous),
        "Warnings": answer.warnings(record),
        "Projects": projects.blocks(record),
        "Crude flows": flows.blocks(record),
        "Map": maps.blocks(record),
        "Liftings": programme.lifting_blocks(record),
        "Voyages": voyages.blocks(record),
        "Slates": programme.slate_blocks(record),
        "Quality": quality.blocks(record),
        "Crude values": crudes.blocks(record),
        "Limits": limits.blocks(record),
        "Stock": stock.blocks(record),
        "Cargo schedule": cargo_schedule.blocks(record),
        "Day by day": days.blocks(record),
        "Sensitivity": sensitivity.blocks(record),
        "Scenarios": scenarios.blocks(record),
        "Audits": audits.blocks(record),
        "Basis": provenance.blocks(record),
    }
    return {title: blocks for title, blocks in sections.items() if blocks}


def report_page(record: Record, previous: Record | None) -> str:
    return _template().render(
        summary=record.summary,
        title=plan_title(record),
        verdict=status_in_words(record.summary),
        schedule_verdict=schedule_headline(record.tables),
        key_figures=answer.key_figures(record),
        sections=report_sections(record, previous),
        most_rows=MOST_ROWS,
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("crudeplan.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["shaded"] = lambda cell: isinstance(cell, Shaded)
    static = files("crudeplan.reports") / "static"
    embedded = {
        "style": static / "report.css",
        "script": static / "report.js",
        "land": static / "land.json",
        "plotly": files("plotly") / "package_data" / "plotly.min.js",
    }
    texts = {name: file.read_text(encoding="utf-8") for name, file in embedded.items()}
    return environment.get_template("report.html", globals=texts)
