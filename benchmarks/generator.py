"""Seeded synthetic cases for plan year 2027, of any size."""

import csv
from dataclasses import dataclass
from pathlib import Path
from random import Random

Table = list[dict[str, object]]

_FAMILY_MARGINS = {"sweet": (7.8, 8.6), "sour": (6.2, 7.0), "heavy": (5.1, 6.0)}
#: Each class's cargo in kilotonnes, and its range of Worldscale points.
_VESSELS = {
    "VLCC": (270, 55, 67),
    "Suezmax": (135, 72, 89),
    "Aframax": (95, 81, 101),
    "LR-II": (60, 97, 121),
}


@dataclass(frozen=True)
class Size:
    sources: int
    ports: int
    refineries: int
    grades: int
    #: Whether it has April's stocks, a cargo afloat, a term commitment and a turnaround.
    mid_year: bool = False


SIZES = {
    "replan": Size(5, 2, 3, 3, mid_year=True),
    "national": Size(45, 8, 11, 15),
    "continental": Size(450, 80, 110, 150),
}


def generate(size: Size, seed: int, folder: Path) -> Path:
    """Write a case. The same size and seed always give the same files."""
    settings = f'name = "Synthetic, seed {seed}"\n'
    return write_case(folder, settings, _Generator(size, Random(seed)).tables)


def write_case(folder: Path, settings: str, tables: dict[str, Table]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.toml").write_text(settings)
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list({column: None for row in table for column in row}))
            writer.writeheader()
            writer.writerows(table)
    return folder


class _Generator:
    """Supply and the ports each come to about 1.4 times what the refineries can run."""

    def __init__(self, size: Size, random: Random) -> None:
        self.size, self.random = size, random
        self.ports = [f"Port {n + 1:02}" for n in range(size.ports)]
        self.grades = [f"Crude {n + 1:02}" for n in range(size.grades)]
        names = "sites grades margins supply capacities vessels freight_rates inland_rates"
        self.tables: dict[str, Table] = {name: [] for name in names.split()}
        self.add_grades()
        self.run_kt = sum(self.add_refinery(n) for n in range(size.refineries))
        for port in self.ports:
            self.add_port(port)
        for n in range(size.sources):
            self.add_source(n)
        for name, (cargo_kt, _, _) in _VESSELS.items():
            fleet = round(0.6 * self.run_kt / cargo_kt) if name == "VLCC" else None
            self.add("vessels", vessel_class=name, cargo_kt=cargo_kt, max_voyages=fleet)
        if size.mid_year:
            self.add_facts()

    def add(self, table: str, **row: object) -> None:
        self.tables.setdefault(table, []).append(row)

    def between(self, low: float, high: float, places: int = 2) -> float:
        return round(self.random.uniform(low, high), places)

    def add_grades(self) -> None:
        for n, grade in enumerate(self.grades):
            family = list(_FAMILY_MARGINS)[n % len(_FAMILY_MARGINS)]
            quality = {
                "barrels_per_tonne": self.between(6.9, 7.7),
                "yield": self.between(0.92, 0.96, 3),
            }
            self.add("grades", grade=grade, family=family, **quality)
            self.add(
                "margins", grade=grade, margin=self.between(*_FAMILY_MARGINS[family]), per="bbl"
            )

    def add_refinery(self, n: int) -> float:
        """It has pipelines from the two nearest ports, and a railway from three."""
        name, max_kt = f"Refinery {n + 1:02}", self.between(3500, 15000, -2)
        self.add("sites", site=name, kind="refinery")
        self.add("capacities", name=name, max_kt=max_kt)
        for family, shares in (("sour", (0.3, 0.5, 0.6, 0.9)), ("heavy", (0, 0.1, 0.25))):
            self.add("capacities", name=name, grade=family, max_share=self.random.choice(shares))
        for rank in range(min(3, len(self.ports))):
            port = self.ports[(n + rank) % len(self.ports)]
            lane = {"origin": port, "destination": name, "per": "t"}
            rate = self.between(2 + 4 * rank, 13 + 5 * rank)
            self.add("inland_rates", **lane, mode="rail", rate=round(rate * 4 / 3, 2))
            if rank < 2:
                grade = "sour" if rank and self.random.random() < 0.3 else None
                line = f"{port} line"
                self.add("inland_rates", **lane, mode="pipeline", line=line, grade=grade, rate=rate)
        return max_kt

    def add_port(self, port: str) -> None:
        share_kt = self.run_kt / len(self.ports)
        max_kt = self.between(1.05 * share_kt, 1.8 * share_kt, -2)
        tanks = {"storage_kt": self.between(0.025 * max_kt, 0.06 * max_kt, -1)}
        tanks |= {"min_stock_kt": 50} if self.size.mid_year else {}
        self.add("sites", site=port, kind="port", **tanks)
        self.add("capacities", name=port, max_kt=max_kt)
        self.add("capacities", name=f"{port} line", max_kt=self.between(0.55 * max_kt, max_kt, -2))

    def add_source(self, n: int) -> None:
        """It reaches up to four ports. Only half the ports, and most sources, take a VLCC."""
        name, share_kt = f"Source {n + 1:03}", 1.4 * self.run_kt / self.size.sources
        offer = {"source": name, "grade": self.grades[n % len(self.grades)]}
        max_kt = self.between(0.45 * share_kt, 1.55 * share_kt, -1)
        term_kt = round(0.3 * max_kt) if self.size.mid_year and n == 1 else None
        premium = self.between(-0.3, 0.5)
        self.add("sites", site=name, kind="source")
        self.add("supply", **offer, min_kt=term_kt, max_kt=max_kt, premium=premium, per="bbl")
        self.add("supply", **offer, period="monthly", max_kt=max(300, max_kt // 6))
        distance, is_deep = self.random.randint(2, 34), self.random.random() < 0.6
        for port in self.random.sample(self.ports, min(4, len(self.ports))):
            days = distance + self.random.randint(0, 4)
            for vessel, (_, low, high) in _VESSELS.items():
                fits = vessel != "VLCC" or (is_deep and self.ports.index(port) % 2 == 0)
                if fits and self.random.random() < 0.8:
                    self.add(
                        "freight_rates",
                        source=name,
                        port=port,
                        vessel_class=vessel,
                        rate=self.between(low, high, 1),
                        per="worldscale",
                        flat_rate=round(3 + 0.85 * days, 2),
                        extra_cost=60_000,
                        voyage_days=days,
                    )

    def add_facts(self) -> None:
        for port in self.ports:
            grade, opening_kt = self.random.choice(self.grades[:2]), self.between(100, 250, 0)
            self.add("stocks", site=port, grade=grade, month="2027-04", opening_kt=opening_kt)
        lane = self.tables["freight_rates"][0]
        afloat = {column: lane[column] for column in ("source", "port", "vessel_class")}
        self.add(
            "liftings", **afloat, grade=self.grades[0], loaded="2027-03-20", arrives="2027-04-09"
        )
        self.add(
            "capacities", name="Refinery 01", period="2027-08", max_kt=self.between(90, 280, 0)
        )
