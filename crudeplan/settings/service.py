"""`[schedules]`, `[sensor]` and `[alerts]`: running unattended."""

from pydantic import Field

from crudeplan.settings.section import Section

_CRON = r"^\s*(@\w+|\S+(\s+\S+){4})\s*$"


class ScheduleSettings(Section):
    annual: str | None = Field(
        None,
        pattern=_CRON,
        description="Cron for planning the coming plan year. By default 06:00 on the 1st of the "
        "plan year's last month.",
    )
    monthly: str = Field("0 6 1 * *", pattern=_CRON, description="Cron for the monthly replan.")


class SensorSettings(Section):
    settle_seconds: float = Field(
        10, ge=0, description="How long the inputs must stay unchanged before a rerun starts."
    )


class AlertSettings(Section):
    webhook: str | None = Field(
        None,
        pattern=r"^https?://[^\s/]\S*$",
        description="URL that gets a JSON POST when a run fails or a plan moves.",
    )
    objective_change: float | None = Field(
        None,
        ge=0,
        description="Call the webhook when a base plan's objective moves by more than this, in "
        "the case's currency.",
    )
