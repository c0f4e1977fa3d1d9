"""The published tables that describe a plan."""

from crudeplan.tables.columns import Column, PublishedTable

PLAN_SUMMARY = PublishedTable(
    "plan_summary",
    "One row for each plan: what it earns, and how sure that is.",
    (
        Column("case_name", "text", "The case's name, from its settings."),
        Column("as_of", "date", "The date as of which rates were chosen."),
        Column(
            "status", "text", "optimal: within the gap asked. feasible: stopped by the time limit."
        ),
        Column(
            "objective",
            "number",
            "Margin less freight, premiums, and carrying, shortfall and project costs.",
        ),
        Column(
            "bound",
            "number",
            "No plan can earn more. With change_cost: no plan that changes as few voyages.",
        ),
        Column("gap", "number", "(bound - objective) / objective."),
        Column("currency", "text", "The currency of every amount in this plan."),
        Column("margin", "number", "Refining margin before freight."),
        Column("sea_freight", "number", "Freight of all voyages, with their extra costs."),
        Column("inland_freight", "number", "Tariffs of all inland flows."),
        Column("premiums", "number", "Price of the crude above what the margins assume."),
        Column("crude_kt", "number", "Crude run, in thousands of tonnes."),
        Column("crude_bbl", "number", "Crude run, in barrels."),
        Column(
            "voyages", "integer", "Voyages that arrive in the planned periods, liftings included."
        ),
        Column(
            "changed_voyages",
            "integer",
            "Voyages added to or dropped from the plan replaced. Null if none was.",
        ),
        Column(
            "change_cost", "number", "What those changes were charged. Not part of the objective."
        ),
        Column("solver", "text", "The solver's name."),
        Column("solve_seconds", "number", "How long the optimisation took."),
        Column("last_month", "date", "The last month planned. Null in an annual plan."),
        Column("carrying_cost", "number", "Interest on crude afloat and in tanks."),
        Column("shortfall_cost", "number", "What is paid for contracts' minimums that are missed."),
        Column("project_cost", "number", "The annual cost of the projects that are built."),
    ),
)

SHIPPING_REQUIREMENTS = PublishedTable(
    "shipping_requirements",
    "The voyages to charter.",
    (
        Column("source", "text", "Where the tanker loads."),
        Column("port", "text", "Where it discharges."),
        Column("vessel_class", "text", "The class of tanker."),
        Column("grade", "text", "The crude."),
        Column("load_month", "date", "The month of loading. Null in an annual plan."),
        Column("arrival_month", "date", "The month of arrival. Null in an annual plan."),
        Column("voyages", "integer", "Whole voyages."),
        Column("cargo_kt", "number", "Cargo of all these voyages, in thousands of tonnes."),
        Column("cost", "number", "Freight of all these voyages."),
        Column("fixed", "flag", "True for liftings, which the plan did not choose."),
        Column("premium", "number", "Premium on all this cargo."),
        Column("ship_days", "number", "Laden days at sea of all these voyages."),
        Column("contract", "text", "The supply contract. Null if it has no name."),
        Column("carrying_cost", "number", "Interest on all this cargo while it is afloat."),
    ),
)

INLAND_FLOWS = PublishedTable(
    "inland_flows",
    "What moves by pipeline, railway or any other inland mode.",
    (
        Column("origin", "text", "Where the crude leaves."),
        Column("destination", "text", "Where it arrives."),
        Column("mode", "text", "How it moves."),
        Column("line", "text", "The line whose capacity it uses, if any."),
        Column("grade", "text", "The crude."),
        Column("month", "date", "The month. Null in an annual plan."),
        Column("flow_kt", "number", "Thousands of tonnes."),
        Column("cost", "number", "The tariff on this flow."),
        Column("premium", "number", "Premium on this flow, where it leaves a source."),
        Column(
            "contract",
            "text",
            "The supply contract, where the flow leaves a source and that has a name.",
        ),
    ),
)

PRODUCT_MIX = PublishedTable(
    "product_mix",
    "What each refinery runs and makes.",
    (
        Column("refinery", "text", "The refinery."),
        Column("grade", "text", "The crude."),
        Column("month", "date", "The month. Null in an annual plan."),
        Column("crude_kt", "number", "Crude run, in thousands of tonnes."),
        Column("product_kt", "number", "Crude times yield, in thousands of tonnes."),
        Column("product_bbl", "number", "That product, in barrels."),
        Column("margin", "number", "Margin earned on it, before freight."),
        Column("family", "text", "The crude's family, if it has one."),
        Column("crude_bbl", "number", "Crude run, in barrels."),
    ),
)

STOCK_LEVELS = PublishedTable(
    "stock_levels",
    "Crude in the tanks at each month's end. Monthly plans only; an empty tank has no row.",
    (
        Column("site", "text", "The site."),
        Column("grade", "text", "The crude."),
        Column("month", "date", "The month."),
        Column("closing_kt", "number", "Stock at its end, in thousands of tonnes."),
        Column("carrying_cost", "number", "Interest on this stock for the days of the month."),
    ),
)

UTILIZATION = PublishedTable(
    "utilization",
    "How much of each limit the plan uses.",
    (
        Column("kind", "text", "supply, port, hub, line, refinery, fleet, storage or quality."),
        Column("name", "text", "The source, site, line or vessel class."),
        Column("grade", "text", "The grade or family that the limit is on. Null is all crude."),
        Column("month", "date", "The month. Null where the limit is on the plan year."),
        Column("used", "number", "What the plan and the liftings use together."),
        Column("capacity", "number", "The most allowed. Null where there is only a minimum."),
        Column("unit", "text", "kt or voyages."),
        Column(
            "utilization",
            "number",
            "used / capacity, from 0 to 1. A limit that is used up or zero shows 1.",
        ),
        Column("minimum", "number", "The least allowed, if any."),
        Column(
            "binding",
            "text",
            "max or min: at that limit. cargo: less than one whole cargo is left. Else null.",
        ),
        Column("contract", "text", "The supply contract. Null if it has no name."),
        Column("limit_year", "integer", "The plan year of a year's limit. Null for a month's."),
        Column(
            "property",
            "text",
            "For a quality limit: the property, or the grade or family whose share it is.",
        ),
    ),
)

EXCHANGE_RATES_USED = PublishedTable(
    "exchange_rates_used",
    "The quotes that priced the plan. A rate worked out through a third currency has two rows.",
    (
        Column("currency", "text", "The currency that was converted."),
        Column("conversion", "number", "One unit of it, in the case's currency."),
        Column("base", "text", "The quote's base currency."),
        Column("quote", "text", "The currency in which the base is priced."),
        Column("rate", "number", "1 base = rate times quote."),
        Column("date", "date", "The quote's date. Null for a standing budget rate."),
        Column("input_file", "text", "The file that holds the quote."),
        Column("input_row", "integer", "Its row in that file."),
    ),
)

CONTRACT_STATUS = PublishedTable(
    "contract_status",
    "Where each supply contract stands in each plan year, and where the plan takes it.",
    (
        Column("source", "text", "Where the crude loads."),
        Column("grade", "text", "The crude."),
        Column("contract", "text", "The supply contract. Null if it has no name."),
        Column("contract_year", "integer", "The plan year."),
        Column(
            "min_kt",
            "number",
            "The least to lift, in as much of the year as is planned. Null if there is none.",
        ),
        Column(
            "max_kt",
            "number",
            "The most to lift, in as much of the year as is planned. Null if there is none.",
        ),
        Column(
            "lifted_kt",
            "number",
            "Liftings that loaded before the as-of date, and overland receipts.",
        ),
        Column("fixed_kt", "number", "Liftings that are still to load."),
        Column("planned_kt", "number", "What the plan adds."),
        Column("shortfall_kt", "number", "By how much the three together miss min_kt."),
        Column(
            "remaining_kt",
            "number",
            "What the three together leave of max_kt. Null if there is none.",
        ),
        Column("shortfall_cost", "number", "What is paid for the shortfall."),
        Column("contract_min_kt", "number", "The whole year's min_kt, as supply states it."),
        Column("contract_max_kt", "number", "The whole year's max_kt, as supply states it."),
        Column(
            "owed_later_kt",
            "number",
            "What must still be lifted beyond this plan's reach, to meet contract_min_kt.",
        ),
    ),
)
