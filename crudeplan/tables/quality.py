"""The tables of crude quality."""

from crudeplan.tables.columns import PERIOD, Column, PublishedTable, Table, key_name

_UNIT = Column(
    "unit", "name", "Such as wt% or ppm, if the property's name does not say.", optional=True
)

ASSAYS = Table(
    "assays",
    "Each grade's properties. It may also be wide: a row a grade, and a column a property.",
    (
        key_name("grade", "A grade, not a family.", "grade"),
        key_name("property", "sulphur, api, tan, residue, or any other name."),
        Column("value", "number", "A laboratory's figure, such as 0.41 or <0.05."),
        _UNIT,
    ),
)

QUALITY_LIMITS = Table(
    "quality_limits",
    "Bounds on the blend that a refinery runs or a line carries, in each period.",
    (
        key_name("name", "The refinery or line.", "refinery", "line"),
        key_name(
            "property",
            "A property in assays, or a grade or family for its share of the tonnes, from 0 to 1.",
        ),
        PERIOD,
        Column("min", "number", "The least for the blend.", optional=True),
        Column("max", "number", "The most for the blend.", optional=True),
        _UNIT,
    ),
)

BLEND_QUALITY = PublishedTable(
    "blend_quality",
    "The blend that each refinery runs and each limited line carries.",
    (
        Column("name", "text", "The refinery or line."),
        Column("property", "text", "The property, or the grade or family whose share it is."),
        Column("month", "date", "The month. Null in an annual plan."),
        Column("value", "number", "The blend's value. Null where nothing passes."),
        Column("minimum", "number", "The least allowed, if any."),
        Column("maximum", "number", "The most allowed, if any."),
        Column("binding", "text", "max or min: at that limit. Else null."),
    ),
)
