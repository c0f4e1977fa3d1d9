"""A cargo schedule needs tanks at every port that takes ships."""

from crudeplan.case.case import Case, rows
from crudeplan.errors import CaseError, Fault, Place, errors_in
from crudeplan.network.elements import Network


def ports_without_tanks(case: Case, network: Network) -> list[Fault]:
    """Errors, if the case has a schedule. For an annual plan, which has none, they are warnings."""
    if case.settings.cargo_schedule.months is None:
        return []
    ports = {voyage.key.port for voyage in (*network.sailings, *network.liftings)}
    return [
        Fault(
            f"{row['site']} takes ships but has no tanks; a cargo schedule needs its storage_kt",
            Place.of(row),
            "storage_kt",
            "error" if network.horizon.monthly else "warning",
        )
        for row in rows(case, "sites")
        if row["site"] in ports and not row["storage_kt"]
    ]


def require_tanks(case: Case, network: Network) -> None:
    if errors := errors_in(ports_without_tanks(case, network)):
        raise CaseError(errors)
