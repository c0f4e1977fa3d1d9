"""The input tables of the network, its prices and its facts."""

from dataclasses import replace

from crudeplan.tables.columns import (
    CURRENCY,
    PER,
    PERIOD,
    UNITS,
    VALIDITY,
    YES_NO,
    Column,
    Table,
    key_name,
    kilotonnes,
)

SITES = Table(
    "sites",
    "Every place in the network.",
    (
        key_name("site", "The site's name."),
        Column(
            "kind", "choice", "What the site is.", choices=("source", "port", "hub", "refinery")
        ),
        kilotonnes(
            "storage_kt", "Tank capacity, all grades together. Blank: the site carries no stock."
        ),
        kilotonnes("min_stock_kt", "Least stock at each month's end, and each scheduled day's."),
        kilotonnes(
            "closing_stock_kt", "Least stock at the year's end. Blank: the year's first count."
        ),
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
        Column(
            "berths",
            "integer",
            "For the cargo schedule: the most ships at berth on a day. Blank is no limit.",
            optional=True,
            at_least=1,
        ),
    ),
    required=True,
)

GRADES = Table(
    "grades",
    "The crudes.",
    (
        key_name("grade", "The crude's name."),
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
        key_name("grade", "A grade or a family.", "grade", "family"),
        key_name("refinery", "Blank is every refinery.", "refinery", optional=True),
        Column("margin", "money", "Earned on product, which is crude × yield.", amount=True),
        CURRENCY,
        PER,
        *VALIDITY,
    ),
    required=True,
)

_CONTRACT = key_name(
    "contract",
    "Needed where a source and grade have several, such as term and spot.",
    optional=True,
)

SUPPLY = Table(
    "supply",
    "What each source offers.",
    (
        key_name("source", "Where the crude loads.", "source"),
        key_name("grade", "A grade, not a family.", "grade"),
        PERIOD,
        kilotonnes("min_kt", "A term commitment: the least to lift."),
        kilotonnes("max_kt", "The most to lift."),
        Column(
            "premium",
            "money",
            "Price above what the margin assumes, for what loads in the period. May be negative.",
            optional=True,
            amount=True,
        ),
        CURRENCY,
        Column(
            "per",
            "choice",
            "The unit that the premium and shortfall_cost are for.",
            optional=True,
            choices=UNITS,
        ),
        _CONTRACT,
        Column(
            "ratable",
            "choice",
            "On the year's row. yes: lift evenly through the year, to within a cargo.",
            optional=True,
            choices=YES_NO,
        ),
        Column(
            "counted_on",
            "choice",
            "On the year's row: which date decides a cargo's plan year. Blank is arrival.",
            optional=True,
            choices=("arrival", "loading"),
        ),
        Column(
            "shortfall_cost",
            "money",
            "On the year's row: the price of missing min_kt. Blank: it may not be missed.",
            optional=True,
            at_least=0,
            amount=True,
        ),
        Column(
            "lead_days",
            "integer",
            "On the year's row: replaces the setting lead_days for this contract.",
            optional=True,
            at_least=0,
            at_most=366,
        ),
    ),
    required=True,
)

CAPACITIES = Table(
    "capacities",
    "Limits on ports, hubs, refineries and lines.",
    (
        key_name(
            "name",
            "A port or hub (all that arrives), a refinery (crude run) or a line (all its lanes).",
            "port",
            "hub",
            "refinery",
            "line",
        ),
        key_name(
            "grade", "A grade or a family. Blank is all crude.", "grade", "family", optional=True
        ),
        PERIOD,
        kilotonnes("min_kt", "The least in the period."),
        kilotonnes("max_kt", "The most in the period."),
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
        key_name("vessel_class", "The class's name."),
        Column("cargo_kt", "number", "A full cargo.", above=0),
        Column("max_voyages", "integer", "The most in a plan year.", optional=True, at_least=0),
        Column(
            "discharge_days",
            "integer",
            "For the cargo schedule: whole days at berth.",
            optional=True,
            default=1,
            at_least=1,
            at_most=31,
        ),
        Column(
            "demurrage",
            "money",
            "For the cargo schedule: the cost of a day's wait for a berth.",
            optional=True,
            at_least=0,
        ),
        CURRENCY,
    ),
)

FREIGHT_RATES = Table(
    "freight_rates",
    "Sea lanes and their prices. A lane exists only where a rate is valid.",
    (
        key_name("source", "Where the tanker loads.", "source"),
        key_name("port", "Where it discharges.", "port"),
        key_name("vessel_class", "The class of tanker.", "vessel_class"),
        Column("rate", "money", "The freight, or Worldscale points.", at_least=0, amount=True),
        CURRENCY,
        Column(
            "per",
            "choice",
            "The rate's unit. Worldscale costs rate / 100 × flat_rate × tonnes.",
            choices=(*UNITS, "voyage", "worldscale"),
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
        *VALIDITY,
        Column(
            "flat_rate_currency",
            "currency",
            "Blank is the row's currency or, where that is blank too, US dollars.",
            optional=True,
        ),
        Column("extra_cost_currency", "currency", "Blank is the row's currency.", optional=True),
    ),
)

INLAND_RATES = Table(
    "inland_rates",
    "Pipelines, railways and roads, and their prices. A lane exists only where a rate is valid.",
    (
        key_name("origin", "Where the crude leaves.", "source", "port", "hub"),
        key_name("destination", "Where it arrives.", "port", "hub", "refinery"),
        key_name("mode", "Any word: pipeline, rail, barge."),
        key_name("line", "Lanes that name one line share its capacity.", optional=True),
        key_name("grade", "The only grade or family carried.", "grade", "family", optional=True),
        Column("rate", "money", "The tariff.", at_least=0, amount=True),
        CURRENCY,
        PER,
        *VALIDITY,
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
        key_name("site", "A site with storage_kt.", "port", "hub", "refinery"),
        key_name("grade", "A grade, not a family.", "grade"),
        Column("month", "month", "The month that opens with this stock.", key=True, optional=True),
        Column("opening_kt", "number", "The stock as that month or day opens.", at_least=0),
        Column(
            "date",
            "date",
            "In place of month: the day of a count that is for the cargo schedule alone.",
            key=True,
            optional=True,
        ),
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
        CURRENCY,
        replace(_CONTRACT, key=False),
    ),
)

RECEIPTS = Table(
    "receipts",
    "Crude that came overland, for monthly plans. It counts against its year's supply.",
    (
        key_name("source", "Where it came from.", "source"),
        key_name("grade", "A grade, not a family.", "grade"),
        _CONTRACT,
        Column("month", "month", "The month in which it came.", key=True),
        Column("received_kt", "number", "How much.", at_least=0),
    ),
)

TANKS = Table(
    "tanks",
    "Segregated tanks: stock limits for one grade or family, within those of its site.",
    (
        key_name("site", "A site with storage_kt.", "port", "hub", "refinery"),
        key_name("grade", "A grade or a family.", "grade", "family"),
        kilotonnes("storage_kt", "The most of it that the site can hold."),
        kilotonnes("min_stock_kt", "Least stock of it at each month's end."),
        kilotonnes("closing_stock_kt", "Least stock of it at the year's end."),
    ),
)

OUTAGES = Table(
    "outages",
    "Dated shutdowns. A month's capacity falls by the share of its days that are shut.",
    (
        key_name("name", "What is shut.", "source", "port", "hub", "refinery", "line"),
        Column("first_day", "date", "The first day shut.", key=True),
        Column("last_day", "date", "The last day shut."),
    ),
)

#: These matter only with a cargo schedule. Without one, a case may keep notes under their names.
SCHEDULE_COLUMNS = {
    "sites": ("berths",),
    "vessels": ("discharge_days", "demurrage", "currency"),
    "stocks": ("date",),
}
