from datetime import date

import pytest

SITES = "site,kind,storage_kt,min_stock_kt,closing_stock_kt"
FREIGHT = "source,port,vessel_class,rate,per,valid_from,valid_to"
SUPPLY = "source,grade,period,min_kt,max_kt,premium,per"
LIFTINGS = "source,port,vessel_class,grade,loaded,arrives"


def test_every_fault_at_once_and_each_only_once(folder):
    """Nearly every row that is added breaks one rule."""
    folder.write("grades.csv", "grade,family,yield", "sweet,light,95", "sour,,0.95")
    folder.write(
        "sites/more.csv",
        SITES,
        "A,hub,10,20,",
        "B,hub,,,5",
        "C,depot,,,",
        "D,,,,",
        "d,hub,,,",
        "E,hub,,,",
    )
    folder.write(
        "supply/more.csv",
        SUPPLY,
        "Bombay High,light,,,1,,",
        "Bombay High,sour,,9,1,,",
        "Bombay High,sour,2027,,1,2,",
        "Bombay High,sour,2027-08,,1,2,t",
        "Bombay High,sour,soon,,1,,",
        "Bombay High,sour,2028,5,-1,,",
        "Bombay High,sour,2029,,1,2,litre",
    )
    folder.add("capacities.csv", "Mundra,light,,POA", "C,sour,,0.5", "Mundra,,1,")
    folder.write(
        "freight_rates/more.csv",
        FREIGHT,
        "West Africa,Vadinaar,LR-II,1,t,,",
        "West Africa,Koyali,LR-II,1,t,,",
        "West Africa,Mundra,LR-II,60,worldscale,,",
        "West Africa,C,LR-II,1,t,2027-06-01,2027-05-31",
        "West Africa,Vadinar,LR-II,,t,,",
    )
    folder.add("inland_rates.csv", "Mundra,MUNDRA,road,,,1,USD,t", "Mundra,Koyali,road,A,,1,GBP,t")
    folder.write("stocks.csv", "site,grade,month,opening_kt", "E,sour,2027-01,5")
    folder.write("liftings.csv", LIFTINGS, "West Africa,Mundra,VLCC,sweet,2027-02-01,2027-01-01")
    folder.add("settings.toml", "time_limt = 5")
    errors = folder.errors()
    expected = [
        'settings.toml, row 7: unknown setting solver.time_limt; did you mean "time_limit"?',
        "sites/more.csv, row 2, column min_stock_kt: min_stock_kt 20 is above storage_kt 10",
        "row 3, column storage_kt: is blank, but is needed for closing_stock_kt",
        'row 4, column kind: found "depot"; expected source, port, hub or refinery',
        "row 5, column kind: is blank",
        "row 6, column site (the key): duplicate key: row 5 has site d too",
        "grades.csv, row 2, column yield: found 95; expected a number above 0 and at most 1",
        "supply/more.csv, row 3, column min_kt: min_kt 9 is above max_kt 1",
        "row 4, column per: is blank, but is needed for a premium",
        'row 6, column period: found "soon"',
        "row 7, column max_kt: found -1",
        'row 8, column per: found "litre"; expected t, kt or bbl',
        'capacities.csv, row 12, column max_share: found "POA"',
        "capacities.csv, row 14, column name, grade, period (the key): duplicate key: row 3",
        "freight_rates/more.csv, row 4, column flat_rate: is blank",
        "row 5, column valid_from: valid_from 2027-06-01 is after valid_to 2027-05-31",
        "row 6, column rate: is blank",
        "inland_rates.csv, row 12, column destination: origin and destination are both Mundra",
        "liftings.csv, row 2, column loaded: loaded 2027-02-01 is after arrives 2027-01-01",
        'capacities.csv, row 13, column max_share: is a share of the max_kt of "C"',
        'row 2, column port: unknown port "Vadinaar": it is not in sites; did you mean "Vadinar"?',
        'row 3, column port: "Koyali" is a refinery, but a port is needed here',
        'inland_rates.csv, row 13, column line: "A" is the name of a site too',
        "inland_rates.csv, row 13, column currency: there is no exchange rate between GBP and USD",
        'stocks.csv, row 2, column site: "E" has no storage_kt',
        'supply/more.csv, row 2, column grade: "light" is a family, but a grade is needed here',
    ]
    assert [part for part in expected if not any(part in error for error in errors)] == []
    assert len(errors) == len(expected)


def test_a_share_needs_a_grade(folder):
    folder.edit("capacities.csv", "Mundra,,9000,", "Mundra,,9000,0.5")
    assert "column grade: is blank, but is needed for max_share" in folder.error()


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("sites.csv", "site,", "place,"),
        ("sites.csv", "Vadinar,", "#REF!,"),
        ("sites.csv", "Vadinar,port,1070", "Vadinar,port,1,070"),
        ("capacities.csv", "Koyali,,15000", "Koyali,,TBA"),
        ("capacities.csv", "Koyali,,15000", "Koyaly,,15000"),
        ("capacities.csv", "max_share", "max_shar"),
        ("exchange_rates.csv", "70", "0"),
        ("exchange_rates.csv", "USD,INR", "INR,INR"),
        ("inland_rates.csv", "569700,INR", "₹569700,rupees"),
    ],
)
def test_one_slip_gives_one_fault(folder, name, old, new):
    folder.edit(name, old, new)
    assert folder.error().startswith(name)


def test_a_required_table_that_is_missing_or_empty(folder):
    (folder.path / "sites.csv").unlink()
    folder.write("supply.csv", "source,grade")
    assert folder.errors() == [
        "the table sites is missing; expected sites.csv, a sheet named sites or a folder sites/",
        "the table supply has no rows",
    ]


def test_storage_at_a_source_is_a_warning(folder):
    folder.edit("sites.csv", "Persian Gulf,source,", "Persian Gulf,source,5")
    assert folder.warnings() == [
        "sites.csv, row 2, column storage_kt: is not used: a source carries no stock"
    ]


def test_an_exchange_rate_is_needed_by_the_as_of_date(folder):
    folder.write("exchange_rates.csv", "date,base,quote,rate", "2027-06-01,USD,INR,70")
    assert "on or before 2027-01-01" in folder.error()
    assert folder.load(as_of=None).warnings == ()


def test_a_row_that_can_no_longer_apply_needs_no_exchange_rate(folder):
    folder.write(
        "margins/old.csv",
        "grade,margin,currency,per,valid_from,valid_to",
        "sour,5,GBP,bbl,2026-01-01,2026-12-31",
    )
    assert folder.load().warnings == ()
    assert "GBP" in folder.error(as_of=date(2026, 12, 31))


def test_a_pair_quoted_both_ways_must_agree(folder):
    folder.add("exchange_rates.csv", ",INR,USD,0.0143")
    assert folder.load().warnings == ()
    folder.edit("exchange_rates.csv", "0.0143", "0.012")
    assert (
        "row 3, column rate: 1 INR is 0.012 USD here, but 0.0142857 by exchange_rates.csv, row 2"
        in folder.error()
    )


def test_two_files_may_repeat_a_row_but_not_disagree(folder):
    folder.write("margins/mail.csv", "grade,margin,per", "SWEET,$8.00,barrel")
    assert folder.load().tables["margins"].height == 2
    folder.edit("margins/mail.csv", "8.00", "8.50")
    assert folder.error() == (
        "margins/mail.csv, row 2, column margin: disagrees with margins.csv, row 2 on grade SWEET: "
        "margin is 8.5 here and 8 there"
    )


def test_twin_liftings_are_two_cargoes(folder):
    cargo = "West Africa,Mundra,VLCC,sweet,2027-01-01,2027-01-21"
    folder.write("liftings.csv", LIFTINGS, cargo, cargo)
    folder.write("liftings/copy.csv", LIFTINGS, cargo)
    case = folder.load()
    assert case.tables["liftings"].height == 3
    assert [str(fault) for fault in case.warnings] == [
        "liftings/copy.csv, row 2: is the same as liftings.csv, row 2; both count"
    ]
