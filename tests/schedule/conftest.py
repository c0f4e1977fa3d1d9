import pytest

import crudeplan
from tests.support import CASES, write_case

AS_OF = "2027-12-01"
ONE_MONTH = "[cargo_schedule]\nmonths = 1"
#: The case `dry`: Coast runs 10 kt a day, on 50 kt in the tanks and two cargoes of 135 kt.
DRY = {path.stem: path.read_text().strip() for path in (CASES / "schedules/dry").glob("*.csv")}


@pytest.fixture
def harbour(tmp_path):
    """Writes that case with some tables replaced."""
    return lambda settings=ONE_MONTH, **tables: write_case(
        tmp_path / "case", settings, **(DRY | tables)
    )


@pytest.fixture
def scheduled(harbour):
    def schedule(settings=ONE_MONTH, as_of=AS_OF, **tables):
        return crudeplan.schedule(crudeplan.load_case(harbour(settings, **tables)), as_of=as_of)

    return schedule
