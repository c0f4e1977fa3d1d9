"""`[solver]`: which solver, and how hard it tries."""

from pydantic import Field

from crudeplan.settings.section import Section


class SolverSettings(Section):
    name: str = Field("highs", description="highs, cbc, scip, or any solver's name in PuLP.")
    gap: float = Field(
        0.0001, ge=0, lt=1, description="Stop once the plan is proven this near the best."
    )
    time_limit: float = Field(60, gt=0, description="Seconds for the whole optimisation.")
    change_cost: float = Field(
        0,
        ge=0,
        description="What a replan must gain for each voyage that it adds to or drops from the "
        "published plan, in the case's currency.",
    )
    level: bool = Field(
        True, description="Of monthly plans that earn the same, publish the steadiest."
    )
    level_within: float = Field(
        0, ge=0, lt=1, description="The share of the objective that a steadier plan may cost."
    )
