"""Publishing a run's plans, and writing what people read of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from crudeplan.errors import CrudeplanError, Fault, warning
from crudeplan.results.tables import warnings_in
from crudeplan.service.brief import Brief
from crudeplan.service.recording import stamped
from crudeplan.service.scenarios import runs_of_deleted_scenarios
from crudeplan.warehouse.publishing import publish
from crudeplan.warehouse.record import Record


@dataclass(frozen=True, eq=False)
class Publication:
    out: Path
    #: The plan that the run was asked for.
    record: Record
    #: Those of the run's plans that are now in schema main, each with the one that it replaced.
    latest: Sequence[tuple[Record, Record | None]]
    is_headline: bool
    warnings: Sequence[Fault]

    @property
    def is_latest(self) -> bool:
        return any(record is self.record for record, _ in self.latest)


class Writer(Protocol):
    def __call__(
        self, out: Path, record: Record, previous: Record | None, *, headline: bool
    ) -> list[Path]: ...


def publish_run(
    brief: Brief, plan: Record, scenarios: Iterable[Record], replaced: Mapping[str, Record]
) -> Publication:
    """All of a run's plans go out in one swap. Scenarios replace nothing unless their base does."""
    records = [stamped(record) for record in (plan, *scenarios)]
    latest = [r for r in records if brief.displaces(plan.scenario) and brief.displaces(r.scenario)]
    history_only = [record for record in records if record not in latest]
    mishaps = publish(brief.request.out, latest, history_only, runs_of_deleted_scenarios(brief))
    return Publication(
        brief.request.out,
        records[0],
        [(record, replaced.get(record.scenario)) for record in latest],
        brief.is_headline,
        [*warnings_in(plan.tables["warnings"]), *mishaps],
    )


def write_files(publication: Publication, write: Writer) -> tuple[list[Path], list[Fault]]:
    """The plan is out by now, so a file that cannot be written is a warning, not a failure."""
    written, warnings = [], []
    for record, previous in publication.latest:
        headline = publication.is_headline and record is publication.record
        try:
            written += write(publication.out, record, previous, headline=headline)
        except CrudeplanError as error:
            warnings.append(warning(f"the plan is published, but a file is out of date: {error}"))
    return written, warnings
