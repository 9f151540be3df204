"""What any design earns and whether it fits. Plain NumPy, and the judge of every solver's answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from freshhub.arrays import Bools, Floats, Ints
from freshhub.caching import cached_property
from freshhub.errors import InputError
from freshhub.model import capacity
from freshhub.model.network import Network
from freshhub.model.problem import Problem
from freshhub.model.routes import Totals, Trips
from freshhub.model.settings import Settings

# The position of each node's hub.
Allocation = tuple[int, ...]


@dataclass(frozen=True)
class LaneMatrices:
    """Per unit, indexed [origin, destination]. A pair with several products has their mean, weighted by flow."""

    time: Floats
    freshness: Floats
    cost: Floats
    margin: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Earnings:
    """What the lanes earn on their routes. Sums are at mean demand, except `profit`.

    revenue: the value of the produce as it leaves. `sales` is what is left of it on arrival.
    swing: the profit that one full move of each source adds; with a history, that of each period above the mean.
    direct, handling: the cost of direct trucks, and of stops at hubs.
    """

    problem: Problem
    revenue: float
    sales: float
    collection: float
    transfer: float
    distribution: float
    fixed: float
    swing: Floats
    direct: float = 0.0
    handling: float = 0.0

    @property
    def spoilage(self) -> float:
        """It includes the whole value of late loads."""
        return self.revenue - self.sales

    @property
    def costs(self) -> float:
        return self.collection + self.transfer + self.distribution + self.direct + self.handling + self.fixed

    @property
    def nominal_profit(self) -> float:
        return self.sales - self.costs

    @cached_property
    def worst_move(self) -> Floats:
        return self.problem.demand.worst_move(self.swing, self.problem.omega)

    @cached_property
    def profit(self) -> float:
        """The worst-case profit, which is the objective."""
        return self.nominal_profit + float(self.worst_move @ self.swing)

    @property
    def scale(self) -> float:
        """What gaps are relative to. Profit alone will not do, as it can be near zero."""
        return max(abs(self.profit), self.costs)

    @property
    def trips(self) -> Trips:
        """The route of each lane, in the order of the network's `lanes`."""
        return self.problem.routes.all_direct


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design(Earnings):
    """A hub for every place, priced under one setting. Figures for each hub are in the order of `hubs`."""

    hub_of: Allocation

    def __repr__(self) -> str:
        return f"<Design with hubs {self.hubs} and profit {self.profit:.2f}>"

    @cached_property
    def hub_nodes(self) -> Ints:
        return np.array(sorted(set(self.hub_of)))

    @property
    def hubs(self) -> tuple[str, ...]:
        return tuple(self.problem.network.names[k] for k in self.hub_nodes)

    @property
    def allocation(self) -> dict[str, str]:
        names = self.problem.network.names
        return {name: names[k] for name, k in zip(names, self.hub_of, strict=True)}

    @property
    def trips(self) -> Trips:
        """The route of each lane, in the order of the network's `lanes`. It is worked out at each call."""
        return self.problem.routes.trips(np.array(self.hub_of))

    @cached_property
    def loads(self) -> Floats:
        """Mean load: the room that is kept for hub lanes, also for those on which a direct truck wins."""
        return self._members() @ self.problem.loads.mean

    @cached_property
    def protected_loads(self) -> Floats:
        """The need: mean load plus the reserve that Γ or the headroom asks for."""
        problem = self.problem
        return self.loads + problem.loads.reserves(self._members(), problem.gamma, problem.headroom)

    @cached_property
    def handled(self) -> Floats:
        """The mean flow of the hub lanes with either end at the hub, whichever load is in use."""
        return self.lanes_at_hubs(handled=True) @ self.problem.lanes.flow

    @cached_property
    def passing(self) -> Floats:
        """The part of `handled` that does go through the hub."""
        return self.lanes_at_hubs(handled=True) @ (self.problem.lanes.flow * ~self.trips.direct)

    @cached_property
    def _offers(self) -> Ints:
        offers = self.problem.network.offers
        if offers.most == 1 or not self.problem.limited:
            return np.zeros(len(self.hub_nodes), dtype=np.int64)
        return offers.taken(self.hub_nodes, self.protected_loads)

    @property
    def sizes(self) -> dict[str, str]:
        """The size to build at each hub that is offered in sizes."""
        names = self.problem.network.offers.names
        taken = zip(self.hubs, self.hub_nodes, self._offers, strict=True)
        return {hub: names[k][offer] for hub, k, offer in taken if names[k][offer]}

    @property
    def capacities(self) -> Floats:
        """What each hub holds as built, also where capacities are switched off."""
        return self.problem.network.offers.capacity[self.hub_nodes, self._offers]

    @property
    def hub_costs(self) -> Floats:
        return self.problem.network.offers.cost[self.hub_nodes, self._offers]

    @cached_property
    def fits(self) -> bool:
        """Whether every hub has room, if capacities apply."""
        if not self.problem.limited:
            return True
        limits = self.problem.capacities[self.hub_nodes] * (1 + capacity.TOLERANCE)
        return bool((self.protected_loads <= limits).all())

    @property
    def feasible(self) -> bool:
        """Whether it fits and also keeps to the hub count, the candidates and the pins."""
        problem, hubs = self.problem, self.hub_nodes
        return bool(
            (np.array(self.hub_of)[hubs] == hubs).all()
            and problem.hubs in (None, len(hubs))
            and problem.may_open[hubs].all()
            and problem.must_open[hubs].sum() == len(problem.open)
            and self.fits
        )

    def lanes_at_hubs(self, handled: bool | None = None) -> Bools:
        """[hub, lane]: the hub lanes that load each hub. `handled` overrules the setting `load`."""
        lanes, hub_of, hubs = self.problem.lanes, np.array(self.hub_of), self.hub_nodes[:, None]
        loading = hub_of[lanes.origin] == hubs
        if self.problem.load == "handled" if handled is None else handled:
            loading |= hub_of[lanes.destination] == hubs
        return loading & self.problem.routes.by_hub

    def load_swings(self) -> Floats:
        """[source or period, hub]: what one full move adds to each load."""
        return self.problem.loads.swings @ self._members().T

    def peaks(self) -> list[Floats]:
        """For each hub, the f̂ of the pairs of places that load it."""
        return [self.problem.loads.peaks[row] for row in self._members()]

    def deviations(self) -> list[Floats]:
        """`peaks` as matrices, with a row for each origin that loads the hub and a column for each place."""
        loads, size, matrices = self.problem.loads, len(self.hub_of), []
        for k, row in zip(self.hub_nodes, self._members(), strict=True):
            matrix = np.zeros((size, size))
            matrix[loads.origin[row], loads.destination[row]] = loads.peaks[row]
            matrices.append(matrix[(np.array(self.hub_of) == k) | matrix.any(axis=1)])
        return matrices

    def served(self) -> Floats:
        """[place, hub]: 1 where the hub serves the place."""
        return (np.array(self.hub_of)[:, None] == self.hub_nodes).astype(float)

    def trunk_flows(self) -> Floats:
        """[hub, other hub]: the mean flow from one to the other."""
        lanes, count = self.problem.lanes, len(self.hub_nodes)
        slot = np.searchsorted(self.hub_nodes, self.hub_of)
        between = slot[lanes.origin] * count + slot[lanes.destination]
        return np.bincount(between, lanes.flow * (self.trips.stops == 2), count**2).astype(float).reshape(count, count)

    def lanes(self) -> LaneMatrices:
        """For every pair of places. One with no flow shows what a unit at its origin's price would earn by hub."""
        problem, size, hub_of = self.problem, len(self.hub_of), np.array(self.hub_of)
        everywhere = replace(problem.network, flow=np.ones((size, size)), shipments=None, products=(), history=None)
        by_hub, trips = replace(problem, network=everywhere).routes.trips_by_hub(hub_of), self.trips
        flow, matrices = problem.lanes.matrix(size), []
        for name in ("time", "freshness", "cost", "margin"):
            weighted = problem.lanes.matrix(size, problem.lanes.flow * getattr(trips, name))
            matrices.append(np.divide(weighted, flow, out=getattr(by_hub, name).reshape(size, size), where=flow > 0))
        return LaneMatrices(*matrices)

    def _members(self) -> Bools:
        return self.problem.loads.members(np.array(self.hub_of), self.hub_nodes)


def _sums(problem: Problem, totals: Totals) -> dict[str, Any]:
    return totals.money | {"swing": problem.demand.swings @ totals.margin}


def price(problem: Problem, allocation: Iterable[int]) -> Design:
    """Price the design in which node i is served by node `allocation[i]`."""
    hub_of = tuple(map(int, allocation))
    design = Design(problem, hub_of=hub_of, fixed=0.0, **_sums(problem, problem.routes.totals_of(hub_of)))
    object.__setattr__(design, "fixed", float(design.hub_costs.sum()))  # The sizes follow from the design's loads.
    return design


def all_direct(problem: Problem) -> Earnings | None:
    """The baseline that hubs have to beat: every lane direct, and no hub. `None` without direct trucks."""
    if not problem.direct_trucks:
        return None
    return Earnings(problem, fixed=0.0, **_sums(problem, problem.routes.totals(problem.routes.all_direct)))


def best_of(problem: Problem, allocations: Iterable[Iterable[int]]) -> Design | None:
    """The most profitable of these designs that is feasible for the problem."""
    designs = sorted((price(problem, each) for each in allocations), key=lambda design: -design.profit)
    return next((design for design in designs if design.feasible), None)


def evaluate(network: Network, allocation: Mapping[str, str], settings: Settings | None = None) -> Design:
    """Price a complete network, given as each place's hub. A hub's own entry may be left out.

    The hub count and the pins of `settings` do not restrict it. `fits` says whether the hubs have room.
    """
    problems: list[str] = []
    hub_of: dict[int, int] = {}
    for place, hub in allocation.items():
        try:
            hub_of[network.index(place)] = network.index(hub)
        except InputError as error:
            problems.extend(error.problems)
    names = network.names
    for k in sorted(set(hub_of.values())):
        if hub_of.setdefault(k, k) != k:
            problems.append(
                f"'{names[k]}' is a hub but is sent to '{names[hub_of[k]]}'. A hub serves itself: change one."
            )
    if missing := [f"'{name}'" for i, name in enumerate(names) if i not in hub_of]:
        problems.append(f"No hub is given for {', '.join(missing)}. Give every place a hub.")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return price(Problem.of(network, settings), (hub_of[i] for i in range(network.size)))
