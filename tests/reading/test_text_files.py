import pytest

VESSELS = "vessel_class,cargo_kt,max_voyages\nVLCC,270,50\nLR-II,60.5,\n"
ROWS = [("VLCC", 270, 50), ("LR-II", 60.5, None)]
COLUMNS = ("vessel_class", "cargo_kt", "max_voyages")


@pytest.mark.parametrize(
    "content",
    [
        VESSELS.encode("utf-8-sig"),
        VESSELS.encode("utf-16"),
        VESSELS.encode("utf-16-le"),
        VESSELS.encode("utf-16-be"),
        VESSELS.replace(",", "\t").encode("utf-32"),
        VESSELS.replace("\n", "\r"),
        VESSELS.replace("\n", ",\r\n") + ",,,\r\n\x1a",
        VESSELS.replace(",", ";").replace(".", ","),
        "sep=|\n" + VESSELS.replace(",", "|"),
        VESSELS.replace(",", " , ").rstrip(),
        VESSELS.replace("vessel_class,cargo_kt", " Vessel Class ,CARGO (kt)"),
        "Fleet, as agreed, for 2027\nBy: chartering, Mumbai\n\n" + VESSELS.replace(",", ";"),
        VESSELS + "\nNote: subject to approval\n",
        VESSELS.replace("LR-II", "vessel_class,cargo_kt,max_voyages\nLR-II"),
    ],
)
def test_files_as_saved(read, content):
    found = read("vessels", content)
    assert (found.rows(*COLUMNS), found.warnings) == (ROWS, [])


def test_rows_are_numbered_as_the_user_sees_them(read):
    text = 'Fleet\n\n,vessel_class,,cargo_kt\n,"Very\nlarge",,270\n\n,LR-II,,POA\n'
    assert read("vessels", text).error.startswith("vessels.csv, row 7, column cargo_kt")


def test_names_stay_text(read):
    text = "vessel_class,cargo_kt\n01234,1\n1e3,1\nNA,1\n  वाडीनार \xa0 1 ,1\n\x1b[32mA\x1b[0m,1\n"
    assert read("vessels", text).column("vessel_class") == ["01234", "1e3", "NA", "वाडीनार 1", "A"]


def test_western_code_page_is_read_with_a_warning(read):
    found = read("vessels", "vessel_class,cargo_kt\nSão Sebastião,1\n".encode("cp1252"))
    assert found.column("vessel_class") == ["São Sebastião"]
    assert "Windows-1252" in found.warnings[0]


@pytest.mark.parametrize(("name", "encoding"), [("Приморск", "cp1251"), ("纠旧链晾", "gbk")])
def test_other_code_pages_need_the_setting(read, name, encoding):
    content = f"vessel_class,cargo_kt\n{name},1\n".encode(encoding)
    assert "row 2: is not UTF-8" in read("vessels", content).error
    assert read("vessels", content, reading={"encoding": encoding}).column("vessel_class") == [name]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "vessels.csv: is empty"),
        ("VLCC,270\n", "has no header row; expected the columns vessel_class, cargo_kt"),
        ("vessel_class\nVLCC\nLR-II\n", "column cargo_kt: this column is needed"),
        ("vessel_class,cargo_kt,Cargo kt\nVLCC,1,2\n", "two columns have this heading"),
        ("vessel_class,cargo_kt\nVLCC,1,270\n", "row 2: has 3 cells but the header has 2"),
        (VESSELS + "ULCC,1,000,\n", "row 4: has 4 cells"),
        (VESSELS + '"ULCC,400,\nMR,40,\n', "row 4: a quotation mark"),
        (VESSELS + "ULCC,4", "row 4: the file stops in the middle"),
        ("vessel_class,cargo_kt,remove\nVLCC,1,yes\n", "only a scenario can remove"),
        ("vessel_class,cargo_kt,Unit\nVLCC,270000,MT\n", "read as kt, not MT"),
        ("vessel_class,cargo_kt\n#REF!,1\n", "spreadsheet error #REF!"),
        ("<html><body>Sign in</body></html>", "web page"),
        (b"PK\x03\x04 and then nothing", "damaged"),
    ],
)
def test_broken_files_give_one_fault(read, content, message):
    assert message in read("vessels", content).error


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("max_shar", "max_share"),
        ("Share", "max_share"),
        ("Minimum (TMT)", "min_kt"),
        ("Month", "period"),
        ("garde", "grade"),
        ("maxx_kt", "max_kt"),
    ],
)
def test_a_column_that_is_nearly_known_is_an_error(read, heading, meant):
    error = read("capacities", f"name,max_kt,{heading}\nA,1,\n").error
    assert f"row 1, column {heading}: unknown column; did you mean {meant}?" in error


def test_other_columns_get_one_warning(read):
    header = "source,port,vessel_class,rate,per,Notes,Broker,Date,Port agent,Currency notes,"
    found = read("freight_rates", f"{header}\nS,P,V,1,t,#N/A,,,,,x\n,,,,,aside,,,,,\n")
    assert found.column("rate") == [1]
    assert found.warnings == [
        'freight_rates.csv, row 1: ignored columns: "Notes", "Broker", "Date", "Port agent", '
        '"Currency notes", number 11, which has no heading'
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VESSELS + "Total,330.5,50\n", "row 4: ignored as a row of totals"),
        (VESSELS.replace("60.5,", "60.5").replace("LR", "\nLR") + "\n", "row 4: has fewer cells"),
        ("Aframax,95,\n" + VESSELS, "row 1: looks like data"),
    ],
)
def test_doubtful_rows_are_reported(read, content, message):
    found = read("vessels", content)
    assert found.rows(*COLUMNS) == ROWS
    assert [message in warning for warning in found.warnings] == [True]


def test_a_seller_named_total_is_no_row_of_totals(read):
    assert read("supply", "source,grade,max_kt\nTotal,sweet,5\n").column("source") == ["Total"]


def test_faults_beyond_a_hundred_of_a_kind_are_counted(read):
    errors = read(
        "vessels", "vessel_class,cargo_kt\n" + "".join(f"V{n},POA\n" for n in range(250))
    ).errors
    assert len(errors) == 101
    assert "150 more rows like row 102" in errors[0]


def test_too_many_rows_or_columns_are_refused(read):
    assert "16,384 columns" in read("vessels", VESSELS + "," * 100_000).error
    assert "5,000,000 rows" in read("vessels", VESSELS + "\n" * 5_000_000).error
