"""`[schedules]`, `[sensor]` and `[alerts]`: running unattended."""

import re
from typing import Annotated, Literal, Self

from croniter import croniter
from pydantic import AfterValidator, Field, model_validator

from crudeplan.settings.section import Section


def _is_a_cron(text: str) -> str:
    if len(text.split()) != 5 or not croniter.is_valid(text, strict=True):
        raise ValueError('expected minute, hour, day, month and weekday, such as "0 6 1 * *"')
    return " ".join(text.split())


Cron = Annotated[str, AfterValidator(_is_a_cron)]


class ScheduleSettings(Section):
    annual: Cron | None = Field(
        None,
        description="Cron for planning the coming plan year. By default 06:00 on the 1st of the "
        "plan year's last month.",
    )
    monthly: Cron = Field("0 6 1 * *", description="Cron for the monthly replan.")


class SensorSettings(Section):
    settle_seconds: float = Field(
        10, ge=0, description="How long the inputs must stay unchanged before a rerun starts."
    )


class AlertSettings(Section):
    webhook: str | None = Field(
        None,
        description="URL that gets a JSON POST when something fails or a plan moves.",
    )
    format: Literal["json", "teams"] = Field(
        "json", description="What is posted: `json`, or `teams` for a Microsoft Teams workflow."
    )
    objective_change: float | None = Field(
        None,
        ge=0,
        description="Call the webhook when a base plan's objective moves by more than this, in "
        "the case's currency.",
    )

    @model_validator(mode="after")
    def _has_a_url(self) -> Self:
        """Checked here because a field's own error quotes its value, which may hold a password."""
        if self.webhook is not None and not re.fullmatch(r"https?://[^\s/]\S*", self.webhook):
            raise ValueError("webhook must be a URL with no spaces that starts https:// or http://")
        return self
