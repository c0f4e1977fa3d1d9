import io

import openpyxl
import pytest

from crudeplan.case.files.single_file import read_content
from crudeplan.errors import errors_in
from crudeplan.settings import Settings
from crudeplan.tables import TABLES


class Read:
    """One file's rows and faults, in the forms that tests compare."""

    def __init__(self, table, content, name=None, **settings):
        content = content.encode() if isinstance(content, str) else content
        read = read_content(name or f"{table}.csv", content, TABLES[table], Settings(**settings))
        self.frame = read.frame
        self.errors = [str(fault) for fault in errors_in(read.faults)]
        self.warnings = [str(fault) for fault in read.faults if fault.severity == "warning"]

    def rows(self, *columns):
        assert self.errors == []
        return self.frame.select(columns).rows()

    def column(self, name):
        return [cell for (cell,) in self.rows(name)]

    @property
    def error(self):
        assert len(self.errors) == 1, self.errors
        return self.errors[0]


@pytest.fixture(scope="session")
def read():
    return Read


@pytest.fixture(scope="session")
def xlsx():
    """The bytes of a workbook with these sheets. `edit` is given the last before it is saved."""

    def build(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(sheet)
        content = io.BytesIO()
        book.save(content)
        return content.getvalue()

    return build
