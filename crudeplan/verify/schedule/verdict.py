"""What the verifier makes of a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from types import MappingProxyType

from crudeplan.case.case import Case
from crudeplan.errors import Fault
from crudeplan.horizon import Horizon
from crudeplan.verify.schedule.against_plan import check_months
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

_FIGURES = (
    *("planned_kt", "run_kt", "moved_kt", "shortfall_kt_days"),
    *("lost_margin", "margin_effect", "inland_freight_effect"),
    *("demurrage", "margin", "inland_freight", "carrying_cost"),
)
_WIDEST_GAP = 0.05
_MOST_SHOWN = 20


def check_summary(diary: Diary) -> Iterator[Fault]:
    summary = diary.schedule["schedule_summary"].row(0, named=True)
    if (summary["first_date"], summary["last_date"]) != (diary.first, diary.last):
        yield Fault(f"the schedule should run from {diary.first} to {diary.last}")
    yield from diary.misstated({column: summary[column] for column in _FIGURES}, diary.sums)
    if summary["gap"] > _WIDEST_GAP and summary["status"] != "unusable":
        yield Fault("the schedule is far from its bound, but is not marked as unusable")


#: They run in this order, each on what those before it posted.
RULES = (
    *(check_cargoes, check_berths, check_amounts, check_flows, check_overland, check_runs),
    *(check_months, check_stocks, check_tanks, check_rates, check_blends),
    check_summary,
)


def confirm_schedule(
    case: Case,
    horizon: Horizon,
    plan: Tables,
    schedule: Tables,
    late: Mapping[str, int] = MappingProxyType({}),
    shut: Sequence[tuple[str, date, date]] = (),
    before: Tables | None = None,
) -> None:
    """Raise unless a schedule's tables keep every rule and add up.

    A what-if gives its `late` cargoes, the places that it has `shut` between two days, and the
    schedule as it was `before`.
    """
    diary = Diary(case, horizon, plan, schedule)
    diary.late, diary.shut, diary.before = late, shut, before
    if breaches := [str(fault) for check in RULES for fault in check(diary)]:
        lead = "the schedule failed verification, so it was not published; please report this:"
        raise VerificationError("\n".join([lead, *breaches[:_MOST_SHOWN]]))
