"""A caller's points, lines and polygons as arrays of vertices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, require
from .segments import Segments

_DEPTHS = {"Point": 0, "LineString": 1, "Polygon": 2}


class GeoShape(NamedTuple):
    """`paths` are lines, the rings of polygons, and single points. `polygons` group the rings."""

    paths: list[np.ndarray]
    polygons: list[list[np.ndarray]]

    @property
    def is_point(self) -> bool:
        return len(self.paths) == 1 and len(self.paths[0]) == 1

    def segments(self, placed: Any) -> Segments:
        """Its outline, after the function `placed` has moved its vertices."""
        starts = np.concatenate([path[: max(1, len(path) - 1)] for path in self.paths])
        ends = np.concatenate([path[min(1, len(path) - 1) :] for path in self.paths])
        return Segments(placed(starts), placed(ends))

    def covers(self, xy: np.ndarray, degrees: bool) -> np.ndarray:
        """Which of these points lie inside one of its polygons."""
        inside = np.zeros(len(xy), bool)
        for rings in self.polygons:
            own = xy
            if degrees:
                own, *rings = (near_longitude(one, rings[0][0, 0]) for one in (xy, *rings))
            inside[_enclosed(rings, own)] = True
        return inside


def near_longitude(xy: np.ndarray, longitude: float) -> np.ndarray:
    """The same places, with their longitudes within 180° of this one."""
    return np.asarray(xy - np.round((xy[:, :1] - longitude) / 360) * [360, 0])


def _enclosed(rings: list[np.ndarray], xy: np.ndarray) -> np.ndarray:
    """The points from which a ray to the east crosses the rings an odd number of times."""
    near = np.flatnonzero(((xy >= rings[0].min(axis=0)) & (xy <= rings[0].max(axis=0))).all(axis=1))
    near = near[np.argsort(xy[near, 1])]
    (x, y), odd = xy[near].T, np.zeros(len(near), bool)
    for ring in rings:
        levels = np.searchsorted(y, ring[:, 1])
        for edge in np.flatnonzero(np.diff(levels)):
            (x0, y0), (x1, y1) = ring[edge : edge + 2]
            some = slice(*sorted(levels[edge : edge + 2]))
            odd[some] ^= x[some] < x0 + (y[some] - y0) * (x1 - x0) / (y1 - y0)
    return np.asarray(near[odd])


def geo_shape(given: Any, name: str) -> GeoShape:
    """Of a point (x, y), a list of a line's vertices, or a geometry as in GeoJSON or shapely."""
    shape = GeoShape([], [])
    try:
        for depth, coordinates in _parts(getattr(given, "__geo_interface__", given)):
            paths = [_vertices(one) for one in (coordinates if depth == 2 else [coordinates])]
            if depth == 2:
                paths = [np.vstack([p, p[:1]]) if (p[0] != p[-1]).any() else p for p in paths]
                shape.polygons.append(paths)
            shape.paths.extend(paths)
    except (TypeError, ValueError, LookupError):
        raise InputError(
            f"{name} must be a point (x, y), a list of such points, or a geometry as in GeoJSON or "
            "shapely, with finite coordinates."
        ) from None
    require(shape.paths, f"{name} is empty. Give it a shape, or leave it out.")
    return shape


def _parts(given: Any) -> Iterator[tuple[int, Any]]:
    """Each simple part, after 0 for a point, 1 for a line or 2 for a polygon."""
    if not isinstance(given, Mapping):
        yield np.ndim(given) - 1, given
    elif given["type"] == "GeometryCollection":
        for part in given["geometries"]:
            yield from _parts(part)
    else:
        simple, coordinates = given["type"].removeprefix("Multi"), given["coordinates"]
        parts = [coordinates] if simple == given["type"] else coordinates
        yield from ((_DEPTHS[simple], part) for part in parts if len(part))


def _vertices(coordinates: Any) -> np.ndarray:
    xy = np.array(coordinates, np.float64, ndmin=2)
    if xy.ndim != 2 or xy.shape[1] < 2 or not np.isfinite(xy[:, :2]).all():
        raise ValueError
    return xy[:, :2]


def check_latitudes(xy: np.ndarray, degrees: bool, what: str) -> None:
    require(
        not degrees or np.abs(xy[:, 1]).max() <= 90,
        f"The areas are in degrees, but {what} have a latitude beyond 90°. Give both in the same "
        "coordinates, or set each layer's true CRS.",
    )
