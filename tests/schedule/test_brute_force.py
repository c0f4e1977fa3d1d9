"""On small seeded cases, the schedule costs what the best of all dates does."""

import itertools
import random

import pytest

from tests.schedule.conftest import ONE_MONTH

DAYS = 31


def drawn(seed):
    draw = random.Random(seed)
    return {
        "storage": draw.choice([150, 190, 260]),
        "opening": draw.randrange(20, 140, 10),
        "floor": draw.choice([0, 0, 25]),
        "discharge": draw.choice([1, 2, 3]),
        "demurrage": draw.choice([20_000, 700_000]),
        "lead": draw.randrange(12),
        "sea": draw.randrange(2, 9),
        "lifting": draw.randrange(20),
        "shut": range(first := draw.randrange(25), first + draw.randrange(1, 6)),
    }


def cost(x, berths, planned_kt):
    """Shortfall, and then money, with ships berthing on these days. None if they cannot.

    One grade at one port needs no solver. What has been run by a day is as much as the rate
    allows, but no more than leaves the floor on every later day, unless the tanks would overflow.
    """
    stays = [range(day, day + x["discharge"]) for day in berths if day < DAYS]
    alongside = [day for stay in stays for day in stay]
    if len(set(alongside)) < len(alongside) or set(alongside) & set(x["shut"]):
        return None
    landed = [
        x["opening"] + sum(day <= today for day in alongside) * 90 / x["discharge"]
        for today in range(DAYS)
    ]
    needed = [0.0] * (DAYS + 1)
    for day in reversed(range(DAYS)):
        needed[day] = max(landed[day] - x["storage"], needed[day + 1] - 10, 0)
    run = shortfall = 0.0
    for day in range(DAYS):
        most = min(run + 10, landed[day], planned_kt)
        if max(needed[day], run) > most + 1e-9:
            return None
        run = max(min(most, landed[day] - x["floor"]), needed[day], run)
        shortfall += max(x["floor"] - (landed[day] - run), 0)
    last_arrival = DAYS - 1 + x["sea"]
    waits = berths[0] - x["lifting"] + sum(max(day - last_arrival, 0) for day in berths[1:])
    return round(shortfall, 6), waits * x["demurrage"] - run * 48_000


@pytest.mark.parametrize("seed", range(10))
def test_the_schedule_costs_what_brute_force_finds(scheduled, seed):
    x = drawn(seed)
    shut = [f"2027-12-{x['shut'][end] + 1:02}" for end in (0, -1)]
    schedule = scheduled(
        f"{ONE_MONTH}\n[planning]\nlead_days = {x['lead']}",
        sites="site,kind,storage_kt,min_stock_kt,closing_stock_kt,berths\nGulf,source,,,,\n"
        f"Harbour,port,{x['storage']},{x['floor']},0,1\nCoast,refinery,,,,",
        vessels=f"vessel_class,cargo_kt,discharge_days,demurrage\n"
        f"Suezmax,90,{x['discharge']},{x['demurrage']}",
        stocks=f"site,grade,month,opening_kt\nHarbour,medium,2027-12,{x['opening']}",
        supply="source,grade,min_kt,max_kt\nGulf,medium,270,270",
        freight_rates="source,port,vessel_class,rate,per,voyage_days\n"
        f"Gulf,Harbour,Suezmax,1000000,voyage,{x['sea']}",
        liftings="source,port,vessel_class,grade,loaded,arrives\n"
        f"Gulf,Harbour,Suezmax,medium,2027-11-20,2027-12-{x['lifting'] + 1:02}",
        outages="name,first_day,last_day\nHarbour,{},{}".format(*shut),
    )
    [found] = schedule.schedule_summary.to_dicts()
    voyages = itertools.combinations_with_replacement(range(x["lead"] + x["sea"], DAYS + 1), 2)
    dates = itertools.product(range(x["lifting"], DAYS + 1), voyages)
    best = min(filter(None, (cost(x, (day, *rest), found["planned_kt"]) for day, rest in dates)))
    money = found["demurrage"] + found["inland_freight"] - found["margin"]
    assert (found["shortfall_kt_days"], money) == pytest.approx(best, abs=0.01)
    assert found["status"] == "optimal"
