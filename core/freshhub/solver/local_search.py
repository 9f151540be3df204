"""Good designs, quickly: open, close and swap hubs, and reallocate after each move."""

from collections.abc import Iterator

import numpy as np

from freshhub.arrays import Floats, Ints
from freshhub.solver.incumbent import Incumbent
from freshhub.solver.instance import Instance
from freshhub.solver.kernels.descent import allocate, placement_costs
from freshhub.solver.kernels.tables import Costs


class LocalSearch:
    def __init__(self, instance: Instance, incumbent: Incumbent) -> None:
        self._instance = instance
        self._incumbent = incumbent
        self._sites = instance.options().diagonal().copy()
        self._polished: set[bytes] = set()

    def start_from(self, hubs: Ints, guide: Floats, costs: Costs, tries: int) -> None:
        """Allocate to `hubs` by `guide[node, hub]`, then improve until `tries` moves in a row fail."""
        incumbent, room = self._incumbent, self._instance.room
        hub_of, trial = np.empty((2, self._instance.size), dtype=np.int64)
        score = allocate(costs, room, guide, hubs, hub_of)
        tried = {frozenset(hubs.tolist())}
        while True:
            if incumbent.design is None or (score[0] == 0 and score[1] < incumbent.cutoff):
                incumbent.offer(hub_of)
            if not tries or hub_of.tobytes() in self._polished:
                return
            self._polished.add(hub_of.tobytes())
            guide = placement_costs(costs, hubs, hub_of)
            for _, moved in zip(range(tries), self._moves(hubs, guide, tried), strict=False):
                incumbent.watch.check()
                if (outcome := allocate(costs, room, guide, moved, trial)) < score:
                    hubs, score, hub_of, trial = moved, outcome, trial, hub_of
                    break
            else:
                return

    def round_off(self, shares: Floats, guide: Floats, costs: Costs, tries: int) -> None:
        """Start from the sites that a fractional design `shares[node, hub]` opens most."""
        problem = self._instance.problem
        openness = np.where(self._sites, shares.diagonal() + 2 * problem.must_open, -1)
        count = problem.hubs or max(round(float(shares.trace())), len(problem.open), 1)
        hubs = np.argsort(-openness, kind="stable")[: min(count, int(self._sites.sum()))]
        self.start_from(hubs, guide, costs, tries)

    def _moves(self, hubs: Ints, guide: Floats, tried: set[frozenset[int]]) -> Iterator[Ints]:
        """Neighbouring hub sets not yet tried, the most promising first."""
        problem, room, n, p = self._instance.problem, self._instance.room, self._instance.size, len(hubs)
        fixed = np.append(problem.network.fixed_cost, 0)  # Site n and slot p stand for "none".
        serving = np.column_stack([guide - np.diag(fixed[:n]), np.full(n, np.inf)])
        ranked = np.sort(serving[:, np.append(hubs, n)], axis=1)
        kept = np.minimum(serving, ranked[:, :1])
        change = np.zeros((p + 1, n + 1))
        np.add.at(change, serving[:, hubs].argmin(axis=1), np.minimum(serving, ranked[:, 1:2]) - kept)
        change += kept.sum(axis=0) + fixed - fixed[np.append(hubs, n), None]

        change[:, np.append(hubs, np.flatnonzero(~self._sites))] = np.inf
        change[np.flatnonzero(problem.must_open[hubs])] = change[p, n] = np.inf
        if problem.hubs:
            change[p] = change[:, n] = np.inf
        if self._instance.limited:
            limit = np.append(np.minimum(room.limit, room.need), 0)
            held = limit[hubs].sum()
            change[held - limit[np.append(hubs, n), None] + limit < min(room.need, held)] = np.inf

        current = hubs.tolist()
        for move in np.argsort(change, axis=None)[: np.isfinite(change).sum()].tolist():
            slot, site = divmod(move, n + 1)
            moved = current[:slot] + current[slot + 1 :] + [site] * (site < n)
            if (key := frozenset(moved)) not in tried:
                tried.add(key)
                yield np.array(moved)
