"""Seeded random networks, against enumeration and the direct method."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from freshhub.model import costs as model_costs
from freshhub.model.design import price
from freshhub.model.problem import Problem
from freshhub.model.result import Result
from freshhub.model.routes import Routes
from freshhub.model.settings import Settings
from freshhub.model.sizes import Size
from freshhub.solver import instance as instances
from freshhub.solver import master, screening, smoothing, tree
from freshhub.solver.branch import Branch
from freshhub.solver.crew import Crew
from freshhub.solver.cuts import additive_cost
from freshhub.solver.fitting import splits_nowhere
from freshhub.solver.incumbent import Incumbent
from freshhub.solver.instance import Instance
from freshhub.solver.kernels.loads import overload
from freshhub.solver.local_search import LocalSearch
from freshhub.solver.moves import cost_at, hardest_move
from freshhub.solver.relaxation import Relaxation
from freshhub.solver.run import load_kernels, run
from freshhub.solver.splits import Splitter
from freshhub.solver.watch import Watch
from tests.networks import best_profit, every_design, profits, random_problem
from tests.planning import best_plan, plan_profits, random_plan

MODELS = pytest.mark.parametrize(
    ("make", "best"), [(random_problem, best_profit), (random_plan, best_plan)], ids=["paper", "planning"]
)


def solved(problem, **options):
    result = Result.of(problem, run(problem, **options))
    assert result.proven
    return result


def assert_profit(result, expected, seed):
    assert (result.design is None) == (expected is None), seed
    if result.design:
        assert result.profit == pytest.approx(expected, abs=1e-7 * result.design.scale + 1e-12), seed
        assert result.bound >= expected - 1e-10 * result.design.scale, seed


@pytest.fixture
def without(monkeypatch):
    """Switch steps of the fast method off, so that the later steps have to do the work."""
    load_kernels()

    def switch_off(*steps):
        if "local search" in steps:
            monkeypatch.setattr(LocalSearch, "start_from", lambda *_, **__: None)
        if "listing" in steps:
            monkeypatch.setattr(screening, "finish_by_listing", lambda *_: False)
        if "root" in steps:
            monkeypatch.setattr(
                screening, "_AT_ROOT", screening.Effort(steps=2, pace=0.3, passes=1, span=1, progress=1)
            )
            monkeypatch.setattr(
                screening, "_IN_BRANCH", screening.Effort(steps=5, pace=0.1, passes=1, span=1, progress=1)
            )
        if "master" in steps:
            monkeypatch.setattr(master, "MOST_NODES", 0)
        if "whole blocks" in steps:
            for module, name, value in (
                (screening, "LARGEST_CUT", 0),
                (smoothing, "FIRST_ENTRIES", 0),
                (smoothing, "FEWEST_NEAR", 1.5),
                (screening, "_MANY_NODES", 0),
            ):
                monkeypatch.setattr(module, name, value)
        if "one thread" in steps:
            monkeypatch.setattr(Crew, "_has_spare_core", lambda _: True)
            monkeypatch.setattr(Crew, "hands", 2)
            monkeypatch.setattr(instances, "RUN_ENTRIES", 100)
            monkeypatch.setattr(tree, "MOST_BYTES", 5000)

    return switch_off


@pytest.mark.parametrize(
    ("steps", "count"),
    [((), 150), (("local search",), 100), (("listing",), 80), (("local search", "listing", "root"), 60),
     (("local search", "listing", "root", "master"), 30),
     (("local search", "listing", "whole blocks"), 40), (("local search", "listing", "root", "one thread"), 30)],
    ids=["whole", "listing alone", "without listing", "mostly branching", "without a master", "nearest sites only",
         "two threads, depth first"],
)  # fmt: skip
@MODELS
@pytest.mark.slow
def test_fast_method_matches_enumeration(without, steps, count, make, best):
    without(*steps)
    for seed in range(count):
        problem = make(seed)
        assert_profit(solved(problem), best(problem), seed)


@MODELS
@pytest.mark.slow
def test_a_start_from_another_setting_changes_no_profit(make, best):
    for seed in range(60):
        problem = make(seed)
        start = run(problem.change(theta=0.02, omega=0, gamma=0)).hub_of
        assert_profit(solved(problem, starts=[start] if start else []), best(problem), seed)


@MODELS
def test_branches_that_are_set_aside_stay_in_the_bound(without, monkeypatch, make, best):
    without("local search", "listing", "root", "master")
    monkeypatch.setattr(tree, "CLOSE_WORK", 0)
    monkeypatch.setattr(tree, "PROVEN_GAP", 0.2)
    with_gaps = 0
    for seed in range(30):
        problem = make(seed, 6)
        result, expected = Result.of(problem, run(problem)), best(problem)
        assert (result.design is None) == (expected is None), seed
        if result.design:
            assert result.bound >= expected - 1e-10 * result.design.scale, seed
            with_gaps += not result.proven
    assert with_gaps > 2


def test_factored_costs_agree_with_blocks(monkeypatch):
    problems = [random_problem(seed, 11) for seed in range(40)]
    assert all(problem.routes.factor for problem in problems)
    expected = [solved(problem).profit for problem in problems]
    monkeypatch.setattr(Routes, "factor", False)
    for seed, problem in enumerate(problems):
        assert_profit(solved(problem), expected[seed], seed)


@pytest.mark.parametrize("entries", [0, 150])
@pytest.mark.slow
def test_blocks_that_are_too_large_to_keep(monkeypatch, entries):
    load_kernels()
    monkeypatch.setattr(instances, "MOST_BLOCK_ENTRIES", entries)
    monkeypatch.setattr(instances, "RUN_ENTRIES", 2500)
    monkeypatch.setattr(model_costs, "MOST_KEPT_MARGINS", 0)
    for seed in range(30):
        problem = random_plan(seed, 6)
        assert_profit(solved(problem), best_plan(problem), seed)


@pytest.mark.parametrize("value", [np.nan, 1e100])
@pytest.mark.parametrize(
    "steps", [(), ("local search", "whole blocks"), ("local search", "whole blocks", "master")], ids=" and ".join
)
@pytest.mark.slow
def test_smoothing_that_runs_wild_costs_time_but_not_exactness(without, monkeypatch, value, steps):
    without("listing", *steps)
    monkeypatch.setattr(smoothing, "clear_market", lambda _, market, *__: market.price.fill(value))
    for seed in range(25):
        problem = random_problem(seed, 6)
        assert_profit(solved(problem), best_profit(problem), seed)


@pytest.mark.parametrize("value", [np.nan, 1e9, -3.0])
@pytest.mark.slow
def test_a_master_that_runs_wild_costs_time_but_not_exactness(without, monkeypatch, value):
    without("local search", "listing", "root")
    generate, spoilt = master.generate, []

    def with_a_spoilt_basis(pool, *rest):
        spoilt.append(pool.program.inverse[:, ::3].fill(value))
        generate(pool, *rest)

    monkeypatch.setattr(master, "generate", with_a_spoilt_basis)
    for seed in range(20):
        problem = random_plan(seed, 5).change(capacitated=True)
        assert_profit(solved(problem), best_plan(problem), seed)
    assert len(spoilt) > 20


@pytest.mark.parametrize(("method", "size", "count"), [("fast", 6, 40), ("direct", 4, 15)])
@pytest.mark.parametrize("far", [1e9, 1e15])
@pytest.mark.slow
def test_a_huge_distance_for_no_road(method, size, count, far):
    proven = 0
    for seed in range(count):
        problem = random_problem(seed, size)
        distance = problem.network.distance
        distance = np.where((np.random.default_rng(seed).random(distance.shape) < 0.25) & (distance > 0), far, distance)
        problem = Problem.of(replace(problem.network, distance=distance), problem.settings)
        result, best = Result.of(problem, run(problem, method=method)), best_profit(problem)
        if result.proven:
            assert (result.design is None) == (best is None), seed
        if result.design:
            assert result.bound >= best - 1e-7 * result.design.scale, seed
        proven += result.proven
    assert proven == count or far > 1e9


@MODELS
@pytest.mark.slow
def test_direct_method_matches_enumeration(make, best):
    for seed in range(30):
        problem = make(seed, 3 + seed % 2)
        assert_profit(solved(problem, method="direct"), best(problem), seed)


@pytest.mark.slow
def test_listing_and_branching_agree_beyond_enumeration(without):
    problems = [*(random_problem(seed, 12) for seed in range(20)), *(random_plan(seed, 9) for seed in range(20))]
    expected = [solved(problem).profit for problem in problems]
    without("listing")
    for seed, problem in enumerate(problems):
        assert_profit(solved(problem), expected[seed], seed)


@pytest.mark.parametrize("name", ["theta", "omega", "gamma", "b", "capacitated"])
@pytest.mark.slow
def test_profit_never_rises(name):
    values = {"theta": (0, 0.004, 0.03), "omega": (0, 0.7, 1.3, 3), "gamma": (0, 1.5, 30), "b": (0, 0.4, 1)}
    for seed in range(30):
        results = [solved(random_problem(seed, 8).change(**{name: v})) for v in values.get(name, (False, True))]
        line = [result.profit if result.design else -np.inf for result in results]
        slack = 1e-7 * max((result.design.scale for result in results if result.design), default=0)
        assert all(later <= earlier + slack for earlier, later in itertools.pairwise(line)), seed


def test_node_order_does_not_matter():
    for seed in range(40):
        problem = random_problem(seed, 9)
        network, order = problem.network, np.random.default_rng(seed).permutation(9)
        shuffled = replace(
            network,
            names=tuple(network.names[i] for i in order),
            **{
                name: getattr(network, name)[order]
                for name in ("coordinates", "price", "fixed_cost", "capacity", "candidate")
            },
            **{
                name: getattr(network, name)[..., order, :][..., order]
                for name in ("flow", "distance", "time", "exposure")
            },
        )
        assert_profit(solved(Problem.of(shuffled, problem.settings)), solved(problem).profit, seed)


@pytest.mark.parametrize(
    ("make", "earn"), [(random_problem, profits), (random_problem, plan_profits), (random_plan, plan_profits)]
)
def test_evaluator_matches_the_definitions(make, earn):
    for seed in range(60):
        problem = make(seed, 5)
        designs = list(every_design(problem))[::7]
        for hub_of, expected in zip(designs, earn(problem, designs), strict=True):
            design = price(problem, hub_of)
            assert design.feasible == (expected > -np.inf), seed
            if design.feasible:
                assert design.profit == pytest.approx(expected, abs=1e-9 * design.scale), seed


def test_a_mix_of_moves_overstates_no_design_and_hides_less_of_the_rivals():
    raised = 0
    for seed in range(60):
        problem = random_plan(seed, 4).change(b=0.2, omega=9, exposure="split")
        designs = sorted((price(problem, each) for each in every_design(problem)), key=lambda design: -design.profit)
        first, slack = designs[0].worst_move, 1e-10 * max(design.scale for design in designs)
        move = hardest_move(designs[:8], first)
        assert all(cost_at(design, move) <= -design.profit + slack for design in designs), seed
        before, after = (min(cost_at(design, each) for design in designs[:8]) for each in (first, move))
        assert after >= before - slack, seed
        raised += after > before + slack
    assert raised > 0


def test_a_changed_problem_inherits_nothing_that_the_change_affects():
    changes = {
        "theta": 0.013, "omega": 0.37, "gamma": 2.25, "b": 0.21, "headroom": 0.8, "capacitated": True, "hubs": "free",
        "exposure": "full", "price": 77, "direct_trucks": False, "direct_cost": 0.7, "truckload": 3, "dwell": 9,
        "handling_cost": 5, "max_time": 40, "growth": 1.3, "load": "handled", "open": (), "close": (),
    }  # fmt: skip
    assert set(changes) == set(Settings.__dataclass_fields__)
    for seed in range(12):
        problem = random_plan(seed, 5).change(b=0.2, exposure="split")
        hub_of = list(every_design(problem))[-1]
        assert price(problem, hub_of).protected_loads is not None
        for name, value in changes.items():
            changed = problem.change(**{name: value})
            ours, fresh = price(changed, hub_of), price(Problem.of(problem.network, changed.settings), hub_of)
            assert ours.profit == fresh.profit, (seed, name)
            assert ours.protected_loads.tolist() == fresh.protected_loads.tolist(), (seed, name)


@pytest.mark.parametrize("make", [random_problem, random_plan])
def test_hubs_drawn_by_lot_keep_to_the_count_and_the_pins(make):
    for seed in range(40):
        problem = make(seed, 7)
        instance = Instance(problem)
        if instance.settled(allowed := instance.options()) is None:
            continue
        shares = np.random.default_rng(seed).random(allowed.shape) ** 8 * allowed
        search = LocalSearch(instance, Incumbent(problem, Watch()))
        hubs = instance.columns.node[search.drawn(shares / shares.sum(axis=1, keepdims=True))]
        assert len(set(hubs)) == len(hubs) == (problem.hubs or len(hubs)), seed
        assert set(np.flatnonzero(problem.must_open)) <= set(hubs), seed


@pytest.mark.parametrize("make", [random_problem, random_plan])
@pytest.mark.slow
def test_no_bound_or_reduction_cuts_off_a_better_design(make):
    """From an arbitrary point, demand move and cutoff, which the search itself would rarely choose."""
    checked, nodes = 0, np.arange(5)
    for seed in range(120):
        problem, random = make(seed, 5), np.random.default_rng(seed)
        instance, designs = Instance(problem), np.array(list(every_design(problem)))
        costs = -plan_profits(problem, designs)
        settled = instance.settled(instance.options())
        if settled is None:
            assert np.isinf(costs).all()
            continue
        designs, costs = designs[np.isfinite(costs)], costs[np.isfinite(costs)]
        if len(costs) < 2:
            continue
        incumbent, allowed = Incumbent(problem, Watch()), settled[0]
        assert incumbent.bound <= costs.min() <= costs.max() < incumbent.cutoff
        slack = 1e-9 * incumbent.offer(designs[random.integers(len(designs))]).scale
        designs = np.array([instance.columns_of(price(problem, each)) for each in designs])
        first = Branch.root(instance, incumbent, allowed).cost
        assert (first[nodes, designs].sum(axis=1) <= costs + slack).all(), seed
        cut = additive_cost(instance, incumbent, allowed, random.random(allowed.shape))
        assert (cut[nodes, designs].sum(axis=1) <= costs + slack).all(), seed

        cutoff, weights = np.quantile(costs, 0.2) + 2 * slack, instance.weights(random.random(allowed.shape), allowed)
        relaxation = Relaxation(instance, allowed, cut, np.where(allowed, cut, np.inf).min(axis=1), weights)
        relaxation.ascend(cutoff, int(random.integers(1, 80)))
        smoother = smoothing.Smoothing(relaxation, incumbent, incumbent.scale, widest=seed % 4)
        smoothed = smoother.advance(instance, allowed, weights, incumbent.scale * random.random(), 2)[0]
        assert (smoothed[nodes, designs].sum(axis=1) <= costs + slack).all(), seed
        bound, left = relaxation.reduce(cutoff)
        assert bound <= costs.min() + slack, seed
        assert left.allowed[nodes, designs[costs < cutoff - slack]].all(), seed
        checked += 1
    assert checked > 50


@pytest.mark.slow
def test_masters_never_overstate_a_design_and_splits_lose_none():
    """Down a random path, with a cutoff that leaves many designs. Each must be in exactly one part of each split."""
    checked, with_quotas, nodes = 0, 0, np.arange(5)
    for seed in range(150):
        problem, random = random_plan(seed, 5).change(capacitated=True), np.random.default_rng(seed)
        instance, designs = Instance(problem), np.array(list(every_design(problem)))
        costs = -plan_profits(problem, designs)
        designs, costs = designs[np.isfinite(costs)], costs[np.isfinite(costs)]
        if not instance.limited or len(costs) < 10:
            continue
        incumbent = Incumbent(problem, Watch())
        scale = incumbent.offer(designs[costs.argmax()]).scale
        designs = np.array([instance.columns_of(price(problem, each)) for each in designs])
        built = (designs[:, instance.columns.node] == np.arange(instance.width)).astype(float)
        branch = Branch.root(instance, incumbent, instance.settled(instance.options())[0])
        branch.blend_in_cut(instance, incumbent, 1.0)
        inside = np.ones(len(costs), dtype=bool)
        while inside.sum() > 1:
            branch.blend_in_weights(instance, 1.0)
            branch.follow_master(instance, incumbent, 0.01 * scale)
            assert (branch.cost[nodes, designs[inside]].sum(axis=1) <= costs[inside] + 1e-8 * scale).all(), seed
            relaxation = Relaxation(instance, branch.allowed, branch.cost, branch.mu, branch.weights)
            assert relaxation.reduce(np.inf, slack=0.01 * scale)[0] <= costs[inside].min() + 1e-8 * scale, seed
            checked, with_quotas = checked + 1, with_quotas + bool(branch.legacy.quotas)
            branch.narrow(branch.allowed, random.random(branch.allowed.shape) ** 4, 1.0)
            parts = Splitter(instance).parts(branch)
            held = [
                part.allowed[nodes, designs].all(axis=1)
                & np.all([built @ quota.counts >= quota.least for quota in part.legacy.quotas], axis=0)
                for part in parts
            ]
            assert (np.sum(held, axis=0) == inside).all(), seed
            branch, inside = max(zip(parts, held, strict=True), key=lambda both: both[1].sum() * random.random())
    assert checked > 200
    assert with_quotas > 50


@pytest.mark.parametrize("make", [random_problem, random_plan])
def test_load_kernels_match_the_evaluator(make):
    for seed in range(100):
        problem, random = make(seed, 7).change(capacitated=True), np.random.default_rng(seed)
        instance = Instance(problem)
        weights = instance.weights(random.random((7, instance.width)), np.ones((7, instance.width), dtype=bool))
        for column in np.flatnonzero(np.isfinite(instance.columns.limit)):
            hub = instance.columns.node[column]
            hub_of = np.where(random.random(7) < 0.6, hub, np.arange(7))
            design = price(problem, hub_of)
            need = design.protected_loads[design.hub_nodes == hub][0]
            assert overload(instance.room, 0.0, hub, hub_of) == pytest.approx(need, rel=1e-9), seed
            assert weights[column, hub_of == hub].sum() <= need * (1 + 1e-12), seed


@pytest.mark.parametrize("slack", [-1e9, np.nan])
def test_packing_ends_whatever_its_slack(slack):
    """No time limit can stop a kernel. A sibling's design can turn a branch's gap negative while it is at work."""
    for seed in range(40):
        instance = Instance(random_problem(seed, 7).change(capacitated=True, gamma=2.5))
        allowed, random = instance.options(), np.random.default_rng(seed)
        cost, weights = random.random(allowed.shape), instance.weights(random.random(allowed.shape), allowed)
        relaxation = Relaxation(instance, allowed, cost, np.ones(7), weights)
        assert relaxation.reduce(np.inf, slack)[0] <= relaxation.reduce(np.inf)[0] + 1e-9, seed


@MODELS
def test_a_branch_ends_once_the_cutoff_has_fallen_below_its_bound(without, make, best):
    without("local search", "listing", "root")
    for seed in range(25):
        problem = make(seed, 6)
        if best(problem) is not None:
            instance, incumbent = Instance(problem), Incumbent(problem, Watch(60))
            incumbent.offer(run(problem).hub_of)
            branch = Branch.root(instance, incumbent, instance.settled(instance.options())[0])
            branch.bound = incumbent.cutoff + 0.01 * incumbent.scale
            assert not screening.Screening(instance, incumbent).tighten(branch), seed


def test_a_load_fits_at_some_level_wherever_it_fits_and_hardly_anywhere_else():
    checked = 0
    for seed in range(150):
        problem = random_plan(seed, 7).change(capacitated=True, headroom=0)
        instance, inside = Instance(problem), np.random.default_rng(seed).random(7) < 0.6
        room, pairs = instance.room, instance.model.pairs
        if len(room.levels):
            loads = room.levels + room.by_level[inside].sum(axis=0)
            if len(room.shared):
                loads -= room.shared_by_level[inside[pairs.place] & inside[pairs.neighbour]].sum(axis=0) / 2
            need = overload(room, 0.0, 1, inside.astype(np.int64))
            assert need - 0.04 * room.need <= loads.min() <= need * (1 + 1e-12) + 1e-12 * room.need, seed
            checked += 1
    assert checked > 50


@pytest.mark.slow
def test_a_split_that_fits_nowhere_is_no_design():
    refused = 0
    for seed in range(120):
        problem = random_plan(seed, 6)
        size = Size("One", problem.loads.mean.sum() * (0.45 + seed % 7 / 10), 1.0)
        network = replace(problem.network, sizes=[size], candidate=np.ones(6, dtype=bool))
        problem = Problem.of(
            network, Settings(hubs=2 + seed % 2, capacitated=True, open=(), close=()).over(problem.settings)
        )
        instance = Instance(problem)
        if instance.limited:
            assert splits_nowhere(instance) == (best_plan(problem) is None), seed
            refused += splits_nowhere(instance)
    assert 20 < refused < 100
