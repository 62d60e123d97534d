"""Where a centre's ranked areas form windows: within the limits, and between distances."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, interpreted_as
from ...models.model import TIE


class Limits(NamedTuple):
    """`reach` is a distance among the points of `ground`, and `rounding` as in `Nearest`."""

    sizes: np.ndarray
    most_size: float
    most_areas: int
    ground: np.ndarray
    reach: float
    rounding: float


def _numpy_close(limits: Limits, centres: Any, near: Any, distances: Any, rows: Any) -> int:
    near = near[:, : limits.most_areas]
    fits = np.cumsum(limits.sizes.take(near), axis=1) <= limits.most_size
    if limits.reach < math.inf:
        offsets = limits.ground[near] - limits.ground[centres, None]
        fits &= np.logical_and.accumulate((offsets**2).sum(axis=2) <= limits.reach**2, axis=1)
    width = near.shape[1]
    steps = np.diff(distances, append=math.inf) > distances * TIE + limits.rounding
    rows.order[:], rows.closes[:] = 0, False
    rows.order[:, :width], rows.closes[:, :width] = near, fits & steps[:, :width]
    rows.length[:] = (rows.closes * np.arange(1, rows.closes.shape[1] + 1)).max(axis=1)
    return int(fits.sum(axis=1).max())


@interpreted_as(_numpy_close)
def close_rows(limits: Limits, centres: Any, near: Any, distances: Any, rows: Any) -> int:
    """Fill the rows from ranked areas. Returns the most that any row has within the limits."""
    most, listed = 0, near.shape[1]
    for row in range(len(centres)):
        order, closes, own = rows.order[row], rows.closes[row], distances[row]
        size, fitting, length = 0.0, 0, 0
        for place in range(min(listed, limits.most_areas)):
            area = np.uint32(near[row, place])
            size += limits.sizes[area]
            if size > limits.most_size or (
                limits.reach < math.inf
                and squared_distance(limits.ground, centres[row], area) > limits.reach**2
            ):
                break
            fitting = place + 1
            step = (
                fitting == listed or own[fitting] - own[place] > own[place] * TIE + limits.rounding
            )
            order[place], closes[place], length = area, step, fitting if step else length
        for place in range(fitting, len(order)):
            order[place], closes[place] = 0, False
        rows.length[row], most = length, max(most, fitting)
    return most


@inline
def squared_distance(points: Any, one: int, other: Any) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        total += (points[one, axis] - points[other, axis]) ** 2
    return total
