import pytest

import crudeplan
from tests.support import small_case


@pytest.fixture
def plan(tmp_path_factory):
    """The small case with some tables replaced, solved and so also verified."""

    def solved(as_of="2027-01-01", monthly=False, year=None, settings="", **tables):
        folder = small_case(tmp_path_factory.mktemp("case"), settings, **tables)
        return crudeplan.solve(crudeplan.load_case(folder), as_of=as_of, monthly=monthly, year=year)

    return solved
