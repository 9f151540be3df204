"""The arrays that kernels work on. The solver minimises cost, which is minus the profit."""

from typing import NamedTuple

from freshhub.arrays import Floats, Ints
from freshhub.solver.kernels import inner_kernel


class Costs(NamedTuple):
    """With demand fixed, a design costs Σ_i own[i, h(i)] + Σ_{i<j} pair_cost(i, j, h(i), h(j))."""

    own: Floats  # [node, hub]: collection, distribution, the lane to itself, and a hub's fixed cost
    haul: Floats  # [origin, destination]: transfer cost per unit of distance
    value: Floats  # [origin, destination]: value of the produce as it leaves
    distance: Floats
    keep: Floats  # share of the value that survives each leg


class Room(NamedTuple):
    """What the capacity rule needs."""

    sent: Floats  # mean flow that leaves each node
    limit: Floats  # capacity of each site; infinite if it can never bind
    peaks: Floats  # each node's lane deviations, largest first, then a zero
    reserve: Floats  # protection of each node's lanes taken alone
    gamma: float
    need: float  # the hubs' capacities must add up to this at least
    by_size: Ints  # nodes, largest sender first
    cursor: Ints  # scratch


@inner_kernel
def pair_cost(costs: Costs, i: int, j: int, k: int, m: int) -> float:
    """Transfer cost less sales of lanes ij and ji, when hub k serves i and hub m serves j."""
    keep = costs.keep
    return (
        costs.haul[i, j] * costs.distance[k, m]
        + costs.haul[j, i] * costs.distance[m, k]
        - costs.value[i, j] * keep[i, k] * keep[k, m] * keep[m, j]
        - costs.value[j, i] * keep[j, m] * keep[m, k] * keep[k, i]
    )
