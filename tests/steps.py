"""Both models with their enumerations, and a way to switch steps of the fast method off."""

import pytest

from freshhub.solver import instance as instances
from freshhub.solver import master, screening, smoothing, tree
from freshhub.solver.crew import Crew
from freshhub.solver.local_search import LocalSearch
from freshhub.solver.run import load_kernels
from tests.networks import best_profit, random_problem
from tests.planning import best_plan, random_plan

MODELS = pytest.mark.parametrize(
    ("make", "best"), [(random_problem, best_profit), (random_plan, best_plan)], ids=["paper", "planning"]
)


def switch_off(monkeypatch, *steps):
    """So that the later steps have to do the work."""
    load_kernels()
    if "local search" in steps:
        monkeypatch.setattr(LocalSearch, "start_from", lambda *_, **__: None)
    if "listing" in steps:
        monkeypatch.setattr(screening, "finish_by_listing", lambda *_: False)
    if "root" in steps:
        monkeypatch.setattr(screening, "_AT_ROOT", screening.Effort(steps=2, pace=0.3, passes=1, span=1, progress=1))
        monkeypatch.setattr(screening, "_IN_BRANCH", screening.Effort(steps=5, pace=0.1, passes=1, span=1, progress=1))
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
