"""What the verifier makes of a schedule."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType

from crudeplan.case.case import Case
from crudeplan.errors import Fault
from crudeplan.horizon import Horizon
from crudeplan.verify.schedule.diary import Diary, Tables
from crudeplan.verify.schedule.limits import check_blends, check_rates, check_stocks, check_tanks
from crudeplan.verify.schedule.movements import (
    check_amounts,
    check_flows,
    check_overland,
    check_runs,
)
from crudeplan.verify.schedule.ships import check_berths, check_cargoes
from crudeplan.verify.verdict import VerificationError

_TONNAGES = ("planned_kt", "run_kt", "shortfall_kt_days")
_MONEY = ("lost_margin", "demurrage", "margin", "inland_freight", "carrying_cost")
_MOST_SHOWN = 20


def check_summary(diary: Diary) -> Iterator[Fault]:
    summary = diary.schedule["schedule_summary"].row(0, named=True)
    if (summary["first_date"], summary["last_date"]) != (diary.first, diary.last):
        yield Fault(f"the schedule should run from {diary.first} to {diary.last}")
    for column in (*_TONNAGES, *_MONEY):
        tolerance = 0.01 if column in _TONNAGES else 0.01 + 1e-7 * abs(diary.sums["margin"])
        if not abs((given := summary[column]) - diary.sums[column]) <= tolerance:
            yield Fault(
                f"{column} is given as {given:,.2f}, but comes to {diary.sums[column]:,.2f}"
            )


#: They run in this order, each on what those before it posted.
RULES = (
    *(check_cargoes, check_berths, check_amounts, check_flows, check_overland, check_runs),
    *(check_stocks, check_tanks, check_rates, check_blends, check_summary),
)


def confirm_schedule(
    case: Case,
    horizon: Horizon,
    plan: Tables,
    schedule: Tables,
    late: Mapping[str, int] = MappingProxyType({}),
) -> None:
    """Raise unless a schedule's tables keep every rule and add up. `late` is for a what-if."""
    diary = Diary(case, horizon, plan, schedule)
    diary.late = late
    if breaches := [str(fault) for check in RULES for fault in check(diary)]:
        lead = "the schedule failed verification, so it was not published; please report this:"
        raise VerificationError("\n".join([lead, *breaches[:_MOST_SHOWN]]))
