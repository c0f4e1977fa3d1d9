"""The tables of investment choices."""

from crudeplan.tables.columns import CURRENCY, YES_NO, Column, PublishedTable, Table, key_name

PROJECTS = Table(
    "projects",
    "Capacity that could be added. The annual plan builds each project whole or not at all.",
    (
        key_name(
            "project", "The project's name. One that adds to several places has a row for each."
        ),
        key_name(
            "name",
            "The port, hub, refinery or line that it adds to.",
            "port",
            "hub",
            "refinery",
            "line",
        ),
        Column("added_kt", "number", "Added to the overall max_kt, a year.", at_least=0),
        Column(
            "annual_cost",
            "money",
            "What it costs a year. A project pays the sum of its rows'.",
            optional=True,
        ),
        CURRENCY,
        Column(
            "group", "name", "Of the projects in one group, at most one is built.", optional=True
        ),
        Column(
            "build",
            "choice",
            "Forces the choice. Blank lets the annual plan choose. Monthly plans need yes.",
            optional=True,
            choices=YES_NO,
        ),
        Column("ready", "month", "Nothing is added before this month.", optional=True),
    ),
)

PROJECT_CHOICES = PublishedTable(
    "project_choices",
    "Which projects are built, and what each decision is worth.",
    (
        Column("project", "text", "The project."),
        Column("built", "flag", "Whether the plan has it."),
        Column("annual_cost", "number", "What it costs a year, if it is built."),
        Column("decided", "flag", "True where the case's build column decided, and not the plan."),
        Column(
            "loss_if_reversed",
            "number",
            "What deciding the other way would lose, once all else is planned again. "
            "Null if unknown, or if no plan would be left.",
        ),
        Column("uncertainty", "number", "The most by which loss_if_reversed can be off."),
        Column(
            "reversed_status",
            "text",
            "How the plan that decides the other way ended: optimal, feasible, "
            "infeasible or timeout. Null if it was not tried.",
        ),
    ),
)
