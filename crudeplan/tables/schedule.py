"""The published tables of the cargo schedule. They carry their monthly plan's run_id."""

from crudeplan.tables.columns import Column, PublishedTable

_GRADE = Column("grade", "text", "The crude.")
_DATE = Column("date", "date", "The day.")

SCHEDULE_SUMMARY = PublishedTable(
    "schedule_summary",
    "One row for each cargo schedule: its runs and costs, against the monthly plan's.",
    (
        Column("first_date", "date", "The first day scheduled."),
        Column("last_date", "date", "The last day scheduled."),
        Column(
            "status",
            "text",
            "optimal: proven the best. feasible: the best found. unusable: the best found, but "
            "with a gap of over 5%.",
        ),
        Column("planned_kt", "number", "Crude that the monthly plan runs on these days."),
        Column("run_kt", "number", "Crude that the schedule runs."),
        Column(
            "lost_margin",
            "number",
            "Lost against the plan, on runs and on inland freight. In a what-if, also on crude "
            "that is lost for good.",
        ),
        Column("demurrage", "number", "For all days of waiting. Not in the plan's objective."),
        Column(
            "shortfall_kt_days",
            "number",
            "Kilotonnes short of minimum stocks and runs, summed over the days.",
        ),
        Column("cargoes", "integer", "Cargoes dated, liftings included."),
        Column("waiting_days", "integer", "Days that ships wait, up to the last day."),
        Column("margin", "number", "Refining margin of the crude that is run."),
        Column("inland_freight", "number", "Tariffs of the daily flows."),
        Column(
            "carrying_cost", "number", "Interest on crude in tanks, and in waiting or late ships."
        ),
        Column("relaxed_run_kt", "number", "run_kt if cargoes could land a little at a time."),
        Column(
            "relaxed_shortfall_kt_days", "number", "The shortfall even then: no dates avoid this."
        ),
        Column("solve_seconds", "number", "How long the schedule took."),
        Column(
            "gap",
            "number",
            "The share of the plan by which it falls short of its bound.",
        ),
        Column("moved_kt", "number", "Crude that is run in another month than planned."),
        Column(
            "margin_effect",
            "number",
            "Of crude that is not run, or is run in a month that earns less. At most 0.",
        ),
        Column("inland_freight_effect", "number", "Of inland freight above the plan's. At most 0."),
    ),
)

SCHEDULE_MONTHS = PublishedTable(
    "schedule_months",
    "Each month of a cargo schedule, beside the monthly plan.",
    (
        Column("month", "date", "The month."),
        Column("planned_kt", "number", "Crude that the plan runs on its scheduled days."),
        Column("run_kt", "number", "Crude that the schedule runs."),
        Column(
            "margin_effect",
            "number",
            "What the difference adds to the margin, at each refinery's mean planned margin.",
        ),
        Column("inland_freight", "number", "Tariffs of the daily flows."),
        Column("inland_freight_effect", "number", "The plan's tariffs for those days, less that."),
    ),
)

CARGO_SCHEDULE = PublishedTable(
    "cargo_schedule",
    "Each cargo, with its dates.",
    (
        Column("cargo", "text", "Its name in every plan: a year and month, and a number: 2701-03."),
        Column("source", "text", "Where it loads."),
        Column("port", "text", "Where it discharges."),
        Column("vessel_class", "text", "The class of tanker."),
        _GRADE,
        Column("contract", "text", "The supply contract. Null if it has no name."),
        Column("cargo_kt", "number", "Its weight, in thousands of tonnes."),
        Column("fixed", "flag", "True for a lifting, which keeps its dates."),
        Column("load_date", "date", "The day of loading."),
        Column("earliest_date", "date", "The first day it could load, all else as scheduled."),
        Column("latest_date", "date", "The last day it could load, all else as scheduled."),
        Column("arrival_date", "date", "The day on which it reaches the port."),
        Column("berth_date", "date", "Its first day at berth. Null if after the schedule's end."),
        Column("waiting_days", "integer", "Days from arrival to berthing, or to the end."),
        Column("demurrage", "number", "What those days cost."),
        Column("discharge_days", "integer", "Days at berth."),
    ),
)

DAILY_FLOWS = PublishedTable(
    "daily_flows",
    "What moves inland on each day.",
    (
        Column("origin", "text", "Where the crude leaves."),
        Column("destination", "text", "Where it arrives."),
        Column("mode", "text", "Pipeline, rail or another mode."),
        Column("line", "text", "The line whose capacity it uses, if any."),
        _GRADE,
        _DATE,
        Column("flow_kt", "number", "Thousands of tonnes."),
    ),
)

DAILY_RUNS = PublishedTable(
    "daily_runs",
    "What each refinery runs on each day.",
    (
        Column("refinery", "text", "The refinery."),
        _GRADE,
        _DATE,
        Column("crude_kt", "number", "Crude run, in thousands of tonnes."),
    ),
)

DAILY_STOCKS = PublishedTable(
    "daily_stocks",
    "What is in the tanks as each day ends. A stock of nothing has no row.",
    (
        Column("site", "text", "The port, hub or refinery."),
        _GRADE,
        _DATE,
        Column("closing_kt", "number", "Thousands of tonnes."),
    ),
)

DAILY_QUALITY = PublishedTable(
    "daily_quality",
    "Each blend that has a quality limit, on each day.",
    (
        Column("name", "text", "The refinery or line."),
        Column("property", "text", "The property, or the grade or family whose share it is."),
        _DATE,
        Column("value", "number", "The blend's value. Null if nothing passes."),
        Column("minimum", "number", "Its lower limit."),
        Column("maximum", "number", "Its upper limit."),
    ),
)

SCHEDULE_NOTES = PublishedTable(
    "schedule_notes",
    "Each missed minimum, cut in runs and wait, with its cause.",
    (
        Column(
            "kind",
            "text",
            "overfull, turned away, minimum, runs, waiting, inland or assumed. In a what-if, "
            "also not loaded or lifting.",
        ),
        Column("name", "text", "The place."),
        Column("first_date", "date", "The spell's first day."),
        Column("last_date", "date", "Its last day."),
        Column("amount", "number", "Its size in all."),
        Column("unit", "text", "kt-days, kt or days."),
        Column("message", "text", "What happens and why, in words."),
    ),
)

SCHEDULE_TABLES = {
    table.name: table
    for table in (
        SCHEDULE_SUMMARY,
        SCHEDULE_MONTHS,
        CARGO_SCHEDULE,
        DAILY_FLOWS,
        DAILY_RUNS,
        DAILY_STOCKS,
        DAILY_QUALITY,
        SCHEDULE_NOTES,
    )
}
