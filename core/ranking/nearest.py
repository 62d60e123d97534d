"""Areas in order of distance from a centre, a few centres at a time."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..jit import inline, interpreted_as
from ..models.model import TIE
from ..run import Run

CELLS_AT_ONCE = 400_000
"""Distances held by one task. It bounds memory, and the wait for a cancelled task."""


class Nearest:
    def __init__(self, points: np.ndarray, run: Run, magnitude: float) -> None:
        """`magnitude` is that of the coordinates as given, whose rounding distances inherit."""
        self.points = points
        self._axes = np.ascontiguousarray(points.T)
        self._run = run
        self.rounding = 1e-14 * magnitude

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points)

    def width_for(self, count: int) -> int:
        """How many areas `rank` will list for `count`: past a point, sorting all is quicker."""
        return count if 12 * count < len(self.points) else len(self.points)

    def rank(
        self, centres: Sequence[int], count: int, trim: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each centre's `width_for(count)` nearest areas, or with `trim` no more than `count`, and
        their distances."""
        origins, total = self.points[np.asarray(centres)], len(self.points)
        if self.width_for(count) < total:
            distances, areas = self._tree.query(origins, np.arange(1, count + 1))
            return areas.astype(np.int32), distances
        shape = len(origins), min(count, total) if trim else total
        areas, ranked = np.empty(shape, np.int32), np.empty(shape)
        digit, rounded = min(max(total.bit_length(), 6), 11), np.empty(total, np.float32)
        items, tally = np.empty((2, total), np.int64), np.empty((2, 1 << digit), np.uint32)
        room = Room(np.empty(total), rounded, rounded.view(np.int32), items, tally, digit)
        self._run.engine.entry(sort_rows)(self._axes, origins, areas, ranked, room)
        return areas, ranked

    def compact_order(self) -> np.ndarray:
        """The areas, such that those close together in the list are so on the map."""
        return np.asarray(self._tree.indices)

    def steps(self, distances: np.ndarray) -> np.ndarray:
        """Where a ranked area is nearer than the next. The last is so only if it is the last."""
        steps = np.empty(distances.shape, bool)
        np.greater(distances[:, 1:], self.widened(distances[:, :-1]), out=steps[:, :-1])
        steps[:, -1] = distances.shape[1] == len(self.points)
        return steps

    def widened(self, distance: Any) -> Any:
        """The largest distance that is the same as this one."""
        return distance * (1 + TIE) + self.rounding


class Room(NamedTuple):
    """To sort a row in. `bits` is a view of `rounded`. A key has two digits of `digit` bits."""

    squares: np.ndarray
    rounded: np.ndarray
    bits: np.ndarray
    items: np.ndarray
    tally: np.ndarray
    digit: int


def _numpy_sort(axes: Any, origins: Any, areas: Any, ranked: Any, room: Room) -> None:
    distances = cdist(origins, axes.T)
    areas[:] = np.argsort(distances, axis=1, kind="stable")[:, : areas.shape[1]]
    ranked[:] = np.take_along_axis(distances, areas, axis=1)


@interpreted_as(_numpy_sort)
def sort_rows(axes: Any, origins: Any, areas: Any, ranked: Any, room: Room) -> None:
    """A radix sort on rough distances, which takes a tenth of numpy's time."""
    squares = room.squares
    for row in range(len(origins)):
        for area in range(len(squares)):
            squares[area] = 0.0
        for axis in range(len(axes)):
            along, origin = axes[axis], origins[row, axis]
            for area in range(len(squares)):
                squares[area] += (along[area] - origin) ** 2
        items, own, distances = room.items[0], areas[row], ranked[row]
        end, farthest = len(own) - 1, 0.0
        # Insertion settles distances that have the same key.
        for place in range(_radix_sort(room, len(own))):
            item = np.uint32(items[place])
            distance = math.sqrt(squares[item])
            if place <= end or distance < distances[end]:
                to = min(place, end)
                while distance < farthest and to > 0 and distances[to - 1] > distance:
                    distances[to], own[to] = distances[to - 1], own[to - 1]
                    to -= 1
                distances[to], own[to], farthest = distance, item, max(farthest, distance)


@inline
def _radix_sort(room: Room, count: int) -> int:
    """Leave at least `count` areas in the low half of items[0], by rising key. Returns how many.

    A float's bits rise with it. The key is their leading part, over the top 32 powers of two.
    """
    bits, items, spare, low, high = (
        room.bits,
        room.items[0],
        room.items[1],
        room.tally[0],
        room.tally[1],
    )
    for area in range(len(bits)):
        room.rounded[area] = room.squares[area]
    top = np.int32(0)
    for area in range(len(bits)):
        top = max(top, bits[area])
    least, coarse, mask = top - (1 << 28) + 1, 28 - 2 * room.digit, len(low) - 1
    for value in range(len(low)):
        low[value] = high[value] = 0
    for area in range(len(bits)):
        key = max(bits[area] - least, 0) >> coarse
        items[area] = (key >> room.digit) << 48 | (key & mask) << 32 | area
    for item in items:
        high[np.uint16(item >> 48)] += 1
    beyond = kept = 0
    while kept < count:
        beyond, kept = beyond + 1, kept + high[beyond]
    place = np.uint32(0)
    for item in items:
        items[place] = item
        place = np.uint32(place + (item >> 48 < beyond))
    for item in items[:kept]:
        low[np.uint16(item >> 32)] += 1
    _distribute(items[:kept], spare, low, 32)
    _distribute(spare[:kept], items, high, 48)
    return kept


@inline
def _distribute(source: Any, target: Any, tally: Any, shift: int) -> None:
    before = 0
    for value in range(len(tally)):
        before, tally[value] = before + tally[value], before
    for item in source:
        digit = np.uint16(item >> shift)
        place = tally[digit]
        target[place], tally[digit] = item, place + 1
