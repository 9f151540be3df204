"""The Lagrangian bound of an additive cost c[node, hub], with "one hub a node" priced by μ.

The problem then falls apart by site. Opening site k is worth
    worth[k] = (c[k, k] − μ[k]) + Σ_{i≠k} min(0, c[i, k] − μ[i]),
and the bound is Σμ plus the worth of the best choice of sites. It holds for any μ.
"""

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.kernels import inner_kernel, kernel
from freshhub.solver.kernels.sorting import sort_by


@inner_kernel
def _site(
    k: int, c: Floats, mu: Floats, weights: Floats, limit: float, items: Ints, ratio: Floats, share: Floats
) -> tuple[float, float]:
    """Worth of site k, and the toll per unit of load that keeps it within capacity (a fractional knapsack).

    `share` receives how much of each node it serves. `c` and `weights` are the site's own columns.
    """
    worth, left, count, wanted = c[k] - mu[k], limit - weights[k], 0, 0.0
    for i in range(len(mu)):
        share[i] = 0.0
        if c[i] < mu[i] and i != k:
            items[count] = i
            wanted += weights[i]
            count += 1
    share[k] = 1.0
    if wanted > left:
        for i in items[:count]:
            ratio[i] = (c[i] - mu[i]) / weights[i] if weights[i] > 0 else -np.inf
        sort_by(ratio, items, count)
    for i in items[:count]:
        if weights[i] > max(left, 0.0):
            share[i] = max(left, 0.0) / weights[i]
            return worth + ratio[i] * left, -ratio[i]
        share[i] = 1.0
        worth += c[i] - mu[i]
        left -= weights[i]
    return worth, 0.0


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
    c: Floats, mu: Floats, weights: Floats, limit: Floats, sites: Ints, forced: Bools, count: int,
    target: float, steps: int,
) -> Floats:  # fmt: skip
    """Improve μ in place by the volume algorithm; return the averaged fractional design.

    Matrices are indexed [hub, node], and c is infinite where an option is not allowed.
    """
    n = len(mu)
    design, served = np.zeros((n, n)), np.zeros((n, n))
    worth, ratio, slack, size = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    items, chosen, trial = np.zeros(n, np.int64), np.zeros(n, np.bool_), mu.copy()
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
            worth[k] = _site(k, c[k], trial, weights[k], limit[k], items, ratio, served[k])[0]
        bound = trial.sum() + _choose(worth, forced, count, sites, chosen)[0]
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
    c: Floats, mu: Floats, weights: Floats, limit: Floats, sites: Ints, forced: Bools, count: int
) -> tuple[float, Floats, Floats]:
    """The bound, the worth of each site, and the bound if a node is sent to a hub, indexed [hub, node]."""
    n = len(mu)
    worth, toll, without, ratio, share = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    items, chosen, bounds = np.zeros(n, np.int64), np.zeros(n, np.bool_), np.zeros((n, n))
    for k in sites:
        worth[k], toll[k] = _site(k, c[k], mu, weights[k], limit[k], items, ratio, share)
    base = mu.sum()
    for i in range(n):
        # With i's hub given, no other site can gain from i.
        for k in sites:
            without[k] = worth[k] - (0.0 if k == i else min(0.0, c[k, i] + toll[k] * weights[k, i] - mu[i]))
        total, last_in, _ = _choose(without, forced, count, sites, chosen)
        for k in sites:
            serving = 0.0 if k == i else c[k, i] + toll[k] * weights[k, i] - mu[i]
            bounds[k, i] = base + total + serving + (0.0 if chosen[k] else without[k] - last_in)
    total, last_in, first_out = _choose(worth, forced, count, sites, chosen)
    for k in sites:
        opened = base + total + (0.0 if chosen[k] else worth[k] - last_in)
        for i in range(n):
            bounds[k, i] = max(bounds[k, i], opened)
            if i != k and chosen[i] and not forced[i]:
                bounds[k, i] = max(bounds[k, i], base + total + first_out - worth[i])
    return base + total, worth, bounds
