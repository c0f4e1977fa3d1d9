"""Plan a refiner's crude supply.

    import crudeplan

    plan = crudeplan.solve(crudeplan.load_case("my-case"))
    print(plan.objective, plan.shipping_requirements)

The names in `__all__` are the public interface. Every submodule is internal, and may change.
"""

from pathlib import Path

# In a checkout, assets/, pipelines/ and sql/ lie beside this folder. Python that is started there
# finds this folder before any installed copy, and must then find those too.
if not (Path(__file__).parent / "sql").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

from crudeplan.api import Plan, solve
from crudeplan.case.case import Case
from crudeplan.case.loading import load_case
from crudeplan.errors import CaseError, CrudeplanError, Fault, NoPlanError, TimeLimitError

__all__ = [
    "Case",
    "CaseError",
    "CrudeplanError",
    "Fault",
    "NoPlanError",
    "Plan",
    "TimeLimitError",
    "load_case",
    "solve",
]
