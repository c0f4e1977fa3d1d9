"""Seeded, small, synthetic cases that use most columns."""

import random
from datetime import date, timedelta
from itertools import product


def random_tables(seed, *, monthly=False):
    """Tables for `write_case`, for plan year 2027. There are no minimums, so a plan exists."""
    rng = random.Random(seed)
    pick, between = rng.choice, rng.randint
    sources, ports, refineries = ["S1", "S2"], ["P1", "P2"], ["R1", "R2"]
    grades = {"G1": "sweet", "G2": "sour", "G3": "sour"}
    size = 8 if monthly else 1
    tables = {
        "sites": [
            *({"site": site, "kind": "source"} for site in [*sources, "Well"]),
            *({"site": site, "kind": "port", "storage_kt": pick([None, 250])} for site in ports),
            {"site": "H", "kind": "hub", "storage_kt": 60},
            *({"site": site, "kind": "refinery"} for site in refineries),
        ],
        "grades": [
            {
                "grade": grade,
                "family": family,
                "barrels_per_tonne": between(68, 78) / 10,
                "yield": between(90, 100) / 100,
            }
            for grade, family in grades.items()
        ],
        "margins": [
            {"grade": "sweet", "margin": between(30, 70), "per": "t"},
            {"grade": "sour", "margin": between(25, 60), "per": "t"},
            {"grade": pick([*grades]), "refinery": "R2", "margin": between(20, 70), "per": "t"},
        ],
        "supply": [
            {
                "source": source,
                "grade": pick([*grades]),
                "max_kt": between(100, 290) * size,
                "premium": between(-3, 3),
                "per": "t",
            }
            for source in [*sources, "Well"]
        ],
        "capacities": [
            *({"name": name, "max_kt": between(120, 450) * size} for name in refineries),
            *({"name": name, "max_kt": between(130, 450) * size} for name in ports),
            {"name": "Trunk", "max_kt": between(50, 300) * size},
            {"name": "R1", "grade": "sour", "max_share": between(2, 9) / 10},
        ],
        "vessels": [
            {"vessel_class": "Large", "cargo_kt": 130, "max_voyages": between(1, 3) * size},
            {"vessel_class": "Small", "cargo_kt": 95},
        ],
        "freight_rates": [
            {
                "source": source,
                "port": port,
                "vessel_class": vessel,
                "rate": between(8, 35),
                "per": "t",
                "extra_cost": pick([None, 50_000]),
                "voyage_days": between(2, 50),
            }
            for source, port, vessel in rng.sample(
                [*product(sources, ports, ["Large", "Small"])], 4
            )
        ],
        "inland_rates": [
            {
                "origin": origin,
                "destination": destination,
                "mode": "pipeline",
                "line": "Trunk" if origin == "P1" else None,
                "grade": pick([None, None, None, "sour", "G1"]),
                "rate": between(1, 12),
                "per": "t",
            }
            for origin, destination in [
                *product(ports, refineries),
                *(("P1", "H"), ("Well", "H"), ("H", pick(refineries))),
            ]
        ],
    }
    if monthly:
        tables["capacities"].append({"name": "R1", "period": "2027-11", "max_kt": between(0, 60)})
        first = tables["supply"][0]
        monthly_row = {"period": "monthly", "max_kt": between(95, 270)}
        tables["supply"].append({"source": first["source"], "grade": first["grade"]} | monthly_row)
    return tables


def with_random_facts(tables, seed):
    """The same tables with stock counts and liftings for September, often beyond the limits."""
    rng = random.Random(seed)
    grades = [row["grade"] for row in tables["grades"]]
    tanks = [row["site"] for row in tables["sites"] if row.get("storage_kt")]
    stocks = [
        {"site": site, "grade": grade, "month": month, "opening_kt": rng.randint(0, 220)}
        for site in tanks
        for month in [rng.choice(["2027-07", "2027-09"])]
        for grade in rng.sample(grades, rng.randint(0, 2))
    ]
    liftings = []
    for lane in rng.choices(tables["freight_rates"], k=rng.randint(1, 12)):
        loaded = date(2027, 6, 1) + timedelta(rng.randint(0, 210))
        liftings.append(
            {name: lane[name] for name in ("source", "port", "vessel_class")}
            | {
                "grade": rng.choice(grades),
                "loaded": loaded,
                "arrives": loaded + timedelta(lane["voyage_days"]),
                "cargo_kt": rng.choice([None, rng.randint(50, 500)]),
                "freight": rng.choice([None, 900_000]),
            }
        )
    return tables | {"stocks": stocks, "liftings": liftings}
