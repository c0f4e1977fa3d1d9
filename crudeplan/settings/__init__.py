"""settings.toml, as frozen models."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from crudeplan.settings.analysis import AnalysisSettings, SweepSettings
from crudeplan.settings.cargo_schedule import CargoScheduleSettings
from crudeplan.settings.planning import PlanningSettings
from crudeplan.settings.reading import ReadingSettings, WarningSettings
from crudeplan.settings.section import Section
from crudeplan.settings.service import AlertSettings, ScheduleSettings, SensorSettings
from crudeplan.settings.solver import SolverSettings


class Settings(Section):
    name: str = Field("Crude plan", description="The case's name, as reports show it.")
    currency: str = Field("USD", description="The currency of every published amount.")
    timezone: str = Field("UTC", description="Decides what today is, and when schedules fire.")
    year_starts: int = Field(
        1,
        ge=1,
        le=12,
        description="First month of the plan year, which is named for the year it starts in.",
    )
    planning: PlanningSettings = PlanningSettings()
    solver: SolverSettings = SolverSettings()
    cargo_schedule: CargoScheduleSettings = CargoScheduleSettings()
    reading: ReadingSettings = ReadingSettings()
    warnings: WarningSettings = WarningSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    sweeps: dict[str, SweepSettings] = Field(default_factory=dict)
    schedules: ScheduleSettings = ScheduleSettings()
    sensor: SensorSettings = SensorSettings()
    alerts: AlertSettings = AlertSettings()

    @field_validator("currency")
    @classmethod
    def _is_a_code(cls, code: str) -> str:
        code = code.strip().upper()
        if not (len(code) == 3 and code.isascii() and code.isalpha()):
            raise ValueError("expected a three-letter code such as USD")
        return code

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise ValueError("expected a time zone such as Asia/Kolkata") from None
        return zone


def today(settings: Settings) -> date:
    return datetime.now(ZoneInfo(settings.timezone)).date()
