"""The usual ranking: every area is a centre, and distance is straight, on a plane or a sphere."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .. import sphere
from ..areas import Areas, plane_of, points_of
from ..jit import inline, interpreted_as
from ..run import Run
from .interface import Ranker, Ranking
from .radix_sort import new_sort_space, sort_rows


def ranker_of(ranking: Ranking | None, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
    ranker = (
        Straight(areas, points_of(areas), run)
        if ranking is None
        else ranking.ranker(areas, order, run)
    )
    ranker.ids = areas.ids
    return ranker


class Straight(Ranker):
    """Ranks by the distance between `points`, of which each area has one."""

    def __init__(self, areas: Areas, points: np.ndarray, run: Run) -> None:
        self._areas, self._run = areas, run
        self.centres = np.arange(len(areas))
        self.points = points - points[0]
        self.rounding = 1e-14 * float(np.abs(points).max())

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points)

    @cached_property
    def _axes(self) -> np.ndarray:
        return np.ascontiguousarray(self.points.T)

    @cached_property
    def _plane(self) -> Straight:
        return Straight(self._areas, plane_of(self._areas), self._run)

    def rank(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        origins = self.points[centres]
        if not self.sorts_all(count):
            distances, near = self._tree.query(origins, np.arange(1, count + 1))
            return near.astype(np.int32), distances
        near, distances = np.empty((len(origins), count), np.int32), np.empty((len(origins), count))
        space = new_sort_space(len(self.points))
        self._run.engine.entry(sort_rows)(self._axes, origins, near, distances, space)
        return near, distances

    def within(self, centres: Any, near: Any, distances: Any, radius: float | None) -> np.ndarray:
        if radius is None:
            return np.full(len(near), near.shape[1])
        chord = sphere.chord_of(radius) if self._areas.degrees else radius
        return self._count_within(centres, near, distances, self.widened(chord))

    def _count_within(self, centres: Any, near: Any, distances: Any, reach: float) -> np.ndarray:
        return np.count_nonzero(distances <= reach, axis=1)

    def length(self, distance: float) -> float:
        return sphere.arc_of(distance) if self._areas.degrees else distance

    def stretched(self, matrix: np.ndarray) -> Ranker:
        return Stretched(self, matrix)

    def sorts_all(self, count: int) -> bool:
        return 12 * count >= len(self.points)

    def compact_order(self) -> np.ndarray:
        return np.asarray(self._tree.indices)


class Stretched(Straight):
    """Ranks by the semi-minor axis of an ellipse. A radius still limits the straight distance."""

    def __init__(self, ground: Straight, matrix: np.ndarray) -> None:
        self._areas, self._run, self.centres = ground._areas, ground._run, ground.centres
        self._ground = ground.points
        self.points, self.rounding = ground._plane.points @ matrix, ground._plane.rounding

    def _count_within(self, centres: Any, near: Any, distances: Any, reach: float) -> np.ndarray:
        counts = np.zeros(len(near), np.int64)
        self._run.engine.entry(count_leading)(self._ground, centres, near, float(reach), counts)
        return counts

    def length(self, distance: float) -> float:
        return distance


def _numpy_count_leading(points: Any, centres: Any, near: Any, reach: float, counts: Any) -> None:
    squares = ((points[near] - points[centres, None]) ** 2).sum(axis=2)
    counts[:] = np.logical_and.accumulate(squares <= reach**2, axis=1).sum(axis=1)


@interpreted_as(_numpy_count_leading)
def count_leading(points: Any, centres: Any, near: Any, reach: float, counts: Any) -> None:
    """Count the areas of each row that come before the first beyond `reach`."""
    for row in range(len(near)):
        for area in near[row]:
            if squared_distance(points, centres[row], area) > reach**2:
                break
            counts[row] += 1


@inline
def squared_distance(points: Any, one: int, other: Any) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        total += (points[one, axis] - points[other, axis]) ** 2
    return total
