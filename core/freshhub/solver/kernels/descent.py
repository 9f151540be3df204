"""A good allocation to given hubs: greedy placement, then moves and exchanges of nodes.

`ties[node, slot]` sums the node's lanes to and from the other nodes of each hub, so that the
cost of placing a node anywhere takes one pass over the hubs.
"""

import numpy as np

from freshhub.arrays import Floats, Ints
from freshhub.solver.kernels import inner_kernel, kernel
from freshhub.solver.kernels.loads import overload
from freshhub.solver.kernels.tables import Costs, Room, pair_cost


@inner_kernel
def _tie(costs: Costs, ties: Floats, j: int, slot: int, hub: int, sign: float) -> None:
    arriving, leaving = sign * costs.keep[hub, j], sign * costs.keep[j, hub]
    for i in range(len(ties)):
        ties[i, slot, 0] += sign * costs.haul[i, j]
        ties[i, slot, 1] += sign * costs.haul[j, i]
        ties[i, slot, 2] += arriving * costs.value[i, j]
        ties[i, slot, 3] += leaving * costs.value[j, i]


@inner_kernel
def _placed(costs: Costs, ties: Floats, hubs: Ints, i: int, k: int) -> float:
    haul, sold, bought = 0.0, 0.0, 0.0
    for s in range(len(hubs)):
        m = hubs[s]
        haul += ties[i, s, 0] * costs.distance[k, m] + ties[i, s, 1] * costs.distance[m, k]
        sold += ties[i, s, 2] * costs.keep[k, m]
        bought += ties[i, s, 3] * costs.keep[m, k]
    return costs.own[i, k] + haul - sold * costs.keep[i, k] - bought * costs.keep[k, i]


@kernel
def placement_costs(costs: Costs, hubs: Ints, hub_of: Ints) -> Floats:
    """What each node would cost at each site, with the other nodes staying where they are."""
    n = len(hub_of)
    ties, table = np.zeros((n, len(hubs), 4)), np.zeros((n, n))
    for s in range(len(hubs)):
        for j in range(n):
            if hub_of[j] == hubs[s]:
                _tie(costs, ties, j, s, hubs[s], 1.0)
    for i in range(n):
        for k in range(n):
            table[i, k] = _placed(costs, ties, hubs, i, k)
    return table


@inner_kernel
def _place_greedily(room: Room, guide: Floats, hubs: Ints, hub_of: Ints, slot: Ints, over: Floats) -> None:
    """Largest node first, each to the cheapest hub that it overloads least."""
    for i in range(len(hub_of)):
        hub_of[i] = -1
    for s in range(len(hubs)):
        hub_of[hubs[s]], slot[hubs[s]] = hubs[s], s
    for i in room.by_size:
        if hub_of[i] < 0:
            least, low = np.inf, np.inf
            for s in range(len(hubs)):
                if least > 0 or guide[i, hubs[s]] < low:
                    hub_of[i] = hubs[s]
                    excess = overload(room, hubs[s], hub_of)
                    if excess < least or (excess == least and guide[i, hubs[s]] < low):
                        least, low, slot[i] = excess, guide[i, hubs[s]], s
            hub_of[i] = hubs[slot[i]]
    for s in range(len(hubs)):
        over[s] = overload(room, hubs[s], hub_of)


@inner_kernel
def _try(
    costs: Costs, room: Room, hubs: Ints, hub_of: Ints, slot: Ints, over: Floats, ties: Floats,
    i: int, t: int, j: int, cheaper: bool,
) -> bool:  # fmt: skip
    """Move i to slot t, and j (unless it is i) to i's slot, if that lowers the overload or else the cost."""
    s = slot[i]
    hub_of[j] = hubs[s]
    hub_of[i] = hubs[t]
    before, here, there = over[s] + over[t], np.inf, overload(room, hubs[t], hub_of)
    if there <= before:
        here = overload(room, hubs[s], hub_of)
    if here + there < before * (1 - 1e-9) or (cheaper and here + there <= before):
        over[s], over[t] = here, there
        for node, source, goal in ((i, s, t), (j, t, s)):
            _tie(costs, ties, node, source, hubs[source], -1.0)
            _tie(costs, ties, node, goal, hubs[goal], 1.0)
            slot[node] = goal
            if i == j:
                break
        return True
    hub_of[j] = hubs[t]
    hub_of[i] = hubs[s]
    return False


@kernel
def allocate(costs: Costs, room: Room, guide: Floats, hubs: Ints, hub_of: Ints) -> tuple[float, float]:
    """Fill `hub_of`, starting from the estimates in `guide`. Returns the total overload and the cost."""
    n, p = len(hub_of), len(hubs)
    slot, over, ties, table = np.zeros(n, np.int64), np.zeros(p), np.zeros((n, p, 4)), np.zeros((n, p))
    _place_greedily(room, guide, hubs, hub_of, slot, over)
    for j in range(n):
        _tie(costs, ties, j, slot[j], hub_of[j], 1.0)
    for _ in range(30):
        moved, blocked = False, False
        for i in range(n):
            if hub_of[i] != i:
                for t in range(p):
                    table[i, t] = _placed(costs, ties, hubs, i, hubs[t])
                for t in range(p):
                    cheaper = table[i, t] < table[i, slot[i]] - 1e-12 * abs(table[i, t])
                    if t != slot[i] and (cheaper or over[slot[i]] > 0):
                        done = _try(costs, room, hubs, hub_of, slot, over, ties, i, t, i, cheaper)
                        moved, blocked = moved or done, blocked or not done
        if moved:
            continue
        for i in range(n if blocked else 0):
            for j in range(i):
                s, t, k, m = slot[i], slot[j], hub_of[i], hub_of[j]
                if s == t or k == i or m == j:
                    continue
                change = table[i, t] - table[i, s] + table[j, s] - table[j, t]
                if change < 0:  # Each half assumed that the other node stays.
                    change += pair_cost(costs, i, j, m, k) + pair_cost(costs, i, j, k, m)
                    change -= pair_cost(costs, i, j, m, m) + pair_cost(costs, i, j, k, k)
                cheaper = change < -1e-12 * abs(table[i, s])
                relieves = over[s if room.sent[i] > room.sent[j] else t] > 0
                if cheaper or relieves:
                    moved |= _try(costs, room, hubs, hub_of, slot, over, ties, i, t, j, cheaper)
        if not moved:
            break
    total = 0.0
    for i in range(n):
        total += (costs.own[i, hub_of[i]] + _placed(costs, ties, hubs, i, hub_of[i])) / 2
    return over.sum(), total
