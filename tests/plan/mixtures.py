"""Seeded, small, synthetic cases in which every rule may meet every other."""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import crudeplan
from tests.support import write_case

GRADES = {"G1": "sweet", "G2": "sour", "G3": "sour"}
CARGOES = {"Large": 130, "Small": 95}


def month_after(day, count):
    year, index = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, index + 1, 1)


@dataclass
class Mixture:
    """A case for plan year 2027, as plain rows."""

    tables: dict
    planning: dict
    year_starts: int
    as_of: date
    monthly: bool

    def load(self, folder):
        lines = [f"year_starts = {self.year_starts}", "[planning]"]
        lines += [
            f"{name} = {value!r}" for name, value in self.planning.items() if value is not None
        ]
        return crudeplan.load_case(write_case(folder, "\n".join(lines), **self.tables))


class _Dice(random.Random):
    def maybe(self, value, chance=0.35):
        return value if self.random() < chance else None

    def some(self, *rows, chance=0.35):
        return [row for row in rows if self.random() < chance]


def mixture(seed):
    """Two in three are monthly. Those have few months, so that their optimum is soon proven."""
    dice = _Dice(seed)
    monthly, year_starts = seed % 3 > 0, dice.choice([1, 1, 4, 7, 12])
    year = date(2027, year_starts, 1)
    first = month_after(year, dice.randint(8, 11) if monthly else dice.randint(0, 9))
    near = [month_after(first, count) for count in range(5)]
    planning = {
        "horizon_months": dice.maybe(dice.randint(3, 5), 0.65),
        "lead_days": dice.maybe(dice.randint(0, 35), 0.5),
        "crude_price": dice.maybe(80, 0.5),
        "interest": 0.09,
        "cargo_tolerance": dice.maybe(dice.choice([0, 0.1]), 0.2),
        "annual_prices": dice.maybe("as-of", 0.15),
    }
    tables = _places(dice, near) | _prices(dice, year) | _quality(dice, near)
    tables |= {"supply": _supply(dice, near, monthly), "projects": _projects(dice, near)}
    tables |= _facts(dice, tables, first)
    return Mixture(tables, planning, year_starts, first + timedelta(dice.randint(0, 27)), monthly)


def _places(dice, near):
    between, maybe = dice.randint, dice.maybe

    def month():
        return f"{dice.choice(near):%Y-%m}"

    def outage(name):
        day = dice.choice(near) + timedelta(between(-9, 25))
        return {"name": name, "first_day": day, "last_day": day + timedelta(between(0, 70))}

    def tanks(size):
        levels = {"min_stock_kt": maybe(10, 0.15), "closing_stock_kt": maybe(between(0, 40))}
        return {"storage_kt": size} | levels

    return {
        "sites": [
            *({"site": site, "kind": "source"} for site in ("S1", "S2", "Well")),
            {"site": "P1", "kind": "port"} | tanks(between(200, 400)),
            {"site": "P2", "kind": "port", "storage_kt": maybe(150, 0.6)},
            {"site": "H", "kind": "hub"} | tanks(60),
            *({"site": site, "kind": "refinery"} for site in ("R1", "R2")),
        ],
        "tanks": dice.some(
            {"site": "P1", "grade": "sour"} | tanks(between(40, 150)),
            {"site": "P1", "grade": "G1", "storage_kt": between(40, 150)},
        ),
        "vessels": [
            {"vessel_class": name, "cargo_kt": kt, "max_voyages": maybe(between(3, 14))}
            for name, kt in CARGOES.items()
        ],
        "capacities": [
            {"name": "R1", "max_kt": between(1200, 2600), "min_kt": maybe(150, 0.15)},
            {"name": "R2", "max_kt": between(600, 1800)},
            {"name": "Trunk", "max_kt": between(900, 3000)},
            *dice.some(
                {"name": "R1", "grade": "sour", "max_share": 0.5, "max_kt": maybe(900, 0.5)},
                {"name": "R1", "period": month(), "max_kt": between(0, 150)},
                {"name": "R2", "period": 2028, "max_kt": between(600, 1800)},
                {"name": "R2", "grade": "G1", "period": month(), "max_kt": between(0, 50)},
                {"name": "Trunk", "period": "monthly", "max_kt": between(100, 250)},
                {"name": "P1", "max_kt": between(1700, 4000)},
            ),
        ],
        "outages": dice.some(*map(outage, ("R1", "R2", "Trunk", "P2", "H", "S1")), chance=0.2),
    }


def _prices(dice, year):
    between, maybe = dice.randint, dice.maybe

    def day():
        return year + timedelta(between(1, 420))

    lanes = dice.sample([*product(("S1", "S2"), ("P1", "P2"), CARGOES)], 5)
    freight = []
    for lane in (dict(zip(("source", "port", "vessel_class"), x, strict=True)) for x in lanes):
        days = dice.choice([2, 9, 14, 15, 22, 31, 46])
        freight.append(lane | {"rate": between(8, 25), "per": "t", "voyage_days": days})
        quote = {"rate": between(8, 25), "per": "t", "voyage_days": maybe(between(2, 40))}
        freight += dice.some(lane | quote | {"valid_from": day()})
    ends = [*product(("P1", "P2"), ("R1", "R2")), ("P1", "H"), ("Well", "H"), ("H", "R1")]
    return {
        "grades": [
            {"grade": g, "family": family, "barrels_per_tonne": between(68, 78) / 10, "yield": 0.95}
            for g, family in GRADES.items()
        ],
        "margins": [
            {"grade": "sweet", "margin": between(15, 70), "per": "t"},
            {"grade": "sour", "margin": between(15, 60), "per": "t"},
            {"grade": "sour", "margin": between(5, 60), "per": "t", "valid_from": day()},
            {"grade": "G1", "refinery": "R2", "margin": 45, "per": "t", "valid_to": day()},
        ],
        "freight_rates": freight,
        "inland_rates": [
            {"origin": origin, "destination": to, "mode": "pipeline", "per": "t"}
            | {"line": "Trunk" if origin == "P1" else None, "rate": between(1, 9)}
            | {"grade": maybe("sour", 0.1)}
            for origin, to in ends
        ],
    }


def _supply(dice, near, monthly):
    between, maybe, rows = dice.randint, dice.maybe, []
    offers = [("S1", "G1", "term"), ("S1", "G1", "spot"), ("S2", "G2", None), ("S2", "G3", None)]
    for source, grade, contract in [*offers, ("Well", dice.choice([*GRADES]), None)]:
        key = {"source": source, "grade": grade, "contract": contract, "per": "t"}
        most, shortfall_cost = between(250, 1100), maybe(between(0, 30))
        for period in dice.choice([[None], [None], [None, 2028]]):
            least = between(100, 250 if monthly and shortfall_cost is None else most)
            terms = {
                "min_kt": maybe(least, 0.25 if shortfall_cost is None else 0.9),
                "max_kt": most + between(0, 300),
                "premium": between(-4, 12),
                "ratable": maybe("yes", 0.45),
                "counted_on": maybe("loading", 0.5),
                "shortfall_cost": shortfall_cost,
                "lead_days": maybe(between(0, 45), 0.2),
            }
            rows.append(key | {"period": period} | terms)
        months = ["monthly", *(f"{month:%Y-%m}" for month in dice.sample(near, 2))]
        for period in dice.some(*months, chance=0.25):
            limits = {"min_kt": maybe(15, 0.15), "max_kt": maybe(between(130, 280), 0.6)}
            premium = maybe(dice.choice([-6, 1, 9, 20]), 0.5 if any(limits.values()) else 1)
            rows.append(key | {"period": period, "premium": premium} | limits)
    return rows


def _quality(dice, near):
    assays = {"sulphur": (0.2, 1.4, 2.6), "density": (820, 865, 905)}
    return {
        "assays": [
            {"grade": grade, "property": name, "value": value}
            for name, values in assays.items()
            for grade, value in zip(GRADES, values, strict=True)
        ],
        "quality_limits": dice.some(
            {"name": "R1", "property": "sulphur", "min": dice.maybe(0.6), "max": 1.5},
            {"name": "R1", "property": "sulphur", "period": f"{near[1]:%Y-%m}", "max": 0.9},
            {"name": "R2", "property": "density", "min": dice.maybe(835), "max": 870},
            {"name": "R2", "property": "sour", "period": "monthly", "max": 0.7},
            {"name": "Trunk", "property": "G2", "min": dice.maybe(0.1), "max": 0.5},
            chance=0.3,
        ),
    }


def _projects(dice, near):
    rows = []
    for project, names in dice.some(
        ("A", ["R1"]), ("B", ["R1", "Trunk"]), ("C", ["R2"]), chance=0.6
    ):
        terms = {
            "group": dice.maybe("one", 0.6),
            "build": dice.maybe("yes" if project == "B" else "no"),
            "ready": dice.maybe(f"{dice.choice(near):%Y-%m}"),
        }
        for name in names:
            size = {"added_kt": dice.randint(200, 900), "annual_cost": dice.randint(0, 30) * 1e5}
            rows.append({"project": project, "name": name} | size | terms)
    return rows


def _facts(dice, tables, first):
    between, liftings = dice.randint, []
    for _ in range(between(0, 5)):
        lane = dice.choice(tables["freight_rates"])
        offer = dice.choice([row for row in tables["supply"] if row["source"] == lane["source"]])
        loaded, full = first + timedelta(between(-120, 60)), CARGOES[lane["vessel_class"]]
        liftings.append(
            {name: lane[name] for name in ("source", "port", "vessel_class")}
            | {name: offer[name] for name in ("grade", "contract")}
            | {"loaded": loaded, "arrives": loaded + timedelta(between(2, 45))}
            | {"cargo_kt": round(full * dice.choice([1, 0.97, 1.05, 0.92, 0.6]), 2)}
        )
    well = {"source": "Well", "grade": tables["supply"][-1]["grade"]}
    months = [f"{month_after(first, count):%Y-%m}" for count in (-13, -2, -1, 0)]
    return {
        "liftings": liftings,
        "receipts": dice.some(
            *(well | {"month": m, "received_kt": between(0, 90)} for m in months)
        ),
        "stocks": dice.some(
            *(
                {"site": site, "grade": grade, "month": month, "opening_kt": between(0, most)}
                for site, most in (("P1", 90), ("H", 25))
                for grade, month in product(("G1", "G2"), months)
            )
        ),
    }
