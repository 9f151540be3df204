"""Hub loads, and the room that they need.

    need = mean load + max(the reserve for Γ lanes at peak, the largest rise at the headroom's radius)

The reserve is that of Bertsimas and Sim (2004). Here a lane is an origin and a destination, with all its products.
"""

import math

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.caching import cached_property
from freshhub.model.demand import Demand
from freshhub.model.lanes import Lanes
from freshhub.model.sizes import TOLERANCE as TOLERANCE


class Loads:
    """The pairs of places that have a hub lane. With `handled`, a pair loads the hubs of both its ends, once each."""

    def __init__(self, lanes: Lanes, by_hub: Bools, demand: Demand, handled: bool) -> None:
        self.handled, self._demand = handled, demand
        mean, swings, starts = lanes.by_pair(lanes.flow * by_hub), demand.swings, lanes.pair_starts
        swings = lanes.by_pair(swings if by_hub.all() else swings * by_hub)
        used = slice(None) if mean.all() else mean > 0
        self.origin, self.destination = lanes.origin[starts][used], lanes.destination[starts][used]
        self.mean, self.swings = mean[used], swings[:, used]

    @cached_property
    def peaks(self) -> Floats:
        """f̂ of each pair."""
        return self._demand.peaks(self.swings)

    def members(self, hub_of: Ints, hubs: Ints) -> Bools:
        """[hub, pair]: whether the pair loads the hub."""
        sent = hub_of[self.origin] == hubs[:, None]
        return sent | (hub_of[self.destination] == hubs[:, None]) if self.handled else sent

    def reserves(self, members: Bools, gamma: float, headroom: float) -> Floats:
        """What each row of `members` needs beyond its mean load."""
        reserves = np.array([protection(self.peaks[row], gamma) if gamma else 0.0 for row in members])
        if not headroom:
            return reserves
        return np.maximum(reserves, self._demand.largest_rise(members @ self.swings.T, headroom))


def protection(deviations: Floats, gamma: float) -> float:
    """The sum of the ⌊Γ⌋ largest deviations, plus the fraction of the next."""
    if gamma == 0:
        return 0.0
    ranked, whole = np.sort(deviations, axis=None)[::-1], math.floor(gamma)
    return float(ranked[:whole].sum() + ((gamma - whole) * ranked[whole] if whole < ranked.size else 0))


def largest_gamma(deviations: Floats, room: float) -> float:
    """The largest Γ whose protection fits in `room`; infinite if every lane may peak."""
    ranked = np.sort(deviations, axis=None)[::-1]
    totals = np.cumsum(ranked)
    whole = int(np.searchsorted(totals, max(room, 0.0), side="right"))
    if whole == ranked.size:
        return math.inf
    return whole + max(0.0, float(1 - (totals[whole] - room) / ranked[whole]))


def overflow_bound(lanes: int, gamma: float) -> float:
    """The most that the chance of overflow can be if lanes move independently (eqs. 35–37)."""
    if gamma >= lanes:
        return 0.0
    from scipy.stats import binom  # Slow to import, and no solve needs it.

    middle = (gamma + lanes) / 2
    whole = math.floor(middle)
    return float((1 - (middle - whole)) * binom.pmf(whole, lanes, 0.5) + binom.sf(whole, lanes, 0.5))
