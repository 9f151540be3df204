"""The exact best allocation to a given set of hubs, by depth-first search with large nodes first.

The cost is held as  fixed + Σ unary[node, hub] + Σ pairs[node, later node, hub, hub]  with every
entry of `pairs` at least 0, so the unary part alone is a bound. An infinite unary entry rules
that option out.
"""

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.kernels import inner_kernel, kernel
from freshhub.solver.kernels.loads import overload
from freshhub.solver.kernels.tables import Costs, Room, pair_cost
from freshhub.solver.kernels.tolls import toll_bound

_LARGEST_TABLE = 4_000_000


@kernel
def best_allocation(
    costs: Costs, room: Room, weights: Floats, allowed: Bools, hubs: Ints, cutoff: float, reach: float,
    seen: Ints, budget: int, best: Ints,
) -> tuple[bool, int]:  # fmt: skip
    """Put in `best` the cheapest design below `cutoff` that is not a row of `seen`.

    Returns whether there is one, and the work done. Work above `budget` means that the search gave up.
    """
    n, p = len(best), len(hubs)
    hub_of, free, count = np.full(n, -1), np.zeros(n, np.int64), 0
    for k in hubs:
        hub_of[k] = k
    for i in room.by_size:
        if hub_of[i] < 0:
            options = 0
            for k in hubs:
                if allowed[i, k]:
                    hub_of[i], options = k, options + 1
            if options == 0:
                return False, n * p
            if options > 1:
                hub_of[i], free[count], count = -1, i, count + 1
    if (count * p) ** 2 > _LARGEST_TABLE:
        return False, budget + 1

    fixed, left = 0.0, np.zeros(p)
    unary, load = np.full((count, p), np.inf), np.zeros((count, p))
    for s in range(p):
        k = hubs[s]
        if overload(room, k, hub_of) > 0:
            return False, n * p
        left[s] = room.limit[k]
        for i in range(n):
            if hub_of[i] == k:
                left[s] -= weights[i, k]
                fixed += costs.own[i, k] + _with_placed(costs, i, k, hub_of) / 2
        for a in range(count):
            i = free[a]
            load[a, s] = weights[i, k]
            if allowed[i, k] and load[a, s] <= left[s]:
                unary[a, s] = costs.own[i, k] + _with_placed(costs, i, k, hub_of)

    pairs = np.empty((count, count, p, p))
    for a in range(count):
        for s in range(p):
            if unary[a, s] < np.inf:
                for b in range(a + 1, count):
                    for t in range(p):
                        if unary[b, t] < np.inf:
                            pairs[a, b, s, t] = pair_cost(costs, free[a], free[b], hubs[s], hubs[t])

    tolls, scratch = np.zeros(p), np.zeros((2, p))
    work, before, target = n * n + (count * p) ** 2, -np.inf, cutoff - fixed
    for _ in range(30):
        work += _balance(unary, pairs, load, tolls, scratch)
        bound = toll_bound(unary, load, left, tolls, target, reach, 25, scratch)
        if bound >= target or not _rule_out(unary, load, left, tolls, target - bound):
            return False, work
        if bound - before < 0.03 * (target - bound):
            break
        before = bound
    found, more = _search(
        room, hubs, hub_of, free, unary, pairs, load, left, tolls, target, reach, seen, budget - work, best
    )
    return found, work + more


@inner_kernel
def _with_placed(costs: Costs, i: int, k: int, hub_of: Ints) -> float:
    total = 0.0
    for j in range(len(hub_of)):
        if hub_of[j] >= 0:
            total += pair_cost(costs, i, j, k, hub_of[j])
    return total


@inner_kernel
def _balance(unary: Floats, pairs: Floats, load: Floats, tolls: Floats, scratch: Floats) -> int:
    """Move as much of each pair's cost as possible into its two nodes (MPLP++, Tourani et al., 2018)."""
    count, p = unary.shape
    u, v, work = scratch[0], scratch[1], 0
    for a in range(count):
        for b in range(a + 1, count):
            for t in range(p):
                v[t] = np.inf
            for s in range(p):
                if unary[a, s] < np.inf:
                    low, own = np.inf, unary[a, s] + tolls[s] * load[a, s]
                    for t in range(p):
                        if unary[b, t] < np.inf:
                            pairs[a, b, s, t] += own + unary[b, t] + tolls[t] * load[b, t]
                            low = min(low, pairs[a, b, s, t])
                    for t in range(p):
                        if unary[b, t] < np.inf:
                            v[t] = min(v[t], pairs[a, b, s, t] - low / 2)
                    work += 4 * p
            for s in range(p):
                if unary[a, s] < np.inf:
                    u[s] = np.inf
                    for t in range(p):
                        if v[t] < np.inf:
                            u[s] = min(u[s], pairs[a, b, s, t] - v[t])
                    for t in range(p):
                        if v[t] < np.inf:
                            pairs[a, b, s, t] -= u[s] + v[t]
                    unary[a, s] = u[s] - tolls[s] * load[a, s]
            for t in range(p):
                unary[b, t] = v[t] - tolls[t] * load[b, t]
    return work


@inner_kernel
def _rule_out(unary: Floats, load: Floats, left: Floats, tolls: Floats, slack: float) -> bool:
    """Drop the options that alone use up `slack`. Returns whether the nodes can still all fit."""
    count, p = unary.shape
    spare = 0.0
    for s in range(p):
        spare += left[s]
    for a in range(count):
        low, lightest = np.inf, np.inf
        for s in range(p):
            low = min(low, unary[a, s] + tolls[s] * load[a, s])
        for s in range(p):
            if unary[a, s] + tolls[s] * load[a, s] - low < slack:
                lightest = min(lightest, load[a, s])
            else:
                unary[a, s] = np.inf
        spare -= lightest
    return spare >= 0


@kernel
def _search(
    room: Room, hubs: Ints, hub_of: Ints, free: Ints, unary: Floats, pairs: Floats, load: Floats,
    left: Floats, tolls: Floats, target: float, reach: float, seen: Ints, budget: int, best: Ints,
) -> tuple[bool, int]:  # fmt: skip
    count, p = unary.shape
    unaries, spent = np.empty((count + 1, count, p)), np.zeros(count + 1)
    lefts, prices, scratch = np.empty((count + 1, p)), np.empty((count + 1, p)), np.empty((2, p))
    for s in range(p):
        lefts[0, s], prices[0, s] = left[s], tolls[s]
        for a in range(count):
            unaries[0, a, s] = unary[a, s]
    depth, work, found = 0, 0, False
    while depth >= 0 and work <= budget:
        if depth == count:
            if spent[depth] < target and not _among(seen, hub_of):
                found, target = True, spent[depth]
                for i in range(len(best)):
                    best[i] = hub_of[i]
            depth -= 1
            continue
        now, then, below = unaries[depth], unaries[depth + 1], depth + 1
        choice, low = -1, np.inf
        for s in range(p):
            if now[depth, s] + prices[depth, s] * load[depth, s] < low:
                choice, low = s, now[depth, s] + prices[depth, s] * load[depth, s]
        if choice < 0:
            hub_of[free[depth]] = -1
            depth -= 1
            continue
        spent[below] = spent[depth] + now[depth, choice]
        now[depth, choice] = np.inf
        hub_of[free[depth]] = hubs[choice]
        work += 2 * len(best) + 8 * (count - depth) * p
        if overload(room, hubs[choice], hub_of) > 0:
            continue
        for s in range(p):
            lefts[below, s] = lefts[depth, s] - (load[depth, s] if s == choice else 0.0)
            prices[below, s] = prices[depth, s]
        for b in range(below, count):
            for t in range(p):
                possible = now[b, t] < np.inf and load[b, t] <= lefts[below, t]
                then[b, t] = now[b, t] + pairs[depth, b, choice, t] if possible else np.inf
        rest, loads, slack = then[below:], load[below:], target - spent[below]
        slack -= toll_bound(rest, loads, lefts[below], prices[below], slack, reach, 6, scratch)
        if slack > 0 and _rule_out(rest, loads, lefts[below], prices[below], slack):
            depth = below
    return found, work


@inner_kernel
def _among(designs: Ints, hub_of: Ints) -> bool:
    for d in range(len(designs)):
        same = True
        for i in range(len(hub_of)):
            same = same and designs[d, i] == hub_of[i]
        if same:
            return True
    return False
