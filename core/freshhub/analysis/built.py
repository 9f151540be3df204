"""A plan as it was built, taken to other settings. Pricing alone would choose its sizes afresh."""

import math
from dataclasses import dataclass, fields

import numpy as np

from freshhub.arrays import Floats, Ints
from freshhub.caching import cached_property
from freshhub.model.capacity import TOLERANCE
from freshhub.model.design import Allocation, Design, price
from freshhub.model.problem import Problem

# What tells one plan from another: each place's hub, and each hub's size.
Plan = tuple[Allocation, tuple[str, ...]]


def plan_of(design: Design) -> Plan:
    return design.hub_of, tuple(design.sizes.values())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Built(Design):
    taken: Ints

    @cached_property
    def _offers(self) -> Ints:
        return self.taken

    @cached_property
    def fits(self) -> bool:
        return bool((self.protected_loads <= binding_capacities(self) * (1 + TOLERANCE)).all())


def as_built(design: Design, problem: Problem) -> Design:
    """The design under a problem with the same places, in any order. A size that is not on offer is chosen anew."""
    names, sizes, offers = problem.network.names, design.sizes, problem.network.offers
    hub_of = design.hub_of
    if names != design.problem.network.names:
        position, allocation = {name: k for k, name in enumerate(names)}, design.allocation
        hub_of = tuple(position[allocation[name]] for name in names)
    there = price(problem, hub_of)
    if not sizes or (chosen := there.sizes) == sizes:
        return there
    taken = []
    for hub, k in zip(there.hubs, there.hub_nodes, strict=True):
        wanted = sizes[hub] if sizes.get(hub) in offers.names[k] else chosen.get(hub, "")
        taken.append(offers.names[k].index(wanted))
    figures = {field.name: getattr(there, field.name) for field in fields(there)}
    figures["fixed"] = float(offers.cost[there.hub_nodes, taken].sum())
    return _Built(**figures, taken=np.array(taken))


def binding_capacities(design: Design) -> Floats:
    """What each hub holds, or no limit where capacities are switched off."""
    return design.capacities if design.problem.limited else np.full(len(design.hubs), math.inf)
