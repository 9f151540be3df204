"""Benders cuts: for each pair of nodes, u(k) + v(m) ≤ pair_cost(k, m), tight at a given point."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import float64
from numba.extending import intrinsic

from freshhub.arrays import Floats, Ints
from freshhub.solver.kernels import vector_kernel
from freshhub.solver.kernels.tables import Costs, pair_cost
from freshhub.solver.kernels.transport import transport_duals

_HUGE = 1e300


def _emit_minimum(_context: Any, _a: Any, _b: Any) -> Any:
    """`min` as one LLVM instruction. Numba's own `min` keeps a running minimum from being vectorised."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        minimum = builder.module.declare_intrinsic("llvm.minnum", [double], ir.FunctionType(double, [double] * 2))
        return builder.call(minimum, arguments, fastmath=("fast",))

    return float64(float64, float64), emit


least: Any = intrinsic(_emit_minimum)


class Point(NamedTuple):
    """A fractional design over the options (node, hub) that are still allowed."""

    start: Ints  # node i's options are start[i] to start[i + 1]
    hub: Ints  # the hub of each option
    used: Ints  # how many options of each node have a share
    option: Ints  # [node, rank]: those options
    share: Floats  # [node, rank]: their shares, which add up to one


@vector_kernel
def add_pair_cuts(costs: Costs, point: Point, j: int, symmetric: bool, group: Ints, cuts: Floats) -> None:
    """Add the cut of each pair (i < j) to `cuts[group, option]`, half to the group of each end."""
    start, hub, used, option, share = point
    n, width, keep = len(used), option.shape[1], costs.keep
    first, count = start[j], start[j + 1] - start[j]

    # The legs between every hub and j's hubs, gathered so that the hot loop reads memory in order.
    out, fresh_out = np.empty((n, count)), np.empty((n, count))
    back, fresh_back = (out, fresh_out) if symmetric else (np.empty((n, count)), np.empty((n, count)))
    for k in range(n):
        for b in range(count):
            m = hub[first + b]
            out[k, b], fresh_out[k, b] = costs.distance[k, m], keep[k, m] * keep[m, j]
            back[k, b], fresh_back[k, b] = costs.distance[m, k], keep[j, m] * keep[m, k]

    small, plan = np.empty((width, width)), np.empty((width, width))
    state, links = np.empty((5, width)), np.empty((3, width), np.int64)
    row, seen_from_i, v = np.empty(count), np.empty(count), np.empty(count)
    for i in range(j):
        haul, haul_back = costs.haul[i, j], costs.haul[j, i]
        if haul + haul_back + costs.value[i, j] + costs.value[j, i] == 0:
            continue
        for a in range(used[i]):
            state[0, a] = share[i, a]
            for b in range(used[j]):
                state[1, b] = share[j, b]
                small[a, b] = pair_cost(costs, i, j, hub[option[i, a]], hub[option[j, b]])
        transport_duals(small, used[i], used[j], state, plan, links)

        # Extend the duals of i's hubs in use to all of j's hubs.
        for b in range(count):
            seen_from_i[b], v[b] = _HUGE, _HUGE
        for a in range(used[i]):
            k, dual = hub[option[i, a]], state[2, a]
            value, value_back = costs.value[i, j] * keep[i, k], costs.value[j, i] * keep[k, i]
            for b in range(count):
                cost = haul * out[k, b] + haul_back * back[k, b]
                cost -= value * fresh_out[k, b] + value_back * fresh_back[k, b] + dual
                seen_from_i[b] = cost if cost < seen_from_i[b] else seen_from_i[b]

        # u averages the extensions from both sides; the last transform, to v, makes the cut valid.
        for column in range(start[i], start[i + 1]):
            k = hub[column]
            value, value_back = costs.value[i, j] * keep[i, k], costs.value[j, i] * keep[k, i]
            from_i, from_j = _HUGE, _HUGE
            for b in range(count):
                cost = haul * out[k, b] + haul_back * back[k, b]
                cost -= value * fresh_out[k, b] + value_back * fresh_back[k, b]
                row[b] = cost
                from_i = least(from_i, cost - seen_from_i[b])
            for b in range(used[j]):
                from_j = min(from_j, row[option[j, b] - first] - state[3, b])
            u = (from_i + from_j) / 2
            for b in range(count):
                v[b] = row[b] - u if row[b] - u < v[b] else v[b]
            cuts[group[i], column] += u / 2
            cuts[group[j], column] += u / 2
        for b in range(count):
            cuts[group[i], first + b] += v[b] / 2
            cuts[group[j], first + b] += v[b] / 2
