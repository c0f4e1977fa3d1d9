"""`[planning]`: the rules by which a plan is made."""

from typing import Literal

from pydantic import Field

from crudeplan.settings.section import Section


class PlanningSettings(Section):
    horizon_months: int | None = Field(
        None,
        ge=1,
        le=60,
        description="The fewest months in a monthly plan, which may take it past the plan year's "
        "end. By default it stops there.",
    )
    lead_days: int | None = Field(
        None,
        ge=0,
        le=366,
        description="Days from the as-of date before a new cargo can load. By default one may load "
        "from the 1st of the as-of month.",
    )
    crude_price: float | None = Field(
        None, ge=0, description="For carrying cost: the price of a barrel, in the case's currency."
    )
    interest: float | None = Field(
        None, ge=0, le=1, description="For carrying cost: the yearly rate, such as 0.08."
    )
    annual_prices: Literal["average", "as-of"] = Field(
        "average",
        description='The annual plan takes each price\'s mean over the year, or with "as-of" the '
        "one in force on the as-of date.",
    )
    monthly_prices: Literal["average", "first-day"] = Field(
        "average",
        description='A month takes the mean of its days\' prices, or with "first-day" the price '
        "of its first day.",
    )
    outages: Literal["always", "capacities-only"] = Field(
        "always",
        description='An outage always counts. With "capacities-only" it stops no loading in the '
        "monthly or annual plan, and a month's own row in capacities cancels it.",
    )
    contract_maximums: Literal["elastic", "firm"] = Field(
        "elastic",
        description="Where facts leave no total within a contract's limits, the nearest will do. "
        'With "firm" it is never above the maximum.',
    )
    cargo_tolerance: float = Field(
        0.05,
        ge=0,
        lt=1,
        description="Against supply limits, a lifting within this share of its class's cargo "
        "counts as one full cargo.",
    )
    default_closing_stock: Literal["first-count", "opening"] = Field(
        "first-count",
        description="Where closing_stock_kt is blank: the plan year's first count, or with "
        '"opening" what this plan opens with.',
    )
    new_quotes: Literal["keep-facts", "stand-alone"] = Field(
        "keep-facts",
        description="A lane's new freight rate keeps the days, flat rate and extra cost that it "
        'does not state, or with "stand-alone" none of them.',
    )
    flat_rate_currency: str = Field(
        "USD",
        pattern="^[A-Z]{3}$",
        description="The currency of a Worldscale flat rate whose row names none.",
    )
