"""A problem as a solver sees it. With demand fixed, and cost being minus the profit, a design costs

    Σ_places own[i, hub of i]  +  Σ_pairs block[hub of one end, hub of the other]  +  the hubs' fixed costs

Hubs are counted among the `sites` that may open, and pairs are those with a hub lane between them.
"""

from functools import partial

import numpy as np

from freshhub.arrays import Floats, Ints
from freshhub.caching import cached_property
from freshhub.model.problem import Problem

_CHUNK = 100_000  # margins worked out at a time, which then stay in the processor's cache
MOST_KEPT_MARGINS = 25_000_000


class Pairs:
    """The pairs of different places with a hub lane between them: `first` < `second`, sorted by `second`.

    Each pair is also listed at both its ends. The links of place i are `start[i]` to `start[i + 1]`,
    with the `neighbour` there, in rising order, and the `pair`.
    """

    def __init__(self, size: int, origin: Ints, destination: Ints) -> None:
        codes, self.of_lane = np.unique(
            np.maximum(origin, destination) * size + np.minimum(origin, destination), return_inverse=True
        )
        self.second, self.first = np.divmod(codes, size)
        place, neighbour = np.append(self.second, self.first), np.append(self.first, self.second)
        order = np.argsort(place, kind="stable")
        self.place, self.neighbour, self.pair = place[order], neighbour[order], order % max(len(codes), 1)
        self.start = np.searchsorted(self.place, np.arange(size + 1))
        self._size, self._codes = size, codes

    def __len__(self) -> int:
        return len(self.first)

    def find(self, one: Ints, other: Ints) -> Ints:
        return np.searchsorted(self._codes, np.maximum(one, other) * self._size + np.minimum(one, other))


class PlaceAndPairCosts:
    """`demand` has a flow for each lane of the problem."""

    def __init__(self, problem: Problem) -> None:
        self._routes, self._all, self._size = problem.routes, problem.lanes, problem.network.size
        self.sites = np.flatnonzero(problem.may_open)
        self.factored = self._routes.factor
        origin, destination, used = self._all.origin, self._all.destination, self._all.flow > 0
        self._direct = np.flatnonzero(used & ~self._routes.by_hub)
        self._local = np.flatnonzero(used & self._routes.by_hub & (origin == destination))
        self._between = np.flatnonzero(used & self._routes.by_hub & (origin != destination))
        self.pairs = Pairs(self._size, origin[self._between], destination[self._between])

    def own(self, demand: Floats) -> Floats:
        """[place, site]: lanes that need no second hub. Where costs are `factored`, also the outer legs of all."""
        lanes, sites, local = self._all, self.sites, self._local
        own = self._outer_legs(demand) if self.factored else np.zeros((self._size, len(sites)))
        if len(local):
            margins = self._routes.margins(local[:, None], sites, sites)
            np.subtract.at(own, lanes.origin[local], demand[local, None] * margins)
        if len(direct := self._direct):
            earned = demand[direct] * self._routes.all_direct.margin[direct]
            own -= np.bincount(lanes.origin[direct], earned, self._size)[:, None]
        return own

    def blocks(self, demand: Floats, sites: Ints, pairs: slice) -> Floats:
        """[pair, site of first, site of second], for these positions in `self.sites` and this run of pairs."""
        from scipy import sparse

        lanes, starts = self._by_pair
        starts = starts[pairs.start : pairs.stop + 1]
        lanes, starts, width = lanes[starts[0] : starts[-1]], starts - starts[0], len(sites) ** 2
        summing = sparse.csr_array((-demand[lanes], np.arange(len(lanes)), starts), (len(starts) - 1, len(lanes)))
        whole = len(sites) == len(self.sites) and len(lanes) == len(self._between)
        if whole and len(lanes) * width <= MOST_KEPT_MARGINS:
            return (summing @ self._kept_margins).reshape(-1, len(sites), len(sites))
        blocks, stride = np.empty((len(starts) - 1, width)), max(10 * _CHUNK // width, 1)
        for low in range(0, len(blocks), stride):
            run = slice(starts[low], starts[min(low + stride, len(blocks))])
            blocks[low : low + stride] = summing[low : low + stride, run] @ self._margins(lanes[run], self.sites[sites])
        return blocks.reshape(-1, len(sites), len(sites))

    def factored_terms(self, demand: Floats) -> Floats:
        """[link, term]: cost per distance between hubs, out and back, and then the value that leaves, out and back.

        A `factored` block is the first two times `legs`' distance, less the last two times the three legs' keep.
        """
        lanes, pairs = self._between, self.pairs
        flows = demand[lanes]
        hauled, value = (
            np.bincount(self._directed, each, 2 * len(pairs))
            for each in (self._routes.factors.rates[1] * flows, flows * self._routes.price[lanes])
        )
        out = 2 * pairs.pair + (pairs.place > pairs.neighbour)
        return np.column_stack([hauled[out], hauled[out ^ 1], value[out], value[out ^ 1]]).astype(float)

    @cached_property
    def legs(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Distance and keep between sites, and keep from each place to each site and back, as [place, site]."""
        (keep, _, distance), sites = self._routes.factors, self.sites
        parts = (distance[sites][:, sites], keep[sites][:, sites], keep[:, sites], keep[sites].T)
        return parts[0].copy(), parts[1].copy(), parts[2].copy(), parts[3].copy()

    @cached_property
    def guide(self) -> Floats:
        """[place, site]: a rough cost at mean demand, as if every other place had a hub of its own. It is no bound."""
        lanes, sites = self._all, self.sites
        keep, (collection, transfer, distribution), distance = self._routes.factors
        weights = lanes.flow * self._routes.by_hub
        flow, value = lanes.matrix(self._size, weights), lanes.matrix(self._size, weights * self._routes.price)
        return (
            collection * flow.sum(axis=1)[:, None] * distance[:, sites]
            + distribution * flow.sum(axis=0)[:, None] * distance[sites].T
            + transfer * (flow @ distance[sites].T + flow.T @ distance[:, sites])
            - keep[:, sites] * (value @ keep[sites].T)
            - keep[sites].T * (value.T @ keep[:, sites])
        )

    def stakes(self) -> Floats:
        """For each pair, roughly how much its two hubs matter together, beyond what each does alone.

        A sample of hubs can miss those that beat a direct truck, so every lane also gets a share of the average.
        """
        flows = self._all.flow[self._between]
        if self.factored:
            distance, keep = (np.abs(leg - leg.diagonal()).mean() for leg in self.legs[:2])
            per_unit = 2 * (self._routes.factors.rates[1] * distance + self._routes.price[self._between] * keep)
        else:
            samples = int(np.clip(1e6 // (len(self._between) + 1), 1, 6))
            one, other = self.sites[np.random.default_rng(0).integers(len(self.sites), size=(2, samples))]
            margins = partial(self._routes.margins, self._between[:, None])
            seen = np.abs(margins(one, one) + margins(other, other) - margins(one, other) - margins(other, one)).mean(1)
            per_unit = 0.7 * seen + 0.3 * (flows @ seen) / (flows.sum() or 1)
        return np.bincount(self.pairs.of_lane, flows * per_unit, len(self.pairs)).astype(float)

    def _outer_legs(self, demand: Floats) -> Floats:
        lanes, between, (_, rates, distance) = self._all, self._between, self._routes.factors
        sent, received = (
            np.bincount(end[between], demand[between], self._size) for end in (lanes.origin, lanes.destination)
        )
        return (
            rates[0] * sent[:, None] * distance[:, self.sites] + rates[2] * received[:, None] * distance[self.sites].T
        )

    @cached_property
    def _directed(self) -> Ints:
        """For each lane between places: twice its pair, plus one if it runs from `second` to `first`."""
        return 2 * self.pairs.of_lane + (self._all.origin > self._all.destination)[self._between]

    @cached_property
    def _by_pair(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.pairs.of_lane, kind="stable")
        return self._between[order], np.searchsorted(self.pairs.of_lane[order], np.arange(len(self.pairs) + 1))

    @cached_property
    def _kept_margins(self) -> Floats:
        return self._margins(self._by_pair[0], self.sites)

    def _margins(self, lanes: Ints, sites: Ints) -> Floats:
        margins, stride = np.empty((len(lanes), len(sites), len(sites))), max(_CHUNK // len(sites) ** 2, 1)
        onward = self._all.origin[lanes] < self._all.destination[lanes]
        down, across = sites[:, None], sites[None, :]
        for rows, hubs in ((np.flatnonzero(onward), (down, across)), (np.flatnonzero(~onward), (across, down))):
            for low in range(0, len(rows), stride):
                some = rows[low : low + stride]
                margins[some] = self._routes.margins(lanes[some, None, None], *hubs)
        return margins.reshape(len(lanes), len(sites) ** 2)


def cost_range(problem: Problem) -> tuple[float, float]:
    """No design's worst case costs less than the first, or more than the second."""
    (lowest, highest), demand, offers = problem.routes.extremes(), problem.demand, problem.network.offers
    most = demand.mean + demand.peaks(demand.swings)
    fixed = offers.cost[problem.may_open]
    return float(fixed.min() - demand.mean @ highest), float(fixed[:, -1].sum() - most @ np.minimum(lowest, 0))
