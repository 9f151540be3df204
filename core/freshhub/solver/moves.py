"""The move of demand that bounds are worked out for.

No design's worst case is cheaper than its cost at any one move, and a mix of moves is a move. The best design's own
worst one is nearly always right. But where two periods are about equally bad, a rival can look better in the one and
be worse in the other. A mix of the two then hides fewer of the rivals' costs.
"""

from collections.abc import Sequence

import numpy as np

from freshhub.arrays import Floats
from freshhub.model.design import Design

_SWEEPS = 3


def cost_at(design: Design, move: Floats) -> float:
    return -design.nominal_profit - float(design.swing @ move)


def hardest_move(designs: Sequence[Design], move: Floats) -> Floats:
    """From `move` towards each design's worst one, for as long as the cheapest of them gets dearer."""
    if len(designs) == 1:
        return designs[0].worst_move
    nominal, swings = np.array([d.nominal_profit for d in designs]), np.array([d.swing for d in designs])
    for aim in [design.worst_move for design in designs] * _SWEEPS:
        costs, slopes = -nominal - swings @ move, swings @ (move - aim)
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = ((costs[:, None] - costs) / (slopes - slopes[:, None])).ravel()
        steps = np.append([0.0, 1.0], crossings[(crossings > 0) & (crossings < 1)])
        move = move + steps[(costs + steps[:, None] * slopes).min(axis=1).argmax()] * (aim - move)
    return move
