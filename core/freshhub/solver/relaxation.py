"""An additive under-estimate of the cost with its multipliers: the source of every bound and reduction.

Bounds are computed here from the multipliers, and hold whatever their quality. So no proof rests
on an objective value that the LP solver reports.
"""

from dataclasses import dataclass

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.solver.instance import Instance
from freshhub.solver.kernels import lagrange
from freshhub.solver.kernels.tables import Room
from freshhub.solver.options import forced_hubs, settled


@dataclass(frozen=True)
class Relaxation:
    instance: Instance
    allowed: Bools
    cost: Floats  # [node, hub]
    mu: Floats  # the price of "one hub a node"

    def ascend(self, target: float, steps: int) -> Floats:
        """Improve `mu` in place, and return the fractional design that goes with it."""
        return lagrange.ascend(*self._arguments(), target, steps).T

    def reduce(self, cutoff: float) -> tuple[float, Floats, Bools | None]:
        """The bound, each site's worth, and the options that a design below `cutoff` can use, if any."""
        bound, worth, bounds = lagrange.probe(*self._arguments())
        bounds = np.where(self.allowed, bounds.T, np.inf)
        bound = max(bound, float(bounds.min(axis=1).max()))
        left = settled(bounds < cutoff, self.instance.problem.hubs) if bound < cutoff else None
        return bound, worth, left

    def _arguments(self) -> tuple[Floats, Floats, Floats, Room, Ints, Bools, int]:
        instance, allowed = self.instance, self.allowed
        cost = np.where(allowed, self.cost, np.inf).T.copy()
        sites = np.flatnonzero(allowed.diagonal()).copy()
        weights = instance.weights.T.copy()
        return cost, self.mu, weights, instance.room, sites, forced_hubs(allowed), instance.count
