"""From a case to the network that is optimised."""

from crudeplan.case.case import Case
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Network
from crudeplan.network.pricing import price
from crudeplan.planning.facts import make_room_for_facts


def prepare(case: Case, horizon: Horizon) -> Network:
    """Price the case, and ease the tank limits that its facts already break."""
    return make_room_for_facts(price(case, horizon))
