import pytest

from crudeplan.case.files.snapshot import Snapshot
from crudeplan.case.loading import open_case, read_settings
from crudeplan.errors import CaseError


def snapshot(text, encoding="utf-8"):
    return Snapshot({"settings.toml": text.encode(encoding)})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_saved(encoding):
    assert read_settings(snapshot('name\xa0= "Café"\rcurrency = "eur"', encoding)).name == "Café"


def test_no_file_means_the_defaults():
    assert read_settings(Snapshot({})).currency == "USD"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('\ncurency = "USD"', 'row 2: unknown setting curency; did you mean "currency"?'),
        ("[solvr]\ngap = 0", 'row 1: unknown setting solvr; did you mean "solver"?'),
        ("gap = 0", "gap belongs under [solver]"),
        (
            "[solver]\nyear_starts = 4",
            "row 2: unknown setting solver.year_starts; year_starts belongs at the top",
        ),
        (
            '[reading.files."a.csv"]\n\nqoute = "INR"',
            'row 3: unknown setting reading.files.a.csv.qoute; did you mean "quote"?',
        ),
        (
            "[solver]\nname = 'highs'\ngap = -1",
            "row 3: solver.gap: should be greater than or equal to 0",
        ),
        ("\nsolver = { gap = nan }", "row 2: solver.gap"),
        (
            'timezone = "India"',
            'row 1: timezone: expected a time zone such as Asia/Kolkata (found "India")',
        ),
        ('[reading]\nencoding = "hex"', "expected an encoding"),
        ("\ncurrency = USD", "row 2: is not valid TOML"),
    ],
)
def test_faults_name_their_line(text, message):
    with pytest.raises(CaseError) as raised:
        read_settings(snapshot(text))
    [fault] = raised.value.faults
    assert message in str(fault)


def test_sound_settings_are_kept_beside_faulty_ones():
    files = open_case(snapshot('currency = "INR"\nyear_starts = 13'))
    assert (files.settings.currency, files.settings.year_starts, len(files.faults)) == ("INR", 1, 1)
