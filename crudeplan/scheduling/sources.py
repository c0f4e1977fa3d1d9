"""Whether each source's berths and open days leave room for the plan's voyages."""

from collections import Counter

from crudeplan.errors import NoPlanError
from crudeplan.scheduling.cargoes import Batch
from crudeplan.scheduling.daily_network import DailyNetwork


def without_room_to_load(daily: DailyNetwork) -> dict[Batch, int]:
    """How many of each batch find no day at their source, if those with least choice go first."""
    taken = Counter((x.key.source, x.load_days[0]) for x in daily.batches if x.fixed)
    left_out = {}
    voyages = (batch for batch in daily.batches if not batch.fixed)
    for batch in sorted(voyages, key=lambda x: len(x.load_days)):
        source, ships = batch.key.source, batch.ships
        for day in daily.load_days(batch):
            free = daily.berths[source] - taken[source, day] if source in daily.berths else ships
            loading = min(ships, max(free, 0))
            taken[source, day] += loading
            ships -= loading
        if ships:
            left_out[batch] = ships
    return left_out


def require_room_to_load(daily: DailyNetwork) -> None:
    """Ships can always wait at a port, so only a source can leave a plan with no schedule."""
    for batch in (left_out := without_room_to_load(daily)):
        source, month = batch.key.source, batch.key.load
        rivals = [x for x in daily.batches if (x.key.source, x.key.load) == (source, month)]
        ships = sum(x.ships for x in rivals if not x.fixed)
        room = ships - sum(left_out.get(x, 0) for x in rivals)
        raise NoPlanError(
            f"the plan loads {ships} at {source} in {month}, but its berths and outages leave "
            f"room for {room} from {batch.load_days[0]} on; give that month a lower max_kt in "
            "supply"
        )
