"""The default method, step by step. `docs/solver.md` explains each."""

import math

import numpy as np

from freshhub.solver.benders import Benders, Branch
from freshhub.solver.incumbent import Incumbent
from freshhub.solver.instance import Instance
from freshhub.solver.local_search import LocalSearch
from freshhub.solver.options import settled
from freshhub.solver.screening import screen
from freshhub.solver.sketch import best_case_costs, greedy_hubs, roomiest_hubs
from freshhub.solver.tree import search_tree


def solve_fast(incumbent: Incumbent) -> None:
    """Improve `incumbent` until it is proven. Raises `Stopped` if its watch runs out first."""
    _search(Instance(incumbent.problem), incumbent)
    incumbent.prove(math.inf)


def _search(instance: Instance, incumbent: Incumbent) -> None:
    problem = instance.problem
    allowed = settled(instance.options(), problem.hubs)
    if allowed is None or instance.room.limit[roomiest_hubs(problem)].sum() < instance.room.need:
        return

    # 1. A good design and a rough bound, reported at once.
    guide, search = best_case_costs(problem), LocalSearch(instance, incumbent)
    incumbent.prove(float(np.where(allowed, guide, np.inf).min(axis=1).sum()))
    if incumbent.design is None:
        search.start_from(greedy_hubs(problem, guide), guide, instance.costs(incumbent.move), tries=0)
    if incumbent.design is None:
        search.start_from(roomiest_hubs(problem), guide, instance.costs(incumbent.move), tries=0)
    hubs = incumbent.design.hub_nodes if incumbent.design else roomiest_hubs(problem)
    search.start_from(hubs, guide, instance.costs(incumbent.move), tries=instance.size)

    # 2. Averaged cuts rule out most options, and on small networks finish the proof.
    survivors = screen(instance, incumbent, search, allowed, guide)
    if survivors is None:
        return

    # 3. Benders cuts in the master LP, and branching, settle the rest.
    benders = Benders(instance, incumbent, search, *survivors)
    search_tree(instance, incumbent, benders, Branch(incumbent.bound, *survivors))
