"""Areas in order of distance from a centre, a few centres at a time."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..jit import inline, interpreted_as
from ..models.base import TIE
from ..run import Run

CELLS_AT_ONCE = 400_000
"""Distances held by one task. It bounds memory, and the wait for a cancelled task."""


class Nearest:
    def __init__(self, points: np.ndarray, run: Run, magnitude: float) -> None:
        """`magnitude` is that of the coordinates as given, whose rounding distances inherit."""
        self.points = points
        self._run = run
        self._rounding = 1e-14 * magnitude

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points)

    def width_for(self, count: int) -> int:
        """How many areas `rank` will list for `count`: past a point, sorting all is quicker."""
        return count if 12 * count < len(self.points) else len(self.points)

    def rank(self, centres: range, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Each centre's `width_for(count)` nearest areas, and their distances."""
        origins = self.points[centres.start : centres.stop]
        if self.width_for(count) < len(self.points):
            distances, areas = self._tree.query(origins, np.arange(1, count + 1))
            return areas.astype(np.int32), distances
        distances = cdist(origins, self.points)
        areas = np.empty(distances.shape, np.int32)
        keys = distances.astype(np.float32).view(np.uint32)
        spare = np.empty((2, len(self.points)), np.int64), np.empty((4, 256), np.int32)
        ranked = np.empty_like(distances)
        self._run.engine.entry(sort_rows)(distances, keys, areas, ranked, *spare)
        return areas, ranked

    def steps(self, distances: np.ndarray) -> np.ndarray:
        """Where a ranked area is nearer than the next. The last is so only if it is the last."""
        steps = np.empty(distances.shape, bool)
        np.greater(distances[:, 1:], self.widened(distances[:, :-1]), out=steps[:, :-1])
        steps[:, -1] = distances.shape[1] == len(self.points)
        return steps

    def widened(self, distance: Any) -> Any:
        """The largest distance that is the same as this one."""
        return distance * (1 + TIE) + self._rounding


def _numpy_sort(distances: Any, keys: Any, areas: Any, ranked: Any, *spare: Any) -> None:
    areas[:] = np.argsort(distances, axis=1, kind="stable")
    ranked[:] = np.take_along_axis(distances, areas, axis=1)


@interpreted_as(_numpy_sort)
def sort_rows(distances: Any, keys: Any, areas: Any, ranked: Any, items: Any, tally: Any) -> None:
    """A radix sort on the distances' 32-bit roundings, which takes a fifth of numpy's time."""
    for row in range(len(distances)):
        _radix_sort(keys[row], items, tally)
        # Insertion settles distances that round to the same key.
        for place in range(distances.shape[1]):
            area = items[0, place] & 0xFFFFFFFF
            distance = distances[row, area]
            to = place
            while to > 0 and ranked[row, to - 1] > distance:
                ranked[row, to], areas[row, to] = ranked[row, to - 1], areas[row, to - 1]
                to -= 1
            ranked[row, to], areas[row, to] = distance, area


@inline
def _radix_sort(keys: Any, items: Any, tally: Any) -> None:
    """Leave key << 32 | area, in rising order, in items[0]."""
    for digit in range(4):
        for value in range(256):
            tally[digit, value] = 0
    for area in range(len(keys)):
        key = np.int64(keys[area])
        items[0, area] = key << 32 | area
        for digit in range(4):
            tally[digit, key >> 8 * digit & 255] += 1
    for digit in range(4):
        before = 0
        for value in range(256):
            before, tally[digit, value] = before + tally[digit, value], before
        source, target = items[digit & 1], items[1 - (digit & 1)]
        for place in range(len(keys)):
            value = source[place] >> 32 + 8 * digit & 255
            target[np.uint32(tally[digit, value])] = source[place]
            tally[digit, value] += 1
