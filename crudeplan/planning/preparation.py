"""The steps from a case to a verified solution. The Dagster assets and `solve` both take them."""

from crudeplan.case.case import Case
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Network
from crudeplan.network.pricing import price
from crudeplan.planning.facts import make_room_for_facts


def prepare(case: Case, horizon: Horizon) -> Network:
    """The network to optimise."""
    return make_room_for_facts(price(case, horizon))
