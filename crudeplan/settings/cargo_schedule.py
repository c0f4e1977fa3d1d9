"""`[cargo_schedule]`: how much of the monthly plan is dated day by day."""

from pydantic import Field, NonNegativeFloat

from crudeplan.settings.section import Section


class CargoScheduleSettings(Section):
    months: int | None = Field(
        None,
        ge=1,
        le=60,
        description="How many of the monthly plan's first months to date. Unset is no schedule.",
    )
    time_limit: float = Field(60, gt=0, description="Seconds for the search for dates.")
    assumed_stock: dict[str, dict[str, NonNegativeFloat]] = Field(
        default_factory=dict,
        description="Kilotonnes by site and grade. Where stocks has no count to start from, the "
        "schedule starts on the as-of date with these.",
    )
