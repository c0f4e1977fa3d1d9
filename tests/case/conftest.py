import shutil
from datetime import date
from pathlib import Path

import pytest

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import case_from, open_case
from crudeplan.errors import CaseError

CASES = Path(__file__).parents[1] / "cases"


#: A small synthetic refiner, for the tests that rewrite whole tables.
SMALL = {
    "sites.csv": """site,kind,storage_kt
        Gulf,source,
        Harbour,port,400
        Coast,refinery,
        Inland,refinery,""",
    "grades.csv": "grade,family\nGulf medium,sour\nAtlantic light,sweet",
    "margins.csv": "grade,margin,per\nsour,6,bbl\nsweet,7,bbl",
    "supply.csv": "source,grade,max_kt\nGulf,Gulf medium,2700",
    "capacities.csv": "name,max_kt\nCoast,3000\nTrunk,1000",
    "vessels.csv": "vessel_class,cargo_kt\nSuezmax,135",
    "freight_rates.csv": """source,port,vessel_class,rate,per,flat_rate,extra_cost
        Gulf,Harbour,Suezmax,80,worldscale,20,150000""",
    "inland_rates.csv": """origin,destination,mode,line,rate,per
        Harbour,Coast,pipeline,,1,t
        Harbour,Inland,pipeline,Trunk,4,t""",
}


class Folder:
    """A case to edit."""

    def __init__(self, path):
        self.path = path

    def write(self, name, *lines):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def add(self, name, *lines):
        self.write(name, *self.text(name).splitlines(), *lines)

    def edit(self, name, old, new):
        assert old in self.text(name)
        self.write(name, *self.text(name).replace(old, new, 1).splitlines())

    def text(self, name):
        return (self.path / name).read_text(encoding="utf-8")

    def load(self, *scenarios, as_of=date(2027, 1, 1)):
        return case_from(open_case(take_snapshot(self.path)), scenarios, as_of)

    def errors(self, *scenarios, **options):
        with pytest.raises(CaseError) as raised:
            self.load(*scenarios, **options)
        return [str(fault) for fault in raised.value.faults]

    def error(self, *scenarios, **options):
        errors = self.errors(*scenarios, **options)
        assert len(errors) == 1, errors
        return errors[0]

    def warnings(self, *scenarios):
        return [str(fault) for fault in self.load(*scenarios).warnings]

    def warning(self, *scenarios):
        warnings = self.warnings(*scenarios)
        assert len(warnings) == 1, warnings
        return warnings[0]


@pytest.fixture
def folder(tmp_path):
    return Folder(shutil.copytree(CASES / "indian-oil", tmp_path / "case"))


@pytest.fixture
def small(tmp_path):
    folder = Folder(tmp_path / "small")
    for name, text in SMALL.items():
        folder.write(name, *map(str.strip, text.splitlines()))
    return folder


@pytest.fixture(scope="session")
def cases():
    return CASES


@pytest.fixture(scope="session")
def contents():
    """A case's rows, without their places."""
    return lambda case: {name: frame[:, :-3].rows() for name, frame in case.tables.items()}
