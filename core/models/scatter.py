"""Scattering a fixed number of cases among the areas."""

from typing import Any

import numpy as np

from .. import jit

CASES_PER_DRAW = 10
"""About how many cases can be placed one by one in the time of one binomial draw."""


def scatter(rng: np.random.Generator, total: int, weights: np.ndarray, count: int) -> np.ndarray:
    """Multinomial data sets, as replicates by areas by one channel."""
    data = np.zeros((count, len(weights), 1))
    if total > CASES_PER_DRAW * len(weights):
        # numpy gives the last area whatever rounding leaves over, so that must not be empty.
        inhabited = np.flatnonzero(weights)
        data[:, inhabited, 0] = rng.multinomial(total, weights[inhabited] / weights.sum(), count)
        return data
    ends = np.cumsum(weights)
    guide = np.empty(4 * len(weights) + 1, np.uint32)
    jit.engine().entry(place)(rng.random((count, total)), ends / ends[-1], guide, data)
    return data


def _numpy_place(uniforms: Any, ends: Any, guide: Any, data: Any) -> None:
    for own, counts in zip(uniforms, data):
        counts[:, 0] = np.bincount(np.searchsorted(ends, own, "right"), minlength=len(ends))


@jit.interpreted_as(_numpy_place)
def place(uniforms: Any, ends: Any, guide: Any, data: Any) -> None:
    """Count each number in the first area whose stretch of (0, 1) ends above it.

    The guide holds, for each equal slice of (0, 1), the first area that ends in it or later.
    """
    slices = len(guide) - 1
    area = 0
    for piece in range(slices + 1):
        while int(ends[area] * slices) < piece:
            area += 1
        guide[piece] = area
    for row in range(len(data)):
        for uniform in uniforms[row]:
            area = guide[np.uint32(uniform * slices)]
            area += ends[area] <= uniform  # The usual step, without a branch to mispredict.
            while ends[area] <= uniform:
                area += 1
            data[row, area, 0] += 1.0
