"""The Lagrangian bound of an additive cost c[node, hub], with "one hub a node" priced by μ.

The problem then falls apart into a knapsack for each site, and the bound is Σμ plus the worth of the
best choice of sites. It holds for any μ.
"""

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.kernels import inner_kernel, kernel
from freshhub.solver.kernels.knapsack import pack_fractions, pack_whole, packing_space
from freshhub.solver.kernels.sorting import sort_by
from freshhub.solver.kernels.tables import Room


@inner_kernel
def _choose(worth: Floats, forced: Bools, count: int, sites: Ints, chosen: Bools) -> tuple[float, float, float]:
    """The best choice of `count` sites (any number if 0), with the worth of the last in and the first out."""
    total, slots, last_in, first_out = 0.0, count, -np.inf, np.inf
    sort_by(worth, sites, len(sites))
    for k in sites:
        if forced[k]:
            slots -= 1
    for k in sites:
        chosen[k] = forced[k] or (slots > 0 if count else worth[k] < 0)
        if chosen[k]:
            total += worth[k]
        if not chosen[k]:
            first_out = min(first_out, worth[k])
        elif not forced[k]:
            slots -= 1
            last_in = worth[k]
    return (total, last_in, first_out) if count else (total, 0.0, 0.0)


@kernel
def ascend(
    c: Floats, mu: Floats, weights: Floats, room: Room, sites: Ints, forced: Bools, count: int,
    target: float, steps: int,
) -> Floats:  # fmt: skip
    """Improve μ in place by the volume algorithm; return the averaged fractional design.

    Matrices are indexed [hub, node], and c is infinite where an option is not allowed.
    """
    n = len(mu)
    design, served = np.zeros((n, n)), np.zeros((n, n))
    worth, slack, size, space = np.zeros(n), np.zeros(n), np.zeros(n), packing_space(n)
    chosen, rough, trial = np.zeros(n, np.bool_), np.zeros(n, np.bool_), mu.copy()
    for i in range(n):  # Nodes differ in size, and so must their steps.
        options, low = 0, np.inf
        for k in sites:
            if c[k, i] < np.inf and k != i:
                size[i], options, low = size[i] + c[k, i], options + 1, min(low, c[k, i])
        size[i] = max(size[i] / options - low, 0.0) if options else 0.0
    typical = size.mean() + 1e-300
    for i in range(n):
        size[i] = 0.3 + size[i] / typical
    best, pace, failures = -np.inf, 0.3, 0
    for step in range(steps):
        for k in sites:
            worth[k] = pack_fractions(k, c[k], trial, weights[k], room, space, served[k])[0]
            rough[k] = room.limit[k] < np.inf
        bound, settled = 0.0, False
        while not settled:  # Only the chosen sites need their exact worth.
            bound, settled = trial.sum() + _choose(worth, forced, count, sites, chosen)[0], True
            for k in sites:
                if chosen[k] and rough[k]:
                    worth[k] = pack_whole(k, c[k], trial, weights[k], room, space, served[k])
                    rough[k], settled = False, False
        blend = max(1 / (step + 1), 0.06)
        for i in range(n):
            slack[i] = 1.0
        for k in sites:
            pull = blend if chosen[k] else 0.0
            for i in range(n):
                design[k, i] = (1 - blend) * design[k, i] + pull * served[k, i]
                slack[i] -= design[k, i]
        if bound > best:
            best, pace, failures = bound, min(pace * 1.15, 2.0), 0
            for i in range(n):
                mu[i] = trial[i]
        else:
            failures += 1
            if failures % 6 == 0:
                pace *= 0.66
        norm = 0.0
        for i in range(n):
            norm += size[i] * slack[i] ** 2
        if best >= target or norm < 1e-14:
            break
        for i in range(n):
            trial[i] = mu[i] + pace * (target - best) / max(norm, 0.05) * size[i] * slack[i]
    return design


@kernel
def probe(
    c: Floats, mu: Floats, weights: Floats, room: Room, sites: Ints, forced: Bools, count: int
) -> tuple[float, Floats, Floats]:
    """The bound, the worth of each site, and the bound if a node is sent to a hub, indexed [hub, node]."""
    n = len(mu)
    worth, split, toll, without, share = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    space, chosen, bounds = packing_space(n), np.zeros(n, np.bool_), np.zeros((n, n))
    for k in sites:
        split[k], toll[k] = pack_fractions(k, c[k], mu, weights[k], room, space, share)
        worth[k] = pack_whole(k, c[k], mu, weights[k], room, space, share)
    base = mu.sum()
    for i in range(n):
        # With i's hub given, no other site can gain from i.
        for k in sites:
            gain = 0.0 if k == i else min(0.0, c[k, i] + toll[k] * weights[k, i] - mu[i])
            without[k] = max(worth[k], split[k] - gain)
        total, last_in, _ = _choose(without, forced, count, sites, chosen)
        for k in sites:
            serving = worth[k]
            if k != i:
                serving = max(serving, split[k] + max(0.0, c[k, i] + toll[k] * weights[k, i] - mu[i]))
            bounds[k, i] = base + total + serving - (without[k] if chosen[k] else last_in)
    total, last_in, first_out = _choose(worth, forced, count, sites, chosen)
    for k in sites:  # A node that goes elsewhere is not a hub.
        for i in range(n):
            if i != k and chosen[i] and not forced[i]:
                bounds[k, i] = max(bounds[k, i], base + total + first_out - worth[i])
    return base + total, worth, bounds
