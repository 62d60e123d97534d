"""Sorts all areas by their distance from a point."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..jit import inline, interpreted_as


class SortSpace(NamedTuple):
    """Working arrays for one row. `bits` views `rounded`. A key has two digits of `digit` bits."""

    squares: np.ndarray
    rounded: np.ndarray
    bits: np.ndarray
    items: np.ndarray
    tally: np.ndarray
    digit: int


def new_sort_space(n_areas: int) -> SortSpace:
    digit, rounded = min(max(n_areas.bit_length(), 6), 11), np.empty(n_areas, np.float32)
    items, tally = np.empty((2, n_areas), np.int64), np.empty((2, 1 << digit), np.uint32)
    return SortSpace(np.empty(n_areas), rounded, rounded.view(np.int32), items, tally, digit)


def _numpy_sort(axes: Any, origins: Any, areas: Any, ranked: Any, space: SortSpace) -> None:
    distances = cdist(origins, axes.T)
    areas[:] = np.argsort(distances, axis=1, kind="stable")[:, : areas.shape[1]]
    ranked[:] = np.take_along_axis(distances, areas, axis=1)


@interpreted_as(_numpy_sort)
def sort_rows(axes: Any, origins: Any, areas: Any, ranked: Any, space: SortSpace) -> None:
    """A radix sort on rough distances, which takes a tenth of numpy's time."""
    squares = space.squares
    for row in range(len(origins)):
        for area in range(len(squares)):
            squares[area] = 0.0
        for axis in range(len(axes)):
            along, origin = axes[axis], origins[row, axis]
            for area in range(len(squares)):
                squares[area] += (along[area] - origin) ** 2
        items, own, distances = space.items[0], areas[row], ranked[row]
        end, farthest = len(own) - 1, 0.0
        # Insertion settles distances that have the same key.
        for place in range(_radix_sort(space, len(own))):
            item = np.uint32(items[place])
            distance = math.sqrt(squares[item])
            if place <= end or distance < distances[end]:
                to = min(place, end)
                while distance < farthest and to > 0 and distances[to - 1] > distance:
                    distances[to], own[to] = distances[to - 1], own[to - 1]
                    to -= 1
                distances[to], own[to], farthest = distance, item, max(farthest, distance)


@inline
def _radix_sort(space: SortSpace, count: int) -> int:
    """Leave at least `count` areas in the low half of items[0], by rising key. Returns how many.

    A float's bits rise with it. The key is their leading part, over the top 32 powers of two.
    """
    bits, items, spare = space.bits, space.items[0], space.items[1]
    low, high = space.tally[0], space.tally[1]
    for area in range(len(bits)):
        space.rounded[area] = space.squares[area]
    top = np.int32(0)
    for area in range(len(bits)):
        top = max(top, bits[area])
    least, coarse, mask = top - (1 << 28) + 1, 28 - 2 * space.digit, len(low) - 1
    for value in range(len(low)):
        low[value] = high[value] = 0
    for area in range(len(bits)):
        key = max(bits[area] - least, 0) >> coarse
        items[area] = (key >> space.digit) << 48 | (key & mask) << 32 | area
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
