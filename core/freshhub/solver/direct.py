"""The cross-check: the four-index model, solved by HiGHS's own branch and bound."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from freshhub.solver import highs
from freshhub.solver.four_index import FourIndexModel
from freshhub.solver.incumbent import Incumbent
from freshhub.solver.options import check_direct_size
from freshhub.solver.sketch import sketch


def solve_direct(incumbent: Incumbent) -> None:
    """Improve `incumbent` until it is proven. Raises `Stopped` if its watch runs out first."""
    check_direct_size(incumbent.problem)
    if rough := sketch(incumbent.problem):
        incumbent.offer(rough.hub_of)
    incumbent.watch.check()
    four_index = FourIndexModel(incumbent.problem, unit=incumbent.scale / 1e4 or 1.0)
    incumbent.watch.check()
    four_index.maximise_worst_case_profit()
    solve_model(four_index, incumbent)


def solve_model(four_index: FourIndexModel, incumbent: Incumbent, presolve: str = "off") -> None:
    """HiGHS's presolve takes several times as long on this model as the search that it prepares."""
    allowed, watch = four_index.allowed, incumbent.watch
    watch.check()
    solver, _ = highs.load(four_index.model, integer=True, presolve=presolve, mip_rel_gap=1e-8, mip_abs_gap=1e-6)

    def stop_if_cancelled(event: Any) -> None:
        if watch.remaining <= 0:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(stop_if_cancelled)
    while True:
        watch.check()
        highs.set_options(solver, time_limit=watch.remaining)
        solver.run()
        status, solution = solver.getModelStatus(), solver.getSolution()
        if status == highs.Status.kInfeasible:
            if incumbent.design is None:
                incumbent.prove(math.inf)
            return
        if status in (highs.Status.kOptimal, highs.Status.kTimeLimit, highs.Status.kInterrupt):
            incumbent.prove(solver.getInfo().mip_dual_bound * four_index.unit)
        if not solution.value_valid:
            return
        shares = np.zeros(allowed.shape)
        shares[allowed] = solution.col_value[: allowed.sum()]
        if incumbent.offer(shares.argmax(axis=1)).feasible:
            return
        # The design fits within HiGHS's tolerance only. Forbid it and go again.
        chosen = sparse.csr_array(shares[allowed].round()[None, :])
        highs.add_rows(solver, chosen, np.array([-np.inf]), np.array([len(allowed) - 1.0]))
