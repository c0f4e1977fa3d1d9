"""Plan a refiner's crude supply.

    import crudeplan

    plan = crudeplan.solve(crudeplan.load_case("my-case"))
    print(plan.objective, plan.shipping_requirements)

The names in `__all__` are the public interface. Every submodule is internal, and may change.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

# In a checkout, assets/, pipelines/ and sql/ lie beside this folder. Python that is started there
# finds this folder before any installed copy, and must then find those too.
if not (Path(__file__).parent / "assets").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

from crudeplan.errors import CaseError, CrudeplanError, Fault, NoPlanError, TimeLimitError

if TYPE_CHECKING:
    from crudeplan.analysis.values.offer import Offer
    from crudeplan.api import Plan, Schedule, schedule, solve
    from crudeplan.case.case import Case
    from crudeplan.case.loading import load_case
    from crudeplan.questions import Analysis, analyse, compare
else:
    # These need polars and the solver, so they are imported on first use, and not for `--help`.
    _HOMES = {
        "Plan": "api",
        "Schedule": "api",
        "schedule": "api",
        "solve": "api",
        "Case": "case.case",
        "load_case": "case.loading",
        "Offer": "analysis.values.offer",
        **dict.fromkeys(("Analysis", "analyse", "compare"), "questions"),
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Analysis",
    "Case",
    "CaseError",
    "CrudeplanError",
    "Fault",
    "NoPlanError",
    "Offer",
    "Plan",
    "Schedule",
    "TimeLimitError",
    "analyse",
    "compare",
    "load_case",
    "schedule",
    "solve",
]
