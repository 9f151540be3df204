"""Distances, layouts and estimates that follow from where places are, and the bundled map outlines."""

import functools
import gzip
import json
from importlib import resources
from typing import Any

import numpy as np

from freshhub.arrays import Floats


def distances(points: Floats, geographic: bool) -> Floats:
    """Geodesic kilometres on the WGS 84 ellipsoid between (longitude, latitude) points, or else Euclidean."""
    if not geographic:
        return np.hypot(*(points[:, None] - points).transpose(2, 0, 1))
    import pyproj

    first, second = np.triu_indices(len(points), 1)
    kilometres = np.zeros((len(points), len(points)))
    ends = (*points[first].T.tolist(), *points[second].T.tolist())
    kilometres[first, second] = np.array(pyproj.Geod(ellps="WGS84").inv(*ends)[2]) / 1000
    return kilometres + kilometres.T


def lay_out(distance: Floats) -> Floats:
    """Points on a plane whose distances resemble these (classical multidimensional scaling)."""
    squares = ((distance + distance.T) / 2) ** 2
    values, vectors = np.linalg.eigh(
        (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()) / 2
    )
    points = np.zeros((len(distance), 2))
    points[:, : len(values)] = (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]
    return points * np.where(points[0] < 0, -1, 1)


def gravity_flows(supply: Floats, demand: Floats, distance: Floats) -> Floats:
    """Each place's supply, shared among the others in proportion to demand / (distance + half the mean distance)."""
    pull = demand / (distance + (distance.mean() / 2 or 1.0))
    np.fill_diagonal(pull, 0)
    pull += np.diag(~pull.any(axis=1))  # With no buyer elsewhere, the produce stays.
    return supply[:, None] * pull / pull.sum(axis=1, keepdims=True)


@functools.cache
def outlines() -> Any:
    """A GeoDataFrame of Natural Earth's countries (`kind` "land") and state borders (`kind` "border")."""
    import geopandas

    packed = (resources.files("freshhub_data") / "outlines.geojson.gz").read_bytes()
    return geopandas.GeoDataFrame.from_features(json.loads(gzip.decompress(packed)), crs=4326)


def share_on_land(points: Floats) -> float:
    """The share of (longitude, latitude) points on inhabited land, or within about 30 km of it."""
    import shapely

    land = outlines().query("kind == 'land'")
    near, _ = land.sindex.query(shapely.points(points), predicate="dwithin", distance=0.3)
    return len({index for index in near.tolist() if points[index, 1] > -60}) / len(points)
