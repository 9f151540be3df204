"""Branch on hubs, then on allocations, best bound first."""

import heapq
import itertools

import numpy as np

from freshhub.arrays import Bools, Floats
from freshhub.solver.benders import Benders, Branch
from freshhub.solver.incumbent import Incumbent
from freshhub.solver.instance import Instance
from freshhub.solver.options import forced_hubs, settled


def search_tree(instance: Instance, incumbent: Incumbent, benders: Benders, root: Branch) -> None:
    """Return once no design below the cutoff is left."""
    n, tie_break = instance.size, itertools.count(1)
    waiting = [(root.bound, 0, np.packbits(root.allowed))]
    while waiting and waiting[0][0] < incumbent.cutoff:
        bound, number, packed = heapq.heappop(waiting)
        incumbent.prove(bound)
        allowed = np.unpackbits(packed, count=n * n).reshape(n, n).astype(bool)
        if allowed.sum() == n:
            incumbent.offer(allowed.argmax(axis=1))
            continue
        branch = benders.tighten(Branch(bound, allowed, root.shares), at_root=number == 0)
        if branch is None:
            continue
        for child in _split(branch, instance.room.sent):
            if (left := settled(child, instance.problem.hubs)) is not None:
                heapq.heappush(waiting, (branch.bound, -next(tie_break), np.packbits(left)))


def _split(branch: Branch, sent: Floats) -> tuple[Bools, Bools]:
    """Without and with the most doubtful option: a hub if one is in doubt, else a large node's hub."""
    allowed, shares = branch.allowed, np.clip(branch.shares, 0, 1)
    doubt = np.minimum(shares, 1 - shares)
    hubs = np.diag(allowed.diagonal() & ~forced_hubs(allowed))
    if (hubs & (shares > 1e-6)).any():
        score = np.where(hubs, doubt + 1e-3 * shares, -1)
    else:
        undecided = allowed & (allowed.sum(axis=1, keepdims=True) > 1)
        score = np.where(undecided, (doubt + 1e-3 * shares) * sent[:, None], -1)
    node, hub = divmod(int(score.argmax()), len(sent))
    without, with_it = allowed.copy(), allowed.copy()
    without[node, hub] = with_it[node] = False
    with_it[node, hub] = True
    return without, with_it
