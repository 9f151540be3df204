"""Linear under-estimates of the pair costs, tight at a given fractional design."""

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.instance import Instance
from freshhub.solver.kernels.pair_cuts import Point, add_pair_cuts
from freshhub.solver.kernels.tables import Costs
from freshhub.solver.watch import Watch


def pair_cuts(
    instance: Instance, costs: Costs, allowed: Bools, shares: Floats, group: Ints, widest: int, watch: Watch
) -> Floats:
    """One cut for each group of nodes, indexed [group, option], over the options in row order.

    Only each node's `widest` largest shares count. The cuts hold for every design within `allowed`.
    """
    nodes, hubs = np.nonzero(allowed)
    start = np.searchsorted(nodes, np.arange(instance.size + 1))
    shares = np.where(allowed, np.maximum(shares, 0) + 1e-30, 0)
    top = np.argsort(-shares, axis=1)[:, :widest]
    share = np.take_along_axis(shares, top, axis=1)
    share[share < 1e-7 * share[:, :1]] = 0
    option = np.take_along_axis(np.cumsum(allowed).reshape(allowed.shape) - 1, top, axis=1)
    share /= share.sum(axis=1, keepdims=True)
    point = Point(start, hubs.copy(), np.count_nonzero(share, axis=1), option, share)
    cuts = np.zeros((group.max() + 1, len(hubs)))
    for j in range(1, instance.size):
        add_pair_cuts(costs, point, j, instance.symmetric, group, cuts)
        watch.check()
    return cuts


def additive_cost(
    instance: Instance, costs: Costs, allowed: Bools, shares: Floats, widest: int, watch: Watch
) -> Floats:
    """c[node, hub] whose sum over a design is at most its cost: all the cuts in one."""
    total = costs.own.copy()
    everyone = np.zeros(instance.size, dtype=np.int64)
    total[allowed] += pair_cuts(instance, costs, allowed, shares, everyone, widest, watch)[0]
    return total
