"""The published tables that come from solving a plan's case again."""

from crudeplan.tables.columns import Column, PublishedTable

SENSITIVITY = PublishedTable(
    "sensitivity",
    "Sweeps: each point is a plan solved again with one or two inputs changed.",
    (
        Column("sweep", "text", "The sweep's name."),
        Column("x", "number", "The first input's value, or its change in percent."),
        Column("y", "number", "The second input's. Null in a one-way sweep."),
        Column(
            "status",
            "text",
            "optimal, feasible, infeasible, unbounded, invalid, timeout or failed.",
        ),
        Column(
            "measure", "text", "objective, gap, crude_kt, product_kt, voyages or built (1 or 0)."
        ),
        Column("item", "text", "The grade, vessel class or project. Null for the whole plan."),
        Column("value", "number", "The measure. Null where the point has no plan."),
        Column("x_label", "text", "What x is, with its unit."),
        Column("y_label", "text", "What y is, with its unit."),
    ),
)

TORNADO = PublishedTable(
    "tornado",
    "What the objective is most exposed to: each group of inputs moved down and up.",
    (
        Column("rank", "integer", "1 is the widest swing."),
        Column("driver", "text", "The inputs that were moved."),
        Column("percent", "number", "How far they were moved each way."),
        Column(
            "low_change",
            "number",
            "Change in objective with the inputs lower. Null if there is then no plan.",
        ),
        Column(
            "high_change",
            "number",
            "Change in objective with the inputs higher. Null if there is then no plan.",
        ),
        Column("swing", "number", "The width of the range that those two and no change span."),
        Column("low_status", "text", "Status of the lower solve. Null for an estimate."),
        Column("high_status", "text", "Status of the higher solve. Null for an estimate."),
        Column(
            "uncertainty",
            "number",
            "The most by which either change can be off. Null for an estimate.",
        ),
        Column("method", "text", "re-solve, or an estimate: relaxation or plan repriced."),
    ),
)

MARGINAL_VALUES = PublishedTable(
    "marginal_values",
    "What a step more of each limit is worth, in whole ships.",
    (
        Column("kind", "text", "supply, port, hub, line, refinery, fleet or quality."),
        Column("name", "text", "The source, site, line or vessel class."),
        Column("grade", "text", "The grade or family that the limit is on. Null is all crude."),
        Column("month", "date", "The month. Null where the step is on the plan year."),
        Column("step", "number", "How much more. Negative: a minimum is lowered by this much."),
        Column("unit", "text", "kt, voyages or, for a quality limit, share or the property."),
        Column(
            "objective_change",
            "number",
            "What that adds to the objective: a verified plan with whole ships earns this much "
            "more. Null if unknown.",
        ),
        Column(
            "method",
            "text",
            "re-solve, or unknown. Plans stored by release 0.1 also have relaxation, an estimate.",
        ),
        Column(
            "uncertainty",
            "number",
            "The most by which objective_change can be off. Where the plan has no gap, the truth "
            "can only be higher.",
        ),
        Column(
            "threshold",
            "flag",
            "True where the step is the least that lets in one more whole cargo.",
        ),
        Column("contract", "text", "The supply contract. Null if it has no name."),
        Column("limit_year", "integer", "The plan year of a year's limit. Null for a month's."),
        Column(
            "property",
            "text",
            "For a quality limit: the property, or the grade or family whose share it is.",
        ),
        Column(
            "change_per_bbl",
            "number",
            "objective_change for each barrel of the step. Null for a fleet or a quality limit.",
        ),
    ),
)

BREAK_EVEN_RATES = PublishedTable(
    "break_even_rates",
    "For each unused lane, the rate at which it would enter the plan.",
    (
        Column("origin", "text", "Where the lane starts."),
        Column("destination", "text", "Where it ends."),
        Column("mode", "text", "sea, or the inland mode."),
        Column("vessel_class", "text", "For a sea lane, the class of tanker."),
        Column("line", "text", "For an inland lane, its line."),
        Column("rate", "number", "The rate as quoted."),
        Column(
            "break_even_rate",
            "number",
            "Below this the lane is used: at it, a verified plan with whole ships uses the lane "
            "and loses nothing. Null if it is unused even when free, or if method is unknown.",
        ),
        Column("currency", "text", "The currency of both rates, as quoted."),
        Column("per", "text", "The unit of both rates, as quoted."),
        Column(
            "method",
            "text",
            "re-solve; relaxation, where that alone rules the lane out (in plans stored by "
            "release 0.1, an estimate); or unknown.",
        ),
        Column(
            "uncertainty",
            "number",
            "The most by which break_even_rate can be off. Where the plan has no gap, the truth "
            "can only be higher. Null if unknown.",
        ),
        Column(
            "grade", "text", "The grade or family that an inland rate is for. Null is all crude."
        ),
        Column("valid_from", "date", "The first day of the rate, where it has one."),
    ),
)

CRUDE_VALUES = PublishedTable(
    "crude_values",
    "For each crude and class of tanker, the premium at which one more cargo would just pay.",
    (
        Column("source", "text", "Where the cargo loads."),
        Column("grade", "text", "Its grade."),
        Column("vessel_class", "text", "The class of tanker that it fills."),
        Column("month", "date", "The month in which it loads. Null in an annual plan."),
        Column(
            "break_even_premium",
            "number",
            "A barrel. At this premium, a verified plan with whole ships takes the cargo, outside "
            "every entitlement, and loses nothing. Null if no plan can take it, or if method is "
            "unknown.",
        ),
        Column("method", "text", "re-solve, or unknown."),
        Column(
            "uncertainty",
            "number",
            "The most by which break_even_premium can be off. Where the plan has no gap, the truth "
            "can only be higher.",
        ),
        Column(
            "premium",
            "number",
            "The premium paid, a barrel: the mean of what the plan loads then or, if it loads "
            "none, the least on offer. Null if none is on offer then.",
        ),
        Column("port", "text", "Where that plan lands the cargo."),
    ),
)

DELIVERED_COSTS = PublishedTable(
    "delivered_costs",
    "What a barrel of each grade costs at each refinery, above the price its margin assumes.",
    (
        Column("refinery", "text", "The refinery."),
        Column("grade", "text", "The grade."),
        Column(
            "delivered_kt",
            "number",
            "What the plan brings there. If 0, the costs are those of the cheapest route, whether "
            "or not that has room.",
        ),
        Column("premium", "number", "The premium, a barrel."),
        Column("sea_freight", "number", "Sea freight, a barrel."),
        Column("carrying_cost", "number", "Interest while at sea, a barrel."),
        Column("inland_freight", "number", "Inland freight, a barrel."),
        Column("delivered_cost", "number", "The sum of those four."),
        Column("margin", "number", "The refining margin there, for a barrel of crude."),
    ),
)

SCENARIO_COMPARISON = PublishedTable(
    "scenario_comparison",
    "The base plan and each scenario that was planned with it, side by side.",
    (
        Column("compared", "text", "The scenario, or base."),
        Column(
            "status",
            "text",
            "optimal, feasible, infeasible, unbounded, invalid, timeout or failed.",
        ),
        Column("objective", "number", "Its objective. Null where it has no plan."),
        Column(
            "objective_change", "number", "Its objective less the base's: the sum of the effects."
        ),
        Column("margin_effect", "number", "What more margin adds."),
        Column("sea_freight_effect", "number", "What less sea freight adds."),
        Column("inland_freight_effect", "number", "What less inland freight adds."),
        Column("premiums_effect", "number", "What lower premiums add."),
        Column("crude_kt", "number", "Its crude run, in thousands of tonnes."),
        Column("voyages", "integer", "Its voyages."),
        Column("explanation", "text", "Why it has no plan, where it has none."),
        Column(
            "gap", "number", "Its proven gap. A change within the two plans' gaps may not be real."
        ),
        Column("carrying_cost", "number", "Interest on crude afloat and in tanks."),
        Column("shortfall_cost", "number", "What is paid for contracts' minimums that are missed."),
        Column("project_cost", "number", "The annual cost of the projects that are built."),
        Column("carrying_cost_effect", "number", "What less carrying cost adds."),
        Column("shortfall_cost_effect", "number", "What less shortfall cost adds."),
        Column("project_cost_effect", "number", "What less project cost adds."),
        Column(
            "uncertainty",
            "number",
            "The most by which objective_change can be off, from the two plans' gaps.",
        ),
    ),
)

AUDITS = PublishedTable(
    "audits",
    "People's own plans from the case's audits folder, checked and priced beside the base plan.",
    (
        Column("file", "text", "The file that holds the plan."),
        Column(
            "flows_given",
            "flag",
            "False where it gave only voyages, and the best inland flows were taken.",
        ),
        Column("objective", "number", "What it earns: its margin less all its costs."),
        Column(
            "left_on_table",
            "number",
            "The base plan's objective less this. A breach can make it negative.",
        ),
        Column("margin", "number", "Its refining margin before freight."),
        Column("sea_freight", "number", "Its sea freight."),
        Column("inland_freight", "number", "Its inland tariffs."),
        Column("premiums", "number", "Its premiums."),
        Column("breach_count", "integer", "How many rules and limits it breaks."),
        Column("breaches", "text", "Those, one to a line. Null if there are none."),
        Column("carrying_cost", "number", "Interest on crude afloat and in tanks."),
        Column("shortfall_cost", "number", "What is paid for contracts' minimums that are missed."),
        Column("project_cost", "number", "The annual cost of the projects that are built."),
    ),
)
