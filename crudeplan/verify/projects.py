"""Projects are built whole, as the case allows, and paid for."""

from collections import Counter
from collections.abc import Iterator

from crudeplan.decisions import ProjectKey
from crudeplan.errors import Fault, Place
from crudeplan.verify.ledger import Ledger


def check_projects(ledger: Ledger) -> Iterator[Fault]:
    """What is built is posted to the ledger, for the capacities to take in."""
    lookup, groups = ledger.lookup, Counter[str]()
    for (name,), rows in lookup.index("projects", "project").items():
        build, place = rows[0]["build"], Place.of(rows[0])
        built = ledger.decisions["projects"].get(ProjectKey(name), 0)
        if lookup.monthly:
            built = build == "yes"
        if built not in (0, 1):
            yield Fault(f"{built} of {name} is built, but a project is whole or not at all", place)
        if build and bool(built) != (build == "yes"):
            yield Fault(
                f"{name} is {'' if built else 'not '}built, but its build is {build}", place
            )
        for row in rows if built else []:
            ledger.expansions[row["name"]].append(row)
            if not lookup.monthly:
                ledger.money["project_cost"] += lookup.money(row["annual_cost"], row["currency"])
        if built and (group := rows[0]["group"]):
            groups[group] += 1
            if groups[group] == 2:
                yield Fault(f"more than one project of the group {group} is built", place)
