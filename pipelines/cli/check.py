"""`crudeplan check`."""

from datetime import date
from pathlib import Path

from crudeplan.analysis.sweeps.sensitivity import check_sweeps
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import CaseFiles, case_from, open_case
from crudeplan.errors import CaseError, Fault, errors_in
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.pipelines.cli.terminal import say, show_faults
from crudeplan.planning.steps import network_for
from crudeplan.scheduling.ports import ports_without_tanks
from crudeplan.service.priced_years import expect_prices
from crudeplan.solving.solvers.backend import check_solver


def command(
    case: Path, monthly: bool, as_of: date | None, year: int | None, scenarios: tuple[str, ...]
) -> None:
    files = open_case(take_snapshot(case))
    horizon = horizon_for(files.settings, as_of, year, monthly)
    faults = _faults(files, scenarios, horizon, by_default=year is None)
    if not scenarios:
        for name in files.scenarios:
            faults += errors_in(_faults(files, (name,), horizon))
    faults = list(dict.fromkeys(faults))
    if errors_in(faults):
        raise CaseError(faults)
    show_faults(faults)
    warned = f", with {len(faults)} warning{'s' * (len(faults) > 1)}" if faults else ""
    say(f"{files.settings.name} is valid as of {horizon.as_of}{warned}.")


def _faults(
    files: CaseFiles, scenarios: tuple[str, ...], horizon: Horizon, by_default: bool = False
) -> list[Fault]:
    """`by_default` says that the user did not name the plan year."""
    try:
        case = case_from(files, scenarios, horizon.as_of)
        if by_default:
            expect_prices(case, horizon)
        check_solver(case.settings.solver.name)
        network = network_for(case, horizon)
        return [*network.warnings, *check_sweeps(case), *ports_without_tanks(case, network)]
    except CaseError as error:
        return list(error.faults)
