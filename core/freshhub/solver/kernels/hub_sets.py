"""List the sets of hubs that an additive bound cannot rule out."""

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.kernels import kernel
from freshhub.solver.kernels.tables import Room
from freshhub.solver.kernels.tolls import toll_bound


@kernel
def list_hub_sets(
    sites: Ints, forced: int, count: int, worth: Floats, allowance: float, room: Room, sets: Ints, steps: int
) -> int:
    """Fill `sets`, padded with −1, with the sets that have room and a total worth below `allowance`.

    `sites` holds the `forced` ones first, then the rest by rising worth. A `count` of 0 is any number.
    Returns how many sets there are, or −1 if there are too many to hold or to reach in `steps`.
    """
    size = len(sites)
    ahead, gains, largest = np.zeros(size + 1), np.zeros(size + 1), np.zeros(size + 1)
    for a in range(size - 1, -1, -1):
        ahead[a] = ahead[a + 1] + worth[sites[a]]
        gains[a] = gains[a + 1] + min(worth[sites[a]], 0.0)
        limit = room.limit[sites[a]]
        largest[a] = max(largest[a + 1], limit) if count else largest[a + 1] + limit
    picks, value, held = np.zeros(size + 1, np.int64), np.zeros(size + 1), np.zeros(size + 1)
    for a in range(forced):
        picks[a], value[a + 1], held[a + 1] = a, value[a] + worth[sites[a]], held[a] + room.limit[sites[a]]
    depth, a, found, grown = forced, forced, 0, True
    for _ in range(steps):
        if grown and depth > 0 and count in (0, depth) and value[depth] < allowance and held[depth] >= room.need:
            if found == len(sets) or depth > sets.shape[1]:
                return -1
            for d in range(sets.shape[1]):
                sets[found, d] = sites[picks[d]] if d < depth else -1
            found += 1
        missing = count - depth if count else 1
        grown = missing > 0 and a + missing <= size
        if grown:
            rest = ahead[a] - ahead[a + missing] if count else worth[sites[a]] + gains[a + 1]
            grown = value[depth] + rest < allowance and held[depth] + missing * largest[a] >= room.need
        if grown:
            picks[depth] = a
            value[depth + 1] = value[depth] + worth[sites[a]]
            held[depth + 1] = held[depth] + room.limit[sites[a]]
            depth += 1
        elif depth == forced:
            return found
        else:
            depth -= 1
            a = picks[depth]
        a += 1
    return -1


@kernel
def bound_hub_sets(
    sets: Ints, c: Floats, allowed: Bools, weights: Floats, limit: Floats, cutoff: float, reach: float
) -> Floats:
    """The additive bound of each set, with its capacities priced."""
    n, width = len(c), sets.shape[1]
    bounds, scratch = np.zeros(len(sets)), np.zeros((2, width))
    costs, loads, rooms, tolls = np.zeros(n * width), np.zeros(n * width), np.zeros(width), np.zeros(width)
    for index in range(len(sets)):
        hubs, p = sets[index], 0
        while p < width and hubs[p] >= 0:
            p += 1
        cost, load = costs[: n * p].reshape(n, p), loads[: n * p].reshape(n, p)
        for s in range(p):
            k = hubs[s]
            rooms[s], tolls[s] = limit[k], 0.0
            for i in range(n):
                cost[i, s], load[i, s] = c[i, k] if allowed[i, k] else np.inf, weights[i, k]
            for other in range(p):
                if other != s:
                    cost[hubs[other], s] = np.inf
        bounds[index] = toll_bound(cost, load, rooms, tolls, cutoff, reach, 12, scratch)
    return bounds
