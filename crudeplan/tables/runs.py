"""The published tables that say how a plan came about, and what it changed."""

from crudeplan.tables.columns import Column, PublishedTable

RUNS = PublishedTable(
    "runs",
    "How each plan came about.",
    (
        Column("started_at", "timestamp", "When the run started, in UTC."),
        Column("published_at", "timestamp", "When it was published, in UTC."),
        Column(
            "trigger", "text", "What set it off: command, schedule, sensor, backfill, ui or replay."
        ),
        Column("version", "text", "The version of crudeplan."),
        Column("as_of", "date", "The date as of which it was planned."),
        Column(
            "dagster_run_id",
            "text",
            "Dagster's run. A base plan and the scenarios rerun with it share one.",
        ),
        Column(
            "previous_run_id", "text", "The plan that this one stayed near and was compared with."
        ),
        Column(
            "inputs_hash",
            "text",
            "SHA-256 over all input files. Plans that share it can be compared.",
        ),
        Column("input_files", "text", "A JSON object: each input file with its SHA-256."),
        Column("settings", "text", "The settings in force, as JSON, less the webhook's address."),
        Column(
            "analysed_at",
            "timestamp",
            "When its analyses and scenarios were published too, in UTC. Null until then.",
        ),
    ),
)

WARNINGS = PublishedTable(
    "warnings",
    "What looked wrong, but did not stop the plan.",
    (
        Column("message", "text", "What was noticed."),
        Column("input_file", "text", "The file, if it concerns one."),
        Column("input_sheet", "text", "The sheet, if the file is a workbook."),
        Column("input_row", "integer", "The row, as the user sees it."),
        Column("input_column", "text", "The column."),
    ),
)

PLAN_CHANGES = PublishedTable(
    "plan_changes",
    "What differs from the plan that this one replaced, in the months that both cover.",
    (
        Column("previous_run_id", "text", "The plan that was replaced."),
        Column("kind", "text", "objective, voyages, flow or input."),
        Column(
            "item", "text", "The lane, grade and any contract, or the input row's key, in words."
        ),
        Column("month", "date", "The month of loading or of the flow. Null in an annual plan."),
        Column("old_value", "number", "The figure before."),
        Column("new_value", "number", "The figure now."),
        Column("change", "number", "new_value - old_value."),
        Column("unit", "text", "voyages, kt or the currency. Null for an input."),
        Column("input_table", "text", "For an input: its table, or settings."),
        Column("detail", "text", "For an input: added, removed, or each cell that changed."),
        Column("input_file", "text", "For an input: its file."),
        Column("input_row", "integer", "For an input: its row."),
        Column(
            "uncertainty",
            "number",
            "For the objective: the larger of the two plans' gaps, in money. Null if unknown.",
        ),
    ),
)

CHANGE_CAUSES = PublishedTable(
    "change_causes",
    "Why the margin differs from the plan that this one replaced, in the months that both cover.",
    (
        Column("previous_run_id", "text", "The plan that was replaced."),
        Column(
            "cause",
            "text",
            "freight, exchange rates, margins and premiums, other costs, new facts, stock or "
            "replan.",
        ),
        Column("margin_change", "number", "Its part. The parts add up to the whole change."),
        Column(
            "uncertainty",
            "number",
            "For the replan: the larger of the two plans' gaps, in money. Null if unknown.",
        ),
    ),
)
