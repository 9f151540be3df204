"""Where few hub sets survive, list them and allocate each exactly."""

import numpy as np

from freshhub.arrays import Bools, Floats
from freshhub.solver.incumbent import Incumbent
from freshhub.solver.kernels.allocation import best_allocation
from freshhub.solver.kernels.hub_sets import bound_hub_sets, list_hub_sets
from freshhub.solver.options import forced_hubs
from freshhub.solver.relaxation import Relaxation

_WIDEST_SET = 40
_MOST_RETRIES = 12
_SAMPLE = 32
_LONGEST_CALL = 150_000_000  # Units of work, about a nanosecond each, between two looks at the clock.


def finish_by_listing(relaxation: Relaxation, worth: Floats, allowed: Bools, incumbent: Incumbent, budget: int) -> bool:
    """Try to search all designs within `allowed`. False if that would take more than `budget` of work."""
    instance = relaxation.instance
    n, forced = instance.size, forced_hubs(allowed)
    optional = np.flatnonzero(allowed.diagonal() & ~forced)
    sites = np.append(np.flatnonzero(forced), optional[np.argsort(worth[optional])])
    width = instance.count or min(len(sites), _WIDEST_SET)
    effort = 12 * n * (instance.count or max(int((worth[sites] < 0).sum()), 3))
    sets = np.empty((min(budget // 2, _LONGEST_CALL) // effort + 1, width), dtype=np.int64)
    allowance = incumbent.cutoff - relaxation.mu.sum()
    room, weights = instance.room, instance.weights
    found = list_hub_sets(sites, int(forced.sum()), instance.count, worth, allowance, room, sets, 200 * len(sets))
    if found < 0:
        return False
    reach = 0.05 * incumbent.scale
    bounds = bound_hub_sets(sets[:found], relaxation.cost, allowed, weights, room.limit, incumbent.cutoff, reach)

    costs, hub_of = instance.costs(incumbent.move), np.empty(n, dtype=np.int64)
    checkpoint = budget
    for done, index in enumerate(np.argsort(bounds), start=1):
        if bounds[index] >= incumbent.cutoff:
            break
        hubs, seen = sets[index][sets[index] >= 0], np.empty((0, n), dtype=np.int64)
        while True:
            incumbent.watch.check()
            limit, cutoff = min(budget, _LONGEST_CALL), incumbent.cutoff
            better, work = best_allocation(costs, room, weights, allowed, hubs, cutoff, reach, seen, limit, hub_of)
            budget -= work
            design = incumbent.offer(hub_of) if better else None
            if work > limit or len(seen) == _MOST_RETRIES:
                return False
            if design is None:
                break
            # The search priced one demand move, and this design's worst case may be another.
            costs, seen = instance.costs(incumbent.move), np.vstack([seen, hub_of])
        if done % _SAMPLE == 0:  # Sets get easier down the list, so this forecast errs on the long side.
            forecast = (checkpoint - budget) / _SAMPLE * ((bounds < incumbent.cutoff).sum() - done)
            if forecast > 4 * budget:
                return False
            checkpoint = budget
    return True
