"""Seeded synthetic cases shaped like an inland refiner's, to be planned as of 1 December 2026.

Margins are dated and differ by refinery, refineries have minimum runs, tanks are small, and crude
passes through hubs. A `full` case adds term contracts, quality limits, carrying cost and a horizon
that rolls into 2028.
"""

from dataclasses import dataclass
from pathlib import Path
from random import Random

from benchmarks.generator import Table, write_case

_VESSELS = {"Suezmax": (135, 62, 115), "Aframax": (85, 125, 170)}
#: Each family's ranges of sulphur and of API gravity.
_FAMILIES = {"sweet": ((0.1, 0.45), (32, 44)), "sour": ((1.3, 3.0), (27, 33))}
#: The first day of each quarter, and what its season adds to a barrel's margin.
_SEASONS = {
    "2027-01-01": 0.0,
    "2027-04-01": 1.6,
    "2027-07-01": 2.4,
    "2027-10-01": 0.8,
    "2028-01-01": 0.0,
}
_FULL = """
[planning]
horizon_months = 13
lead_days = 10
crude_price = 75
interest = 0.08
"""


@dataclass(frozen=True)
class Shape:
    sources: int
    #: Each region has a port and a refinery. Every second one has a hub, which feeds two.
    regions: int
    grades: int
    full: bool


SHAPES = {
    "refiner": Shape(11, 4, 11, full=False),
    "refiner-full": Shape(11, 4, 11, full=True),
    "national-full": Shape(45, 11, 15, full=True),
}


def generate_refiner(shape: Shape, seed: int, folder: Path) -> Path:
    """Write a case. The same shape and seed always give the same files."""
    settings = f'name = "Synthetic refiner, seed {seed}"\n' + (_FULL if shape.full else "")
    return write_case(folder, settings, _Generator(shape, Random(seed)).tables)


class _Generator:
    """Supply comes to about 1.5 times what the refineries can run."""

    def __init__(self, shape: Shape, random: Random) -> None:
        self.shape, self.random = shape, random
        self.tables: dict[str, Table] = {}
        self.families = {f"Crude {n + 1:02}": list(_FAMILIES)[n % 2] for n in range(shape.grades)}
        self.ports = [f"Port {n + 1:02}" for n in range(shape.regions)]
        self.worth = {grade: self.add_grade(grade) for grade in self.families}
        self.run_kt = sum(self.add_region(n) for n in range(shape.regions))
        for n in range(shape.sources):
            self.add_source(n)
        for name, (cargo_kt, _, _) in _VESSELS.items():
            self.add("vessels", vessel_class=name, cargo_kt=cargo_kt)

    def add(self, table: str, **row: object) -> None:
        self.tables.setdefault(table, []).append(row)

    def between(self, low: float, high: float, places: int = 2) -> float:
        return round(self.random.uniform(low, high), places)

    def add_grade(self, grade: str) -> float:
        """Returns its usual margin."""
        family = self.families[grade]
        sulphur, api = (self.between(*bounds) for bounds in _FAMILIES[family])
        barrels = round(6.29 * (api + 131.5) / 141.5, 2)
        self.add("grades", grade=grade, family=family, barrels_per_tonne=barrels)
        for name, value in (("sulphur", sulphur), ("api", api)) if self.shape.full else ():
            self.add("assays", grade=grade, property=name, value=value)
        return self.between(6.0, 7.5) + 0.6 * sulphur

    def add_region(self, n: int) -> float:
        port, name = self.ports[n], f"Refinery {n + 1:02}"
        max_kt, hub = self.between(3300, 6000, -2), f"Hub {n // 2 + 1:02}"
        self.add_tanks(port, "port", self.between(160, 300, -1), 0.15)
        self.add_tanks(name, "refinery", self.between(0.033 * max_kt, 0.045 * max_kt, -1), 0.45)
        if n % 2 == 0:
            self.add_tanks(hub, "hub", self.between(150, 350, -1), 0.3)
        self.add("capacities", name=name, min_kt=round(0.65 * max_kt), max_kt=max_kt)
        self.add("capacities", name=port, max_kt=self.between(1.1 * max_kt, 1.9 * max_kt, -2))
        self.add(
            "capacities", name=f"{port} line", max_kt=self.between(1.1 * max_kt, 1.6 * max_kt, -2)
        )
        if self.random.random() < 0.5:
            month = f"2027-{self.random.choice([3, 4, 5, 9, 10]):02}"
            self.add("capacities", name=name, period=month, max_kt=self.between(130, 300, -1))
        pipeline = {"mode": "pipeline", "per": "t"}
        trunk = {"origin": port, "line": f"{port} line", **pipeline}
        self.add("inland_rates", **trunk, destination=hub, rate=self.between(6, 14))
        self.add("inland_rates", **pipeline, origin=hub, destination=name, rate=self.between(1, 4))
        onward = f"Refinery {(n + 2) % self.shape.regions + 1:02}"
        self.add("inland_rates", **trunk, destination=onward, rate=self.between(16, 27))
        self.add_slate(name)
        return max_kt

    def add_tanks(self, site: str, kind: str, storage_kt: float, floor: float) -> None:
        self.add(
            "sites",
            site=site,
            kind=kind,
            storage_kt=storage_kt,
            min_stock_kt=round(floor * storage_kt),
        )
        sweet = self.random.choice(list(self.families)[::2])
        self.add(
            "stocks", site=site, grade=sweet, month="2027-01", opening_kt=round(0.6 * storage_kt)
        )

    def add_slate(self, refinery: str) -> None:
        for grade, worth in self.worth.items():
            own = worth + self.between(-0.7, 0.7)
            for start, season in _SEASONS.items():
                margin = round(own + season + self.between(-0.3, 0.3), 2)
                self.add(
                    "margins",
                    grade=grade,
                    refinery=refinery,
                    margin=margin,
                    per="bbl",
                    valid_from=start,
                )
        for grade in self.random.sample(list(self.families), 2):
            self.add("capacities", name=refinery, grade=grade, max_share=self.between(0.15, 0.4))
        if self.shape.full:
            self.add(
                "quality_limits", name=refinery, property="sulphur", max=self.between(0.6, 1.9, 1)
            )
            self.add(
                "quality_limits", name=refinery, property="api", min=30, max=self.between(38, 42, 0)
            )
        else:
            self.add("capacities", name=refinery, grade="sour", max_share=self.between(0.3, 0.9, 1))

    def add_source(self, n: int) -> None:
        """The first sources are near, one to a region, so that January can be supplied."""
        name, share_kt = f"Source {n + 1:03}", 1.5 * self.run_kt / self.shape.sources
        is_near = n < self.shape.regions
        grades = list(self.families)
        offer = {"source": name, "grade": grades[(2 * n if is_near else n) % len(grades)]}
        max_kt, premium = self.between(0.6 * share_kt, 1.4 * share_kt, -1), self.between(-0.1, 0.5)
        self.add("sites", site=name, kind="source")
        terms: dict[str, object] = {"max_kt": max_kt, "premium": premium, "per": "bbl"}
        if n % 3 == 1:
            terms["min_kt"] = round(0.6 * max_kt)
        if n % 3 == 1 and self.shape.full:
            terms |= {"ratable": "yes", "counted_on": "loading", "shortfall_cost": 1.5}
        elif not is_near:
            self.add("supply", **offer, period="monthly", max_kt=135 * (max_kt // 1000 + 1))
        self.add("supply", **offer, **terms)
        distance = self.random.randint(2, 8 if is_near else 21)
        ports = {*self.random.sample(self.ports, 2), self.ports[n % len(self.ports)]}
        for port in sorted(ports):
            days = distance + self.random.randint(0, 4)
            for vessel, (_, low, high) in _VESSELS.items():
                if vessel == "Aframax" or self.random.random() < 0.7:
                    self.add(
                        "freight_rates",
                        source=name,
                        port=port,
                        vessel_class=vessel,
                        rate=self.between(low, high, 0),
                        per="worldscale",
                        flat_rate=round(5 + 1.05 * days, 2),
                        extra_cost=60_000,
                        voyage_days=days,
                    )
