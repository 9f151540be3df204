"""The lines of the map, as heavy as the flow that takes them."""

from collections.abc import Iterable, Sequence

import numpy as np

from freshhub.arrays import Floats, Ints
from freshhub.model.design import Design
from freshhub.present.figures.style import Shape, path_of, shape

MANY_PLACES = 80  # Beyond this, markers and lines are drawn finer.
_MOST_TRUNKS = 15
_MOST_DIRECT = 30
_MOST_LEGS = 150
_TRUNK = "rgba(130,137,150,0.52)"
_DIRECT = "rgba(150,90,200,0.75)"


class Traffic:
    """What moves where under a design. `flow` has the lanes to draw, and 0 for the others."""

    def __init__(self, design: Design, flow: Floats, points: Floats) -> None:
        lanes, self._hub_of, self._points = design.problem.lanes, np.array(design.hub_of), points
        self._origin, self._destination = lanes.origin, lanes.destination
        direct = design.trips.direct if design.problem.direct_trucks else np.zeros(len(lanes), dtype=bool)
        self._by_hub, self._direct = flow * ~direct, flow * direct

    @property
    def through_hubs(self) -> Floats:
        """What each place sends and receives by way of its hub."""
        ends, size = (self._origin, self._destination), len(self._points)
        return np.add(*(np.bincount(end, self._by_hub, size) for end in ends), dtype=float)

    def trunks(self) -> list[Shape]:
        ends = self._hub_of[self._origin], self._hub_of[self._destination]
        return self._weighted(*ends, self._by_hub, _MOST_TRUNKS, "Trunk line", (1, 2, 3.5, 6), color=_TRUNK)

    def direct_lanes(self, most: int = _MOST_DIRECT) -> list[Shape]:
        ends = self._origin, self._destination
        return self._weighted(
            *ends, self._direct, most, "Direct truck", (1, 1.5, 2.2, 3), color=_DIRECT, dash="4px,3px"
        )

    def whole_routes(self, colours: Sequence[str]) -> list[Shape]:
        """For the few lanes of one place, where none need be left out."""
        return [*self.trunks(), *self.spokes(colours), *self.direct_lanes(_MOST_LEGS)]

    def spokes(self, colours: Sequence[str]) -> list[Shape]:
        """One shape for each colour and weight, because the browser's time goes by the shape."""
        widths = (1.0, 2.0, 3.5) if len(self._points) <= MANY_PLACES else (0.5, 1.1, 2.2)
        volume = self.through_hubs
        weights = np.minimum(4 * volume / (volume.max() or 1), 2).astype(int)
        classes: dict[tuple[str, int], list[tuple[int, int]]] = {}
        for i, k in enumerate(self._hub_of.tolist()):
            if i != k and volume[i]:
                classes.setdefault((colours[i], weights[i]), []).append((i, k))
        return [
            self._lines(pairs, "", color=colour, width=widths[weight]) for (colour, weight), pairs in classes.items()
        ]

    def _weighted(
        self, one: Ints, other: Ints, flow: Floats, most: int, name: str, widths: Sequence[float], **line: str
    ) -> list[Shape]:
        """The heaviest lines between two places, both ways together, in four weights."""
        size, used = len(self._points), (flow > 0) & (one != other)
        pairs, position = np.unique((np.minimum(one, other) * size + np.maximum(one, other))[used], return_inverse=True)
        sums = np.bincount(position, flow[used])
        classes: dict[int, list[tuple[int, int]]] = {}
        for pair in np.argsort(-sums)[:most]:
            classes.setdefault(round(3 * (sums[pair] / sums.max()) ** 0.6), []).append(divmod(int(pairs[pair]), size))
        name += f" (top {most})" if len(pairs) > most else ""
        return [
            self._lines(lines, name if weight == 3 else "", width=widths[weight], **line)
            for weight, lines in classes.items()
        ]

    def _lines(self, pairs: Iterable[tuple[int, int]], name: str, **line: str | float) -> Shape:
        return shape(path_of(self._points[np.array(list(pairs))].tolist()), line, name)
