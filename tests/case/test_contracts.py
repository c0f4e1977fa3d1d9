import pytest

SUPPLY = "source,grade,contract,period,max_kt"
LIFTINGS = "source,port,vessel_class,grade,loaded,arrives,contract"
LIFTING = "Gulf,Harbour,Suezmax,Gulf medium,2027-01-05,2027-01-12"
TERM_AND_SPOT = ("Gulf,Gulf medium,Term,,1620", "Gulf,Gulf medium,spot,,1080")


def contracts(case, table="supply"):
    return case.tables[table]["contract"].to_list()


def test_several_contracts_are_spelt_one_way_in_every_table(small):
    small.write("supply.csv", SUPPLY, *TERM_AND_SPOT, "gulf,gulf medium,TERM,monthly,270")
    small.write("liftings.csv", LIFTINGS, f"{LIFTING},term")
    small.write(
        "receipts.csv", "source,grade,contract,month,received_kt", "Gulf,Gulf medium,SPOT,2027-01,5"
    )
    case = small.load()
    [term] = contracts(case, "liftings")
    assert sorted(contracts(case)) == sorted([term, term, "spot"])
    assert contracts(case, "receipts") == ["spot"]


@pytest.mark.parametrize(
    ("cell", "message"), [("", "has several contracts"), ("trem", 'did you mean "Term"')]
)
def test_a_lifting_names_one_of_several_contracts(small, cell, message):
    small.write("supply.csv", SUPPLY, *TERM_AND_SPOT)
    small.write("liftings.csv", LIFTINGS, f"{LIFTING},{cell}")
    assert small.error().startswith("liftings.csv, row 2, column contract")
    assert message in small.error()


def test_each_supply_row_names_one_of_several_contracts(small):
    small.write("supply.csv", SUPPLY, *TERM_AND_SPOT, "Gulf,Gulf medium,,monthly,270")
    assert small.error().startswith("supply.csv, row 4, column contract: is blank")


def test_the_labels_of_one_contract_become_the_years(small):
    small.write("supply.csv", SUPPLY, TERM_AND_SPOT[0], "Gulf,Gulf medium,see memo,monthly,270")
    small.write("liftings.csv", LIFTINGS, f"{LIFTING},")
    case = small.load()
    assert contracts(case) + contracts(case, "liftings") == ["Term"] * 3
    assert "are taken as one contract" in small.warning()


@pytest.mark.parametrize(("label", "warnings"), [("", 0), ("term", 0), ("revised", 1)])
def test_a_scenario_changes_the_one_contract_whatever_its_label(small, label, warnings):
    small.write("supply.csv", SUPPLY, TERM_AND_SPOT[0])
    small.write("scenarios/s/supply.csv", SUPPLY, f"Gulf,Gulf medium,{label},,2000")
    case = small.load("s")
    assert case.tables["supply"].select("contract", "max_kt").rows() == [("Term", 2000)]
    assert len(case.warnings) == warnings


def test_a_scenario_adds_a_contract_by_giving_both(small):
    small.write("supply.csv", SUPPLY, TERM_AND_SPOT[0])
    small.write("scenarios/s/supply.csv", SUPPLY, "Gulf,Gulf medium,term,,", TERM_AND_SPOT[1])
    rows = small.load("s").tables["supply"].select("contract", "max_kt").rows()
    assert rows == [("Term", 1620), ("spot", 1080)]


@pytest.mark.parametrize(
    ("column", "cell"),
    [("ratable", "yes"), ("counted_on", "loading"), ("shortfall_cost", 1), ("lead_days", 5)],
)
def test_terms_belong_on_the_years_row(small, column, cell):
    small.write(
        "supply.csv", f"source,grade,period,per,{column}", f"Gulf,Gulf medium,monthly,t,{cell}"
    )
    assert f"column {column}: belongs on the year's row" in small.error()


def test_a_shortfall_cost_has_the_rows_unit(small):
    small.write("supply.csv", "source,grade,shortfall_cost,per", "Gulf,Gulf medium,5000,")
    assert "column per: is blank" in small.error()
    small.edit("supply.csv", "5000,", "5000,MMT")
    assert small.load().tables["supply"].select("shortfall_cost", "per").row(0) == (5, "kt")
