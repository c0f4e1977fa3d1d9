"""Grades that the inland network treats alike flow through it as one pool.

Such grades differ only in what a tonne is worth, so that is credited as it enters the network.
Any plan of the pooled model splits back into grades, path by path, at the same cost, but for one
thing: the pool has forgotten which grades are left in the tanks at the year's end, where they
earn nothing. It takes them for the least valuable, so it can flatter a plan and never wrong one.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

from crudeplan.model.expressions import linear
from crudeplan.model.formulation import Model, formulate
from crudeplan.network.elements import Network

#: All that can happen to a grade, at each site where it can be.
Treatment = dict[str, set[Hashable]]


@dataclass
class _Pool:
    name: str
    limited_by: set[frozenset[str]]
    treatment: Treatment = field(default_factory=dict)

    def admits(self, limited_by: set[frozenset[str]], treatment: Treatment) -> bool:
        return limited_by == self.limited_by and all(
            self.treatment.get(site, options) == options for site, options in treatment.items()
        )


def pools_of(network: Network) -> dict[str, str]:
    """The pool of each grade, named after its first member."""
    groups = {x.grades for x in network.limits if x.grades is not None and x.kind != "supply"}
    pools: list[_Pool] = []
    names = {}
    for grade, treatment in sorted(_treatments(network).items()):
        limited_by = {group for group in groups if grade in group}
        pool = next((pool for pool in pools if pool.admits(limited_by, treatment)), None)
        if pool is None:
            pools.append(pool := _Pool(grade, limited_by))
        pool.treatment |= treatment
        names[grade] = pool.name
    return names


def formulate_pooled(network: Network, pools: Mapping[str, str]) -> Model:
    """It has the same voyages as the plain model, in the same order, and the same limits."""
    worth = _worth(network)
    entering = [move for move in network.moves if network.sites[move.origin] == "source"]
    onward = {
        (x.origin, x.destination, x.mode, x.line, pools[x.grade], x.period): x
        for x in network.moves
        if network.sites[x.origin] != "source"
    }
    runs = {(run.refinery, pools[run.grade], run.period): run for run in network.runs}
    model = formulate(
        replace(
            network,
            moves=(*entering, *(replace(x, grade=pools[x.grade]) for x in onward.values())),
            runs=tuple(
                replace(run, grade=pools[run.grade], margin=run.margin - worth[run.grade])
                for run in runs.values()
            ),
            tanks={
                site: tuple(dict.fromkeys(pools[grade] for grade in grades))
                for site, grades in network.tanks.items()
            },
        ),
        pools=pools,
    )

    least_worth: dict[tuple[str, str], float] = {}
    for site, grades in network.tanks.items():
        for grade in sorted(grades, key=worth.__getitem__):
            least_worth.setdefault((site, pools[grade]), worth[grade])
    last = network.horizon.periods[-1]
    credit = linear(
        [(model.voyages[x.key], worth[x.grade] * x.cargo_kt) for x in network.sailings]
        + [(model.flows[move.key], worth[move.grade]) for move in entering]
        + [(model.stocks[site, pool, last], -kt) for (site, pool), kt in least_worth.items()]
    )
    given = sum(worth[grade] * kt for (_, grade), kt in network.opening.items())
    given += sum(worth[lifting.grade] * lifting.cargo_kt for lifting in network.liftings)
    model.problem.setObjective(model.problem.objective - credit - given)
    return model


def _worth(network: Network) -> defaultdict[str, float]:
    """Each grade's best margin."""
    by_margin = sorted(network.runs, key=lambda run: run.margin)
    return defaultdict(float, {run.grade: run.margin for run in by_margin})


def _treatments(network: Network) -> dict[str, Treatment]:
    worth = _worth(network)
    options: dict[str, Treatment] = defaultdict(lambda: defaultdict(set))
    for voyage in (*network.sailings, *network.liftings):
        options[voyage.grade].setdefault(voyage.port, set())
    for site, grade in network.opening:
        options[grade].setdefault(site, set())
    for x in network.moves:
        options[x.grade].setdefault(x.destination, set())
        if network.sites[x.origin] != "source":
            options[x.grade][x.origin].add((x.destination, x.mode, x.line, x.period, x.freight))
    for run in network.runs:
        options[run.grade][run.refinery].add((run.period, round(run.margin - worth[run.grade], 8)))
    for site, grades in network.tanks.items():
        for grade in grades:
            options[grade][site].add("tank")
    return options
