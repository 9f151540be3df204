"""The cutting loop: solve the master, add the cuts that its solution breaks, and fix by reduced cost."""

from dataclasses import dataclass

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.cuts import pair_cuts
from freshhub.solver.highs import Status
from freshhub.solver.incumbent import PRECISION, Incumbent
from freshhub.solver.instance import Instance
from freshhub.solver.kernels.loads import load_weights
from freshhub.solver.listing import finish_by_listing
from freshhub.solver.local_search import LocalSearch
from freshhub.solver.master import LOAD, WHOLE, Cuts, Master

_MOST_COEFFICIENTS = 1_000_000  # in one round of cuts; beyond it, nodes share a cut
_WIDEST_SUPPORT = 16
_ASCENT_STEPS = 60


@dataclass(frozen=True)
class Branch:
    """A part of the search that is still open."""

    bound: float
    allowed: Bools
    shares: Floats


class Benders:
    def __init__(
        self, instance: Instance, incumbent: Incumbent, search: LocalSearch, allowed: Bools, shares: Floats
    ) -> None:
        self._instance, self._incumbent, self._search = instance, incumbent, search
        self._move = incumbent.move
        self._costs = instance.costs(self._move)
        n = instance.size
        groups = int(np.clip(_MOST_COEFFICIENTS // allowed.sum(), 1, n))
        self._group = np.empty(n, dtype=np.int64)
        self._group[np.argsort(shares.argmax(axis=1), kind="stable")] = np.arange(n) * groups // n
        self._master = Master(instance, allowed, self._costs.own, groups, incumbent.scale / 1e4 or 1.0)
        self._master.add(self._pair_cuts(shares))

    def tighten(self, branch: Branch, at_root: bool) -> Branch | None:
        """Raise the bound of a branch until the cuts tail off. `None` if nothing better is left in it."""
        incumbent, n = self._incumbent, self._instance.size
        for _ in range(60 if at_root else 8):
            master = self._master
            status = master.solve(branch.allowed, incumbent.watch)
            if status == Status.kInfeasible:
                return None
            if status != Status.kOptimal:
                return branch  # Branching needs no LP, so numerical trouble costs time only.
            shares, relaxation = master.shares.copy(), master.relaxation(branch.allowed)
            self._search.round_off(shares, -shares, self._costs, tries=n if at_root else 0)
            if self._instance.limited:  # The LP splits nodes between hubs; the knapsacks do not.
                relaxation.ascend(incumbent.cutoff + 1e-4 * incumbent.scale, _ASCENT_STEPS)
            bound, worth, allowed = relaxation.reduce(incumbent.cutoff)
            if allowed is None:
                return None
            branch = Branch(max(bound, branch.bound), allowed, shares)
            if at_root:
                incumbent.prove(bound)
            master.drop_idle_cuts(2 if at_root else 6)
            cuts, gain = self._broken_cuts(shares)
            master.add(cuts)
            tailing = gain < (0.03 if at_root else 0.3) * (incumbent.cutoff - branch.bound)
            # Listing may take about as long as the branching that it would save.
            budget = 300_000_000 + 100 * master.width**2 if tailing else 5_000_000
            if finish_by_listing(relaxation, worth, allowed, incumbent, budget):
                return None
            if at_root and allowed.sum() < 0.6 * master.width:
                self._shrink(allowed)
            if tailing or not len(cuts.kind):
                break
        return branch

    def _shrink(self, allowed: Bools) -> None:
        """Rebuild the master on the options that are left."""
        old = self._master
        new = self._master = Master(self._instance, allowed, old.own, old.groups, old.unit)
        new.add(Cuts(old.cuts.kind, old.cuts.constant, old.cuts.slopes[:, allowed[old.columns]]))

    def _broken_cuts(self, shares: Floats) -> tuple[Cuts, float]:
        """The cuts that the last solution breaks, and roughly how much they may raise the bound."""
        incumbent, master = self._incumbent, self._master
        cuts = self._pair_cuts(shares)
        rounded = incumbent.offer(shares.argmax(axis=1)) if shares.max(axis=1).min() > 1 - 1e-6 else None
        move = rounded.worst_move if rounded else incumbent.move
        if not np.allclose(move, self._move, rtol=0, atol=1e-9):
            cuts += self._worst_case_cut(move, shares)
        if self._instance.room.gamma > 0:
            cuts += self._load_cuts(shares)
        broken = master.violations(cuts)
        keep = broken > 0.1 * PRECISION * incumbent.scale / master.groups
        return cuts[keep], float(broken[keep].sum())

    def _pair_cuts(self, shares: Floats) -> Cuts:
        master, watch = self._master, self._incumbent.watch
        slopes = pair_cuts(self._instance, self._costs, master.columns, shares, self._group, _WIDEST_SUPPORT, watch)
        return self._centred(np.arange(master.groups), slopes, shares)

    def _worst_case_cut(self, move: Floats, shares: Floats) -> Cuts:
        """The whole cost is at least the cost under another move of demand."""
        master, costs = self._master, self._instance.costs(move)
        everyone = np.zeros_like(self._group)
        slopes = pair_cuts(
            self._instance, costs, master.columns, shares, everyone, _WIDEST_SUPPORT, self._incumbent.watch
        )
        return self._centred(np.array([WHOLE]), slopes + (costs.own - master.own)[master.columns], shares)

    def _load_cuts(self, shares: Floats) -> Cuts:
        """Σ_i weight_i z_ik ≤ Q_k z_kk, with the greedy weights of the nodes that hub k serves most."""
        room, columns = self._instance.room, self._master.columns
        hubs = np.flatnonzero((shares.diagonal() > 1e-6) & np.isfinite(room.limit))
        slopes = np.zeros((len(hubs), self._master.width))
        for row, k in enumerate(hubs):
            priority = shares[:, k] + (np.arange(len(shares)) == k)
            weights = np.zeros(columns.shape)
            weights[:, k] = load_weights(room, np.lexsort((self._instance.distance[:, k], -priority)))
            weights[k, k] -= room.limit[k]
            slopes[row] = weights[columns] * (0.1 * self._incumbent.scale / room.need)
        return Cuts(np.full(len(hubs), LOAD), np.zeros(len(hubs)), slopes)

    def _centred(self, kind: Ints, slopes: Floats, shares: Floats) -> Cuts:
        """The same cuts with a zero on each node's main option, which keeps the LP's basis sparse."""
        columns = self._master.columns
        position = np.cumsum(columns).reshape(columns.shape) - 1
        main = slopes[:, position[np.arange(len(shares)), np.where(columns, shares, -1).argmax(axis=1)]]
        return Cuts(kind, main.sum(axis=1), slopes - main[:, np.nonzero(columns)[0]])
