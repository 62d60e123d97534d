"""Centres that are given: a focused test around one site, or around each of several."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, Callable

import numpy as np

from .. import sphere
from ..areas import Areas, points_of
from ..errors import require
from ..run import Run
from .by_rows import RowRanker
from .geo_shapes import GeoShape, check_latitudes, geo_shape
from .interface import SITE, Ranker, Ranking
from .network import Network
from .segments import in_space, lengths

KEPT_DISTANCES = 2_000_000
"""A ranker keeps the distances from lines and polygons, up to this many."""


class Sites(Ranking):
    """Centre the windows on given sites alone. Pass it to circles or ellipses as `ranking`.

    Choose the sites before you look at the cases, or the p-values are too small. A cluster's
    figure `site` is the position of its site, and its `centre` is the area nearest to that site.

    Args:
        shapes: Each site, in the areas' coordinates. It is a point (x, y), a list of a line's
            vertices, or any geometry as in GeoJSON or shapely. Distance is to its nearest point,
            and is 0 inside a polygon.
        network: A `Network` along which to measure, or None for straight distances.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> found = scan(areas, model, Circular(ranking=Sites([(-2, 0)]))).clusters[0]
        >>> found.areas, found.figures["site"], found.figures["radius"]
        ((0, 1), 0, 3.0)
    """

    def __init__(self, shapes: Iterable[Any], network: Network | None = None) -> None:
        self.shapes = [geo_shape(one, f"Site {number}") for number, one in enumerate(shapes)]
        require(self.shapes, "There are no sites. Give at least one.")
        require(isinstance(network, (Network, type(None))), "`network` must be a `Network`.")
        self.network = network

    def ranker(self, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
        vertices = np.concatenate([path for shape in self.shapes for path in shape.paths])
        check_latitudes(vertices, areas.degrees, "the sites")
        if self.network is not None:
            return self.network.ranker_from(self.shapes, areas, run)
        return SiteRanker(self.shapes, areas, partial(in_space, degrees=areas.degrees), run)


class SiteRanker(RowRanker):
    """`placed` takes coordinates to the points between which distance is measured."""

    def __init__(
        self,
        shapes: list[GeoShape],
        areas: Areas,
        placed: Callable[[np.ndarray], np.ndarray],
        run: Run,
        ground: SiteRanker | None = None,
    ) -> None:
        self._shapes, self._areas, self._placed, self._run = shapes, areas, placed, run
        self._ground = ground
        self._xy = np.column_stack([areas.x, areas.y])
        self._points = placed(self._xy)
        self._firsts = placed(np.array([shape.paths[0][0] for shape in shapes]))
        self._kept: dict[int, np.ndarray] = {}
        self.centres, self.n_areas = np.full(len(shapes), SITE), len(areas)
        self.rounding = 1e-14 * float(np.abs(points_of(areas)).max())

    def distances(self, centres: np.ndarray, count: int) -> np.ndarray:
        return np.array([self._row(centre) for centre in centres.tolist()])

    def _row(self, centre: int) -> np.ndarray:
        if self._shapes[centre].is_point:
            return lengths(self._firsts[centre], self._points)
        if (row := self._kept.get(centre)) is None:
            row = self._from_shape(centre, self._xy)
            if len(self._kept) * self.n_areas < KEPT_DISTANCES:
                self._kept[centre] = row
        return row

    def _from_shape(self, centre: int, xy: np.ndarray) -> np.ndarray:
        shape = self._shapes[centre]
        gaps = shape.segments(self._placed).nearest(self._placed(xy), self._run).gap
        return np.where(shape.covers(xy, self._areas.degrees), 0.0, gaps)

    def apart(self, centre: int, other: int) -> float:
        if self._shapes[centre].is_point and self._shapes[other].is_point:
            return float(lengths(self._firsts[centre], self._firsts[other]))
        return min(
            float(self._from_shape(one, np.concatenate(self._shapes[two].paths)).min())
            for one, two in ((centre, other), (other, centre))
        )

    def within(self, centres: Any, near: Any, distances: Any, radius: float | None) -> np.ndarray:
        if self._ground is None or radius is None:
            return super().within(centres, near, distances, radius)
        # As for other ellipses, a radius limits the straight distance.
        straight = np.take_along_axis(self._ground.distances(centres, self.n_areas), near, axis=1)
        reached = np.logical_and.accumulate(straight <= self.widened(radius), axis=1)
        return np.count_nonzero(reached, axis=1)

    def stretched(self, matrix: np.ndarray) -> Ranker:
        plane = sphere.LocalPlane(self._points) if self._areas.degrees else None

        def placed(xy: np.ndarray) -> np.ndarray:
            flat = plane.project(in_space(xy, True)) if plane else xy - self._xy[0]
            return np.asarray(flat @ matrix)

        return SiteRanker(self._shapes, self._areas, placed, self._run, self)
