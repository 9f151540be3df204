"""The protected load of a hub: exactly, and as linear weights that never overstate it."""

import numpy as np

from freshhub.arrays import Floats, Ints
from freshhub.solver.kernels import inner_kernel, kernel
from freshhub.solver.kernels.tables import Room


@inner_kernel
def overload(room: Room, hub: int, hub_of: Ints) -> float:
    """By how much the protected load of the nodes that `hub_of` sends to `hub` passes its capacity."""
    if room.limit[hub] == np.inf:
        return 0.0
    n, cursor = len(hub_of), room.cursor
    excess, most, count = -room.limit[hub], 0.0, 0
    for i in range(n):
        if hub_of[i] == hub:
            excess += room.sent[i]
            most += room.reserve[i]
            cursor[count], cursor[n + count] = i, 0
            count += 1
    if excess + most <= 0 or room.gamma == 0 or room.gamma >= count * n:
        return max(excess + most, 0.0)
    left = room.gamma
    while left > 0:  # Merge the members' sorted lanes.
        peak, member = 0.0, -1
        for c in range(count):
            if room.peaks[cursor[c], cursor[n + c]] > peak:
                peak, member = room.peaks[cursor[c], cursor[n + c]], c
        if member < 0:
            break
        excess += min(left, 1.0) * peak
        cursor[n + member] += 1
        left -= 1
    return max(excess, 0.0)


@kernel
def load_weights(room: Room, order: Ints) -> Floats:
    """What each node adds to the load of `order[0]` when the nodes join in this order.

    The load is submodular, so for any set of nodes the weights add up to no more than its load.
    """
    n = len(room.sent)
    weights = room.sent.copy()
    size = int(min(np.ceil(room.gamma), n * n))
    top, merged = np.zeros(size), np.zeros(size)
    before, load = 0.0, 0.0
    for i in order:
        if size == 0 or load > 4 * room.limit[order[0]]:
            break  # The mean flow is a valid weight too, and this far out little is lost by it.
        old, new, after = 0, 0, 0.0
        for rank in range(size):
            if room.peaks[i, new] > top[old]:
                merged[rank] = room.peaks[i, new]
                new += 1
            else:
                merged[rank] = top[old]
                old += 1
            after += merged[rank] * min(room.gamma - rank, 1.0)
        top, merged = merged, top
        weights[i] += after - before
        before = after
        load += weights[i]
    return weights
