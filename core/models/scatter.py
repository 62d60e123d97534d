"""Scattering a fixed number of cases among the areas."""

from typing import Any

import numpy as np

from .. import jit

CASES_PER_BINOMIAL = 10
"""About how many cases can be placed one by one in the time of one binomial draw."""
UNIFORMS_AT_ONCE = 32_000


def scatter(rng: np.random.Generator, total: int, weights: np.ndarray, count: int) -> np.ndarray:
    """Multinomial data sets, as replicates by areas by one channel."""
    data = np.zeros((count, len(weights), 1))
    if total > CASES_PER_BINOMIAL * len(weights):
        # numpy gives the last area whatever rounding leaves over, so that must not be empty.
        inhabited = np.flatnonzero(weights)
        data[:, inhabited, 0] = rng.multinomial(total, weights[inhabited] / weights.sum(), count)
        return data
    ends = np.cumsum(weights)
    ends = ends / ends[-1]
    guide = guide_to(ends)
    kernel, step = jit.engine().entry(place), max(1, UNIFORMS_AT_ONCE // max(total, 1))
    uniforms = np.empty((min(step, count), total))
    for start in range(0, count, step):
        some = data[start : start + step]
        kernel(rng.random(out=uniforms[: len(some)]), ends, guide, some)
    return data


def guide_to(ends: np.ndarray) -> np.ndarray:
    """A guide table: for each equal slice of (0, 1), the first area that ends in it or later."""
    slices = 4 * len(ends)
    tally = np.bincount((ends * slices).astype(np.intp) + 1, minlength=slices + 2)
    return np.cumsum(tally[:-1]).astype(np.uint32)


def _numpy_place(uniforms: Any, ends: Any, guide: Any, data: Any) -> None:
    areas = guide[(uniforms * (len(guide) - 1)).astype(np.intp)].astype(np.intp)
    beyond = ends[areas] <= uniforms
    areas[beyond] = np.searchsorted(ends, uniforms[beyond], "right")
    areas += len(ends) * np.arange(len(data))[:, None]
    data[:] = np.bincount(areas.ravel(), minlength=data.size).reshape(data.shape)


@jit.interpreted_as(_numpy_place)
def place(uniforms: Any, ends: Any, guide: Any, data: Any) -> None:
    """Add a case for each uniform number, to the first area whose interval ends above it."""
    slices = len(guide) - 1
    for row in range(len(data)):
        for uniform in uniforms[row]:
            area = guide[np.uint32(uniform * slices)]
            area += ends[area] <= uniform  # The usual step, without a branch to mispredict.
            while ends[area] <= uniform:
                area += 1
            data[row, area, 0] += 1.0
