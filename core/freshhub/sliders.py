"""Slider ranges that suit a network's scale, and what each setting means in that network's terms."""

import math
from dataclasses import dataclass

import numpy as np

from freshhub.network import Network
from freshhub.problem import Problem
from freshhub.uncertainty import assurance
from freshhub.words import counted, number, percent

# Plain words first, symbol second.
LABELS = {
    "theta": "Spoilage (θ)",
    "omega": "Caution about profit (Ω)",
    "gamma": "Caution about capacity (Γ)",
    "b": "Demand swing (b)",
    "hubs": "Number of hubs",
}
CONTINUOUS = ("theta", "omega", "gamma", "b")
_MOST_LOST = 0.3  # on a typical trip, at the end of a fitted spoilage slider


@dataclass(frozen=True)
class Slider:
    """From 0 to `high`, or from 1 for the hub count."""

    high: float
    step: float

    def snap(self, value: float) -> float:
        return tidy(round(value / self.step) * self.step)


def tidy(value: float) -> float:
    """Without the last-digit noise that would make 3 × 0.1 a different setting from 0.3."""
    return float(f"{value:.12g}")


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    power = 10.0 ** math.floor(math.log10(value))
    return next(tidy(digit * power) for digit in (1, 2, 5, 10) if digit * power >= value * (1 - 1e-9))


def typical_time(network: Network) -> float:
    """The direct transit time between two places, averaged over the flow."""
    total = float((network.flow * network.time).sum())
    return total / float(network.flow[network.time > 0].sum()) if total else float(network.time.mean())


def slider(network: Network, name: str) -> Slider:
    if name == "hubs":
        return Slider(int(network.candidate.sum()), 1)
    high = getattr(network.ranges, name) or _fitted_end(network, name)
    default = float(np.max(getattr(network.defaults, name) or 0))
    high = max(high, default)
    return Slider(
        high, round_up(high / (40 if name in ("omega", "b") else 50)) if name != "gamma" else _gamma_step(high)
    )


def _gamma_step(high: float) -> float:
    return 0.5 if 10 <= high <= 50 else round_up(high / 100)


def _fitted_end(network: Network, name: str) -> float:
    if name == "theta":
        return min(round_up(-math.expm1(math.log1p(-_MOST_LOST) / (typical_time(network) or 1))), 0.9)
    if name == "omega":  # Past √M nothing changes.
        return math.ceil(math.sqrt(len(network.sources)) * 4) / 4
    if name == "gamma":
        return round_up(min(max(np.count_nonzero(network.flow) / 4, 1), 100))
    return 1.0


def value_of(problem: Problem, name: str) -> float | None:
    """Where a parameter stands. `None` for a free hub count, or for swings that differ by source."""
    if name == "b":
        return problem.b[0] if len(set(problem.b)) == 1 else None
    return getattr(problem, name)


def trip_loss(network: Network, theta: float) -> float:
    return -math.expm1(math.log1p(-theta) * typical_time(network))


def meaning(problem: Problem, name: str) -> str:
    if name == "theta":
        if not problem.has_prices:
            return "No prices, so spoilage costs nothing"
        return f"{percent(trip_loss(problem.network, problem.theta))} of value lost on a typical trip"
    if name == "omega":
        if problem.omega == 0:
            return "Plans for average demand"
        if problem.omega**2 >= len(problem.b):
            return "Plans for every source at its worst"
        promise = "Profit is reached" if problem.has_prices else "Cost is kept to"
        return f"{promise} with at least {math.floor(100 * assurance(problem.omega))}% probability"
    if name == "gamma":
        if not problem.limited:
            return "No effect without capacities"
        if problem.gamma == 0:
            return "Hubs are sized for average demand"
        lanes = counted(int(problem.gamma), "lane") if problem.gamma.is_integer() else f"{number(problem.gamma)} lanes"
        return f"Each hub has room for {lanes} at peak"
    share = float(problem.deviations().sum() / (problem.network.flow.sum() or 1))
    return f"A typical lane can move by ±{percent(share)}"
