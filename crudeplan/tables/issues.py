"""The published tables that record what was sent to carriers. `prune` leaves them alone."""

from crudeplan.tables.columns import Column, PublishedTable

ISSUES = PublishedTable(
    "issues",
    "One row for each plan whose sheets were issued to carriers.",
    (
        Column("issued_at", "timestamp", "When they were issued, in UTC."),
        Column("as_of", "date", "The date as of which the plan was made."),
        Column("first_month", "date", "Its first month. Null in an annual plan."),
        Column("last_month", "date", "Its last month. Null in an annual plan."),
    ),
)

ISSUED_VOYAGES = PublishedTable(
    "issued_voyages",
    "The voyages that each issue asked for, with all the liftings that were known then.",
    (
        Column("vessel_class", "text", "The class of tanker."),
        Column("load_month", "date", "The month of loading. Null in an annual plan."),
        Column("source", "text", "Where the tanker loads."),
        Column("port", "text", "Where it discharges."),
        Column("voyages", "integer", "Whole voyages, liftings included."),
        Column("fixed_voyages", "integer", "How many of them were liftings."),
        Column("cargo_kt", "number", "Cargo of all these voyages, in thousands of tonnes."),
        Column("ship_days", "number", "Laden days at sea of all these voyages."),
        Column("open_cargo_kt", "number", "The cargo of each that was still to be fixed."),
    ),
)

ISSUE_TABLES = {table.name: table for table in (ISSUES, ISSUED_VOYAGES)}
