"""The families of the model. docs/extending.md adds one, step by step."""

from crudeplan.model.families.flows import Flows
from crudeplan.model.families.limits import Limits
from crudeplan.model.families.projects import Projects
from crudeplan.model.families.quality import Quality
from crudeplan.model.families.ratable import Ratable
from crudeplan.model.families.runs import Runs
from crudeplan.model.families.shortfalls import Shortfalls
from crudeplan.model.families.stocks import Stocks
from crudeplan.model.families.voyages import Voyages
from crudeplan.model.family import Family

FAMILIES: list[Family] = [
    Voyages(),
    Flows(),
    Runs(),
    Stocks(),
    Limits(),
    Shortfalls(),
    Ratable(),
    Quality(),
    Projects(),
]
