"""Which price applies, and what it comes to. Each figure is worked from the small case."""

from datetime import date

import pytest

import crudeplan
from tests.plan.by_hand import CARGO, LIFTINGS, part, planning, warned
from tests.support import small_case

SEA = "source,port,vessel_class,rate,per,flat_rate,extra_cost,valid_from,valid_to,currency\n"
LANE = "Field,Harbour,Tanker,"
INLAND = "origin,destination,mode,grade,rate,per,currency\n"
AS_OF = '[planning]\nannual_prices = "as-of"'
LIGHT_AND_SWEET = "grade,family\nlight,sweet"


def test_voyages_are_whole_and_sail_full(plan):
    solved = plan()
    assert solved.shipping_requirements["voyages", "cargo_kt"].rows() == [(10, 1000)]
    assert solved.objective == pytest.approx(39_000_000)


@pytest.mark.parametrize(
    ("cells", "per_voyage"),
    [
        ("12,t,,", 1_200_000),
        ("9000,kt,,", 900_000),
        ("2,bbl,,", 1_460_000),
        ("62.5,worldscale,20,", 1_250_000),
        ("1000000,voyage,,75000", 1_075_000),
    ],
)
def test_freight_in_each_unit(plan, cells, per_voyage):
    solved = plan(freight_rates=f"{SEA}{LANE}{cells},,,")
    assert part(solved, "sea_freight") == pytest.approx(10 * per_voyage)


def test_margin_is_earned_on_product_and_premium_is_paid_on_crude(plan):
    solved = plan(
        grades="grade,barrels_per_tonne,yield\nlight,7,0.9",
        margins="grade,margin,per\nlight,8,bbl",
        supply="source,grade,max_kt,premium,per\nField,light,1000,-0.5,bbl",
    )
    assert part(solved, "margin") == pytest.approx(1e6 * 0.9 * 7 * 8)
    assert part(solved, "premiums") == pytest.approx(1e6 * 7 * -0.5)


@pytest.mark.parametrize(
    ("rows", "margin"),
    [
        ("sweet,,40,t,\nlight,,45,t,", 45),
        ("light,,45,t,\nsweet,Works,41,t,", 41),
        ("sweet,Works,41,t,2026-06-01\nlight,Works,43,t,", 43),
        ("light,,45,t,2026-01-01\nlight,,46,t,2026-07-01\nlight,,47,t,2028-01-01", 46),
    ],
)
def test_the_most_specific_margin_wins_and_then_the_latest(plan, rows, margin):
    solved = plan(grades=LIGHT_AND_SWEET, margins=f"grade,refinery,margin,per,valid_from\n{rows}")
    assert part(solved, "margin") == pytest.approx(margin * 1e6)


@pytest.mark.parametrize(
    ("settings", "as_of", "margin"),
    [
        ("", "2027-01-01", (90 * 40 + 275 * 60) / 365),
        ("", "2027-07-01", (90 * 40 + 275 * 60) / 365),
        (AS_OF, "2027-01-01", 40),
        (AS_OF, "2027-07-01", 60),
    ],
)
def test_the_annual_plan_averages_prices_by_their_days(plan, settings, as_of, margin):
    margins = "grade,margin,per,valid_from\nlight,40,t,\nlight,60,t,2027-04-01"
    solved = plan(as_of, settings=settings, margins=margins)
    assert part(solved, "margin") == pytest.approx(margin * 1e6)
    assert solved.warnings == ()


def test_a_price_for_part_of_the_year_is_warned_of_if_it_is_used(plan):
    rates = f"{SEA}{LANE}{{}},t,,,2027-07-01,,"
    solved = plan(freight_rates=rates.format(10))
    assert part(solved, "sea_freight") == pytest.approx(10e6)
    assert ["no price on 181 of the year's days" in str(w) for w in solved.warnings] == [True]
    assert plan(freight_rates=rates.format(60)).warnings == ()
    assert plan(settings=AS_OF, freight_rates=rates.format(10)).objective == 0


def test_a_grades_own_tariff_applies_even_if_dearer(plan):
    rows = "".join(f"Harbour,Works,pipeline,{g},{r},t,\n" for g, r in [("", 1), ("sweet", 3)])
    solved = plan(grades=LIGHT_AND_SWEET, inland_rates=INLAND + rows)
    assert part(solved, "inland_freight") == pytest.approx(3e6)


def test_a_grade_with_no_margin_is_not_run_and_says_so(plan):
    solved = plan(grades="grade\nlight\nheavy", margins="grade,margin,per\nheavy,50,t")
    assert solved.objective == 0
    assert any("light has no margin" in str(fault) for fault in solved.warnings)


@pytest.mark.parametrize(("as_of", "voyages"), [("2027-03-31", 10), ("2027-04-01", 0)])
def test_an_expired_rate_is_no_lane(plan, as_of, voyages):
    solved = plan(as_of, freight_rates=f"{SEA}{LANE}10,t,,,,2027-03-31,")
    assert part(solved, "voyages") == voyages


@pytest.mark.parametrize(
    ("quotes", "worth", "dates"),
    [
        (",EUR,USD,1.2", 1.2, [None]),
        (",USD,EUR,0.8", 1.25, [None]),
        (",EUR,USD,1.2\n2020-01-01,USD,EUR,0.5", 2, [date(2020, 1, 1)]),
        ("2026-12-31,EUR,USD,1.1\n2027-01-02,EUR,USD,1.9", 1.1, [date(2026, 12, 31)]),
        (
            "2026-01-01,EUR,USD,1.1\n2026-12-30,GBP,EUR,1.2\n2026-12-31,GBP,USD,1.5",
            1.25,
            [date(2026, 12, 30), date(2026, 12, 31)],
        ),
        (
            "2026-12-31,EUR,USD,1.24\n2026-12-31,GBP,EUR,1.2\n2026-12-31,GBP,USD,1.5",
            1.24,
            [date(2026, 12, 31)],
        ),
    ],
)
def test_the_latest_exchange_rate_is_used_and_recorded(plan, quotes, worth, dates):
    solved = plan(
        inland_rates=INLAND + "Harbour,Works,pipeline,,1,t,EUR",
        exchange_rates=f"date,base,quote,rate\n{quotes}",
    )
    assert part(solved, "inland_freight") == pytest.approx(worth * 1e6)
    assert solved.exchange_rates_used["date"].to_list() == dates


def test_a_quote_from_after_the_plans_date_is_not_used(plan):
    with pytest.raises(crudeplan.CaseError, match=r"inland_rates.csv, row 2, column currency"):
        plan(
            inland_rates=INLAND + "Harbour,Works,pipeline,,1,t,EUR",
            exchange_rates="date,base,quote,rate\n2027-01-02,EUR,USD,1.1",
        )


def test_a_years_row_that_drops_the_premium_is_warned_of(plan):
    solved = plan(
        supply="source,grade,period,max_kt,premium,per\nField,light,,900,2,t\nField,light,2027,500,,"
    )
    assert part(solved, "premiums") == 0
    assert ["supply.csv, row 3, column premium" in str(w) for w in solved.warnings] == [True]


@pytest.mark.parametrize(
    ("settings", "freight", "days"),
    [("", 1.3e6, 16), ('[planning]\nnew_quotes = "stand-alone"', 1.2e6, 0)],
)
def test_a_new_quote_keeps_its_lanes_days_and_dues(tmp_path, settings, freight, days):
    columns = "source,port,vessel_class,rate,per,"
    old = f"{columns}extra_cost,voyage_days\n{LANE}10,t,100000,16"
    quotes = small_case(tmp_path, settings, freight_rates=old) / "freight_rates"
    quotes.mkdir()
    (quotes / "new.csv").write_text(f"{columns}valid_from\n{LANE}12,t,2027-01-01")
    solved = crudeplan.solve(crudeplan.load_case(tmp_path), as_of="2027-01-01")
    assert solved.shipping_requirements["cost", "ship_days"].row(0) == (10 * freight, 10 * days)


@pytest.mark.parametrize(("rule", "euros"), [("", 8e6), ('flat_rate_currency = "EUR"', 10e6)])
def test_a_flat_rate_with_no_currency_is_in_dollars(plan, rule, euros):
    solved = plan(
        settings=f'currency = "EUR"\n[planning]\n{rule}',
        freight_rates=f"{SEA}{LANE}50,worldscale,20,,,,",
        exchange_rates="base,quote,rate\nEUR,USD,1.25",
    )
    assert part(solved, "sea_freight") == pytest.approx(euros)


QUOTES = "source,port,vessel_class,rate,per,voyage_days,valid_from,valid_to\n"


@pytest.mark.parametrize(
    ("as_of", "settings", "rate"),
    [
        ("2027-12-01", "", (10 * 10 + 21 * 41) / 31),
        ("2027-12-06", "", (5 * 10 + 21 * 41) / 26),
        ("2027-12-06", planning(monthly_prices="first-day"), 10),
    ],
)
def test_a_month_has_the_mean_of_its_days_and_the_first_days_time_at_sea(
    plan, as_of, settings, rate
):
    rates = f"{QUOTES}{LANE}10,t,2,,\n{LANE}41,t,40,2027-12-11,"
    [row] = plan(
        as_of, True, settings=settings, freight_rates=rates
    ).shipping_requirements.to_dicts()
    assert row["cost"] / row["cargo_kt"] == pytest.approx(1000 * rate)
    assert row["ship_days"] == 2 * row["voyages"]


def test_a_price_for_part_of_a_month_prices_it_with_a_warning(plan):
    solved = plan("2027-12-01", True, freight_rates=f"{QUOTES}{LANE}10,t,0,2027-12-12,")
    assert solved.shipping_requirements["cost"].to_list() == [3e6]
    assert warned(solved, "in all of Dec 2027, but it has no price on 11 of the month's days")


@pytest.mark.parametrize(
    ("loaded", "settings", "cost"),
    [
        ("2027-11-02", "", 1e6),
        ("2027-11-15", "", 3e6),
        ("2027-11-05", "", (3 * 1e6 + 21 * 3e6) / 24),
        ("2027-11-15", planning(monthly_prices="first-day"), 1e6),
    ],
)
def test_a_lifting_pays_the_rate_of_its_day_or_else_a_new_voyages(plan, loaded, settings, cost):
    rates = f"{QUOTES}{LANE}10,t,5,,2027-11-03\n{LANE}30,t,5,2027-11-10,"
    liftings = f"{LIFTINGS}{CARGO}{loaded},2027-11-20,,"
    solved = plan("2027-10-01", True, settings=settings, freight_rates=rates, liftings=liftings)
    assert solved.shipping_requirements.filter("fixed")["cost"].item() == pytest.approx(cost)
