from datetime import date

import pytest

LANE = ("source", "port", "vessel_class", "rate", "per")


def test_a_brokers_headings(read):
    found = read("freight_rates", "Load port,Discharge port,Size,WS,Flat\nA,B,VLCC,62.5,20\n")
    assert found.rows(*LANE, "flat_rate") == [("A", "B", "VLCC", 62.5, "worldscale", 20)]
    assert found.warnings == []


def test_money_under_ws_is_no_worldscale_rate(read):
    assert "row 2, column rate" in read("freight_rates", "From,To,Size,WS\nA,B,V,$3.2m\n").error


def test_a_columns_own_name_beats_the_trades(read):
    found = read("freight_rates", "Size,source,port,vessel_class,rate,per\n270,A,B,VLCC,1,t\n")
    assert found.column("vessel_class") == ["VLCC"]


def test_two_headings_for_one_column_need_a_setting(read):
    text = "Load,Discharge,Size,WS,Lumpsum\nA,B,V,60,3000000\n"
    assert 'columns = { "WS" = "rate" }' in read("freight_rates", text).error
    reading = {"files": {"*": {"columns": {"Lumpsum": "rate"}}}}
    assert read("freight_rates", text, reading=reading).rows("rate", "per") == [(3e6, "voyage")]


def test_settings_name_a_files_columns_and_supply_others(read):
    text = "Ex;Into;Today ($/t);Date\nA;B;12,5;x\n"
    own = {
        "columns": {"ex": "source", "Into": "port", "Today ($/t)": "rate", "Date": ""},
        "values": {"vessel_class": "VLCC", "valid_from": date(2027, 7, 1), "voyage_days": 1.125},
    }
    found = read("freight_rates", text, reading={"files": {"freight*": own}})
    assert found.rows(*LANE, "currency", "valid_from", "voyage_days") == [
        ("A", "B", "VLCC", 12.5, "t", "USD", date(2027, 7, 1), 1.125)
    ]
    assert found.warnings == []


def test_a_missing_column_shows_the_setting(read):
    error = read("freight_rates", "source,port,rate,per\nA,B,1,t\n").error
    assert 'values = { vessel_class = "..." } under [reading.files."freight_rates.csv"]' in error


def test_barrels_per_tonne_as_the_trade_heads_it(read):
    assert read("grades", "grade,bbl/t\nsour,7.1\n").column("barrels_per_tonne") == [7.1]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("capacities", "name,throughput\nA,1200\n", 'columns = { "throughput" = "max_kt" }'),
        ("supply", "source,grade,volume\nA,B,1200\n", "would limit nothing"),
        ("capacities", "name,grade,max_kt,min_share\nA,x,5,0.2\n", "quality_limits"),
        (
            "capacities",
            "name,max_kt\n,kb/d\nA,240\n",
            "row 2, column max_kt: this is a row of units",
        ),
        ("capacities", "name,grade,max_share\n,,%\nA,x,0.6\n", "it may be a fraction"),
        ("capacities", "name,max_kt\nA,kt\nB,5\n", 'row 2, column max_kt: found "kt"'),
    ],
)
def test_no_limit_is_lost_or_misread(read, table, text, message):
    assert message in read(table, text).error


def test_notes_headed_like_a_contracts_terms_are_ignored_but_a_slip_is_not(read):
    found = read("supply", "source,grade,max_kt,Contract no,Lead time\nA,B,5,C-17,long\n")
    assert found.column("contract") == [None]
    assert '"Lead time" (did you mean lead_days?)' in found.warnings[0]
    assert "did you mean ratable?" in read("supply", "source,grade,rateable\nA,B,yes\n").error


def test_figures_that_may_be_the_maximum_are_pointed_out(read):
    found = read("capacities", "name,min_kt,throughput\nA,5,1200\n")
    assert "has no max_kt, so sets no maximum" in found.warnings[0]


def test_a_row_of_units_holds_for_its_columns(read):
    text = "name,grade,min_kt,max_kt,max_share\n,,'000 t,(MMT),%\nA,,900,1.2,\nA,x,,500 kt,60\n"
    rows = read("capacities", text).rows("min_kt", "max_kt", "max_share")
    assert rows == [(900, 1200, None), (None, 500, 0.6)]
    assert read("margins", "grade,margin\n,$/bbl\nx,6\n").rows("margin", "per") == [(6, "bbl")]


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ('name,max_kt,notes\nA,5000,"\nB,1200,"\n', [5000, 1200]),
        ('name,max_kt,notes\nA,5000,firm\nB,","\nC,7,"\n', [5000, 5000, 7]),
        ('name,notes,max_kt\nA,x,5000\nB,",9\nC,",-do-\n', [5000, 9, 9]),
        ('name,max_kt,notes\nA,5000,"\nfirm"\nB,1200,"a\n"\n', [5000, 1200]),
    ],
)
def test_ditto_marks_repeat_the_cell_above(read, text, limits):
    assert read("capacities", text).column("max_kt") == limits


def test_quotation_marks_that_swallow_a_row_are_pointed_out(read):
    found = read("capacities", 'name,max_kt,notes\nA,5000,"see\nB,1200,pipe of 24"\n')
    assert "quotation marks join rows 2 to 3" in found.warnings[1]
