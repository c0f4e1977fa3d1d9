"""Ways to leave one step out of the search, to see what it earns."""

from unittest.mock import patch

_SOLVING = "crudeplan.solving"

#: For each step: the name to replace, and what stands in for it.
STAND_INS: dict[str, tuple[str, object]] = {
    "aggregation": ("optimise.aggregated", lambda problem: problem),
    "cuts": ("search.strategy.knapsacks_of", lambda _: []),
    "warm_start": ("search.first_plan.repaired", lambda *_: None),
    "relax_and_fix": ("search.first_plan.relax_and_fix", lambda *_: None),
    "refill": ("search.first_plan.refilled", lambda _matrix, _relaxed, counts, _clock: counts),
    "annealing": ("search.neighbourhoods._ANNEALED", ()),
    "windows": ("search.neighbourhoods._SOLVED", ()),
    "lns": ("search.strategy._improvements", lambda *_: iter(())),
    "cumulative": ("reformulations.cumulative._TALLIES", ()),
}


def leave_out(step: str) -> None:
    """For the rest of this process."""
    name, stand_in = STAND_INS[step]
    patch(f"{_SOLVING}.{name}", stand_in).start()
