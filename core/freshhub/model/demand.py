"""How demand can move: by common sources of uncertainty, or as a mix of the periods of its history.

Either way demand is  mean + move · swings,  with the move in a convex set that grows with a radius.
"""

import math
from dataclasses import dataclass

import numpy as np

from freshhub.arrays import Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """`swings` is indexed [source or period, lane]: what one full move adds to each lane."""

    mean: Floats
    swings: Floats
    from_history: bool

    def at(self, move: Floats) -> Floats:
        return np.maximum(self.mean + move @ self.swings, 0)

    def worst_move(self, effects: Floats, radius: float) -> Floats:
        """The move that minimises move · effects, along the last axis."""
        return worst_mix(effects, radius) if self.from_history else worst_move(effects, radius)

    def largest_rise(self, effects: Floats, radius: float) -> Floats:
        return (self.worst_move(-effects, radius) * effects).sum(axis=-1)

    def peaks(self, swings: Floats) -> Floats:
        """f̂: the most that each column of `swings` can exceed its mean by."""
        return np.maximum(swings.max(axis=0), 0) if self.from_history else swings.sum(axis=0)

    @property
    def widest_radius(self) -> float:
        """Beyond this the set grows no more: every source at its extreme, or any single period."""
        return math.sqrt(len(self.swings) - self.from_history)


def worst_move(swing: Floats, omega: float) -> Floats:
    """The u with ‖u‖₂ ≤ Ω and ‖u‖∞ ≤ 1 that minimises u·swing, along the last axis.

    It is |u| = min(1, level·|swing|). With the j largest entries held at 1, the radius allows
    level² = (Ω² − j) / (sum of the other squares), and the true level is the largest of these.
    """
    if swing.ndim == 1 and 0 < omega * np.abs(swing).max() <= (length := math.hypot(*swing)):  # None is held.
        return swing / length * -omega + 0.0
    largest = np.abs(swing).max(axis=-1, keepdims=True)
    size = np.abs(swing) / np.where(largest > 0, largest, 1.0)
    rest = np.cumsum(np.sort(size, axis=-1) ** 2, axis=-1)[..., ::-1]
    spare = np.maximum(omega**2 - np.arange(size.shape[-1]), 0.0)
    level = np.sqrt((spare / np.maximum(rest, 1e-200)).max(axis=-1, keepdims=True))
    return -np.sign(swing) * np.minimum(1.0, level * size) + 0.0


def worst_mix(outcomes: Floats, omega: float) -> Floats:
    """w − 1/T for the mix w of T periods, with T·Σ(w − 1/T)² ≤ Ω², that minimises w·outcomes, along the last axis.

    The weights fall linearly with the outcome over the j worst periods, as steeply as the radius allows, and are
    0 on the rest. Of the j for which no weight is negative, the one with the lowest mix is the minimiser.
    """
    periods = outcomes.shape[-1]
    spread = np.ptp(outcomes, axis=-1, keepdims=True)
    height = (outcomes - outcomes.min(axis=-1, keepdims=True)) / np.where(spread > 0, spread, 1.0)
    ranked, count = np.sort(height, axis=-1), np.arange(1, periods + 1)
    mean = np.cumsum(ranked, axis=-1) / count
    scatter = np.maximum(np.cumsum(ranked**2, axis=-1) - count * mean**2, 0)
    spare = omega**2 / periods + (1 / periods - 1 / count)
    slope = np.sqrt(np.maximum(spare, 0) / np.where(scatter > 1e-200, scatter, np.inf))
    possible = (spare >= -1e-15) & (slope * (ranked - mean) <= 1 / count + 1e-12)
    best = np.where(possible, mean - slope * scatter, np.inf).argmin(axis=-1, keepdims=True)
    centre, fall, last = (np.take_along_axis(each, best, axis=-1) for each in (mean, slope, ranked))
    weights = np.where(height <= last, np.maximum(1 / (best + 1) - fall * (height - centre), 0), 0)
    return weights / weights.sum(axis=-1, keepdims=True) - 1 / periods if omega else np.zeros_like(weights)


def assurance(omega: float) -> float:
    """The least probability that the worst-case profit is reached (the paper's eq. 11). Not for a history."""
    return 1 - math.exp(-(omega**2) / 2)
