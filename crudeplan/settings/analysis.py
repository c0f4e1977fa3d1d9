"""`[analysis]` and `[sweeps.NAME]`: the questions that are answered by solving again."""

from typing import Literal, Self

from pydantic import Field, model_validator

from crudeplan.settings.section import Section


class AnalysisSettings(Section):
    time_limit: float = Field(
        120,
        gt=0,
        description="Seconds for the tornado, marginal values, break-even rates and crude values.",
    )
    sweep_time_limit: float = Field(300, gt=0, description="Seconds for all the sweeps together.")
    step_kt: float = Field(
        1000, gt=0, description="The step of a marginal value for a year. A month's is a tenth."
    )
    tornado_percent: float = Field(
        10, gt=0, lt=100, description="How far the tornado moves each group of inputs each way."
    )
    workers: int | None = Field(
        None, ge=1, description="Solves at once on this machine. By default its cores, up to 8."
    )
    scheduler: str | None = Field(
        None,
        min_length=1,
        description="Address of a Dask scheduler to solve on, such as tcp://10.0.0.5:8786.",
    )


class AxisSettings(Section):
    table: str | None = Field(None, description="The input table to change.")
    column: str | None = Field(None, description="Its numeric column.")
    where: dict[str, str | int | list[str | int]] = Field(
        default_factory=dict,
        description='The rows to change, by what their cells hold. "" is a blank cell.',
    )
    currency: str | None = Field(
        None,
        pattern="^[A-Z]{3}$",
        description="In place of a table: change how much of this currency one of the case's buys.",
    )
    values: tuple[float, ...] = Field((), description="The values to try.")
    percent: tuple[float, ...] = Field((), description="In place of values: changes in percent.")
    per: str | None = Field(None, description="The values' unit, where it is not the rows' own.")
    label: str | None = Field(None, description="What charts call this axis.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.values) == bool(self.percent):
            raise ValueError("expected either values or percent")
        if self.currency and (self.table or self.column or self.where or self.per):
            raise ValueError("currency stands in place of table, column, where and per")
        if not self.currency and not (self.table and self.column):
            raise ValueError("expected a table and a column, or a currency")
        if self.per and self.percent:
            raise ValueError("per goes with values, not with percent")
        return self

    @property
    def points(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys(self.values or self.percent))


class SweepSettings(Section):
    x: AxisSettings = Field(description="The input to vary.")
    y: AxisSettings | None = Field(None, description="A second input, for a two-way sweep.")
    plans: tuple[Literal["annual", "monthly"], ...] = Field(
        ("annual", "monthly"), description="The plans that it runs with. [] is only on request."
    )
