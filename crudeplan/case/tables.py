"""The input tables, declared once.

The readers, the pandera schemas, the Excel template, the warehouse's `inputs` schema and the
reference page all come from these declarations.
"""

from dataclasses import dataclass
from typing import Literal

import polars as pl

Kind = Literal[
    "name", "choice", "currency", "number", "money", "share", "integer", "date", "month", "period"
]

DTYPES: dict[Kind, pl.DataType] = {
    "name": pl.String(),
    "choice": pl.String(),
    "currency": pl.String(),  # ISO 4217, in capitals
    "number": pl.Float64(),
    "money": pl.Float64(),  # in the row's currency
    "share": pl.Float64(),  # 0 to 1
    "integer": pl.Int64(),
    "date": pl.Date(),
    "month": pl.Date(),  # the 1st
    "period": pl.String(),  # null, "2027", "monthly" or "2027-08"
}

#: Every frame of input ends with these, so that any message can point at the user's row.
PROVENANCE: dict[str, pl.DataType] = {
    "input_file": pl.String(),
    "input_sheet": pl.String(),
    "input_row": pl.Int64(),
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    description: str
    key: bool = False
    optional: bool = False
    default: float | None = None
    choices: tuple[str, ...] = ()
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    #: What a name may be: kinds of site, "grade", "family", "vessel_class" or "line".
    refers_to: tuple[str, ...] = ()
    #: Whether this is the amount that the row's `per` speaks of.
    amount: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    required: bool = False

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.key)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def amount(self) -> str | None:
        return next((column.name for column in self.columns if column.amount), None)

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: DTYPES[column.kind] for column in self.columns} | PROVENANCE)


def _key(name: str, description: str, *refers_to: str, optional: bool = False) -> Column:
    return Column(name, "name", description, key=True, optional=optional, refers_to=refers_to)


def _kt(name: str, description: str) -> Column:
    return Column(name, "number", description, optional=True, at_least=0)


_UNITS = ("t", "kt", "bbl")
_CURRENCY = Column("currency", "currency", "Blank is the case's own currency.", optional=True)
_PER = Column("per", "choice", "The unit that the amount is for.", choices=_UNITS)
_VALIDITY = (
    Column("valid_from", "date", "First day on which the row applies.", key=True, optional=True),
    Column("valid_to", "date", "Last day on which the row applies.", optional=True),
)
_PERIOD = Column(
    "period",
    "period",
    "Blank is every year, 2027 that plan year, monthly every month, 2027-08 that month.",
    key=True,
    optional=True,
)

SITES = Table(
    "sites",
    "Every place in the network.",
    (
        _key("site", "The site's name."),
        Column(
            "kind", "choice", "What the site is.", choices=("source", "port", "hub", "refinery")
        ),
        _kt("storage_kt", "Tank capacity, all grades together. Blank: the site carries no stock."),
        _kt("min_stock_kt", "Least stock at each month's end."),
        _kt("closing_stock_kt", "Least stock at the year's end. Blank: the opening stock."),
        Column(
            "latitude",
            "number",
            "Degrees north, for the map.",
            optional=True,
            at_least=-90,
            at_most=90,
        ),
        Column(
            "longitude",
            "number",
            "Degrees east, for the map.",
            optional=True,
            at_least=-180,
            at_most=180,
        ),
    ),
    required=True,
)

GRADES = Table(
    "grades",
    "The crudes.",
    (
        _key("grade", "The crude's name."),
        Column("family", "name", "A group of grades, such as sour.", optional=True),
        Column(
            "barrels_per_tonne",
            "number",
            "Barrels in one tonne.",
            optional=True,
            default=7.3,
            above=0,
        ),
        Column(
            "yield",
            "share",
            "Tonnes of product from one tonne of crude.",
            optional=True,
            default=1,
            above=0,
            at_most=1,
        ),
    ),
    required=True,
)

MARGINS = Table(
    "margins",
    "What refining earns before freight. A grade is run only where it has a margin.",
    (
        _key("grade", "A grade or a family.", "grade", "family"),
        _key("refinery", "Blank is every refinery.", "refinery", optional=True),
        Column("margin", "money", "Earned on product, which is crude × yield.", amount=True),
        _CURRENCY,
        _PER,
        *_VALIDITY,
    ),
    required=True,
)

SUPPLY = Table(
    "supply",
    "What each source offers.",
    (
        _key("source", "Where the crude loads.", "source"),
        _key("grade", "A grade, not a family.", "grade"),
        _PERIOD,
        _kt("min_kt", "A term commitment: the least to lift."),
        _kt("max_kt", "The most to lift."),
        Column(
            "premium",
            "money",
            "Price above what the margin assumes, on the year's row. May be negative.",
            optional=True,
            amount=True,
        ),
        _CURRENCY,
        Column("per", "choice", "The unit that the premium is for.", optional=True, choices=_UNITS),
    ),
    required=True,
)

CAPACITIES = Table(
    "capacities",
    "Limits on ports, hubs, refineries and lines.",
    (
        _key(
            "name",
            "A port or hub (all that arrives), a refinery (crude run) or a line (all its lanes).",
            "port",
            "hub",
            "refinery",
            "line",
        ),
        _key("grade", "A grade or a family. Blank is all crude.", "grade", "family", optional=True),
        _PERIOD,
        _kt("min_kt", "The least in the period."),
        _kt("max_kt", "The most in the period."),
        Column(
            "max_share",
            "share",
            "The most for this grade, as a share of the name's own max_kt.",
            optional=True,
            at_least=0,
            at_most=1,
        ),
    ),
    required=True,
)

VESSELS = Table(
    "vessels",
    "The classes of tanker.",
    (
        _key("vessel_class", "The class's name."),
        Column("cargo_kt", "number", "A full cargo.", above=0),
        Column("max_voyages", "integer", "The most in a plan year.", optional=True, at_least=0),
    ),
)

FREIGHT_RATES = Table(
    "freight_rates",
    "Sea lanes and their prices. A lane exists only where a rate is valid.",
    (
        _key("source", "Where the tanker loads.", "source"),
        _key("port", "Where it discharges.", "port"),
        _key("vessel_class", "The class of tanker.", "vessel_class"),
        Column("rate", "money", "The freight, or Worldscale points.", at_least=0, amount=True),
        _CURRENCY,
        Column(
            "per",
            "choice",
            "The rate's unit. Worldscale costs rate / 100 × flat_rate × tonnes.",
            choices=(*_UNITS, "voyage", "worldscale"),
        ),
        Column("flat_rate", "money", "The Worldscale flat rate per tonne.", optional=True, above=0),
        Column("extra_cost", "money", "Per voyage: canal dues, expected demurrage.", optional=True),
        Column(
            "voyage_days",
            "number",
            "Days from loading to arrival.",
            optional=True,
            default=0,
            at_least=0,
            at_most=366,
        ),
        *_VALIDITY,
    ),
)

INLAND_RATES = Table(
    "inland_rates",
    "Pipelines, railways and roads, and their prices. A lane exists only where a rate is valid.",
    (
        _key("origin", "Where the crude leaves.", "source", "port", "hub"),
        _key("destination", "Where it arrives.", "port", "hub", "refinery"),
        _key("mode", "Any word: pipeline, rail, barge."),
        _key("line", "Lanes that name one line share its capacity.", optional=True),
        _key("grade", "The only grade or family carried.", "grade", "family", optional=True),
        Column("rate", "money", "The tariff.", at_least=0, amount=True),
        _CURRENCY,
        _PER,
        *_VALIDITY,
    ),
)

EXCHANGE_RATES = Table(
    "exchange_rates",
    "1 base = rate × quote.",
    (
        Column(
            "date",
            "date",
            "Blank is a standing budget rate, which any dated quote beats.",
            key=True,
            optional=True,
        ),
        Column("base", "currency", "The currency of which one unit is priced.", key=True),
        Column("quote", "currency", "The currency of the price.", key=True),
        Column("rate", "number", "Units of quote for one of base.", above=0),
    ),
)

STOCKS = Table(
    "stocks",
    "Crude in the tanks, for monthly plans.",
    (
        _key("site", "A site with storage_kt.", "port", "hub", "refinery"),
        _key("grade", "A grade, not a family.", "grade"),
        Column("month", "month", "The month that opens with this stock.", key=True),
        Column("opening_kt", "number", "The stock on the 1st.", at_least=0),
    ),
)

LIFTINGS = Table(
    "liftings",
    "One row for each cargo delivered, afloat or fixed, for monthly plans.",
    (
        Column("source", "name", "Where it loads.", refers_to=("source",)),
        Column("port", "name", "Where it discharges.", refers_to=("port",)),
        Column("vessel_class", "name", "The class of tanker.", refers_to=("vessel_class",)),
        Column("grade", "name", "A grade, not a family.", refers_to=("grade",)),
        Column("loaded", "date", "The day of loading."),
        Column("arrives", "date", "The day of arrival."),
        Column("cargo_kt", "number", "Blank is the class's full cargo.", optional=True, above=0),
        Column(
            "freight",
            "money",
            "For the whole voyage. Blank is the lane's rate.",
            optional=True,
            at_least=0,
        ),
        _CURRENCY,
    ),
)

TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        SITES,
        GRADES,
        MARGINS,
        SUPPLY,
        CAPACITIES,
        VESSELS,
        FREIGHT_RATES,
        INLAND_RATES,
        EXCHANGE_RATES,
        STOCKS,
        LIFTINGS,
    )
}
