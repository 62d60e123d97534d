"""Bounds on each centre's LLR that need no links, and the order in which centres are searched."""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...jit import interpreted_as
from ...models.counts import deviance, llr_of
from ...models.model import TIE

TINY = 1e-100
RATES = np.append(0.0, 1.3 ** np.arange(-35.0, 1.0))
"""Where the interpreter tabulates the deviance, as shares of the highest rate of gain."""


class Neighbourhoods(NamedTuple):
    """Each centre's K nearest areas and each area's links, both as ragged rows.

    Every window of a centre holds its `anchor`: the centre itself, or the area nearest to a site.
    Only the interpreter uses `columns`, which has each centre's near areas as a column, with the
    anchor first, padded with the number of areas.
    """

    anchor: Any
    near_start: Any
    near: Any
    link_start: Any
    linked: Any
    mask_bits: int
    columns: np.ndarray


class Gains(NamedTuple):
    """One data set in one direction. `bound` and `queue` have an entry for each centre, and the
    others for each area. A NaN gain keeps an area out of all windows."""

    expected: Any
    gain: Any
    own: Any
    bound: Any
    queue: Any
    slot: Any


def path_bounds(
    terms: Any, sign: int, nearby: Neighbourhoods, expected: Any, gain: np.ndarray
) -> list[list[float]]:
    """`bound_centres` without a compiler, for many data sets at once.

    Searching a centre is then so slow that the most promising fifth get a closer bound: the best
    LLR on their paths (see `hull`). The inside's deviance is its expected count times a convex
    function of its rate of gain, so chords between tabulated rates lie above it. No window has a
    higher rate than the highest of its areas.
    """
    sets, count = np.arange(len(gain)), gain.shape[1]
    sums = np.zeros((2, count + 1, len(sets)))
    sums[0, :count], sums[1, :count] = gain.T, np.broadcast_to(expected, gain.shape).T
    barred = np.isnan(sums[0])
    gain, expected = np.where(barred, 0.0, sums)
    rate = gain / (expected + TINY)
    rates = RATES * rate.max()
    table = [deviance(terms, 1.0, sign * one) for one in rates.tolist()]

    def outside(expected: np.ndarray, gain: np.ndarray) -> np.ndarray:
        return np.asarray(gain * gain / np.maximum((terms.total - expected) * terms.spread, TINY))

    each = np.stack([expected * np.interp(rate, rates, table), expected, np.maximum(gain, 0.0)], 1)
    inside, *most = reduce(np.add, (each[near] for near in nearby.columns)).swapaxes(0, 1)
    bound = np.where(barred[nearby.columns[0]], 0.0, inside + outside(*most))

    likeliest = np.argpartition(-bound, len(bound) // 5, axis=0)[: len(bound) // 5 + 1]
    order = np.argsort(-rate, axis=0)
    rank = np.empty_like(order)
    rank[order, sets] = np.arange(count + 1)[:, None]
    steps = rank[nearby.columns[:, likeliest], sets]
    steps[1:].sort(axis=0)
    cells = order[steps, sets] * len(sets) + sets
    gain, expected = np.maximum(gain.take(cells).cumsum(0), 0.0), expected.take(cells).cumsum(0)
    path = expected * np.interp(gain / (expected + TINY), rates, table) + outside(expected, gain)
    bound[likeliest, sets] = np.minimum(bound[likeliest, sets], path.max(axis=0))
    bounds: list[list[float]] = (bound.T * (1.0 + TIE)).tolist()
    if llr_of.dispatch(type(terms)) is llr_of.dispatch(object):  # The deviance is the LLR.
        return bounds
    return [[llr_of(terms, one) for one in row] for row in bounds]


def _numpy_bound_centres(terms: Any, sign: int, nearby: Neighbourhoods, gains: Gains) -> None:
    gains.bound[:] = path_bounds(terms, sign, nearby, gains.expected, np.array([gains.gain]))[0]


@interpreted_as(_numpy_bound_centres)
def bound_centres(terms: Any, sign: int, nearby: Neighbourhoods, gains: Gains) -> None:
    """A quick bound on each centre's LLR, from sums alone. All centres join the queue.

    The inside's deviance is at most the sum of those of its areas that gain. The outside's is at
    most its chi-square term, with the most that the window could gain and could expect.
    """
    for area in range(len(gains.gain)):
        gain = gains.gain[area]
        gains.own[area] = deviance(terms, gains.expected[area], sign * gain) if gain > 0.0 else 0.0
    for centre in range(len(gains.bound)):
        inside = gain = expected = 0.0
        if not math.isnan(gains.gain[nearby.anchor[centre]]):
            for place in range(nearby.near_start[centre], nearby.near_start[centre + 1]):
                area = nearby.near[place]
                inside += gains.own[area]
                gain += gains.gain[area] if gains.gain[area] > 0.0 else 0.0
                expected += gains.expected[area]
        room = (terms.total - expected) * terms.spread
        if gain > 0.0:
            inside += gain * gain / room if room > 0.0 else math.inf
        gains.bound[centre], gains.queue[centre] = llr_of(terms, inside) * (1.0 + TIE), centre


def _python_next_centre(gains: Gains, waiting: int, best: float) -> tuple[int, int]:
    """It needs no queue, since a centre that was searched has a bound of at most `best`."""
    top = max(gains.bound)
    return (gains.bound.index(top) if top > best else -1), waiting


@interpreted_as(_python_next_centre)
def next_centre(gains: Gains, waiting: int, best: float) -> tuple[int, int]:
    """The centre with the highest bound above `best` (else -1), and how many others still wait.

    The most promising centre goes first, so that its LLR rules most others out.
    """
    kept = top = 0
    for place in range(waiting):
        if gains.bound[gains.queue[place]] > best:
            gains.queue[kept] = gains.queue[place]
            if gains.bound[gains.queue[kept]] > gains.bound[gains.queue[top]]:
                top = kept
            kept += 1
    if not kept:
        return -1, 0
    centre, gains.queue[top] = np.int64(gains.queue[top]), gains.queue[kept - 1]
    return centre, kept - 1  # type: ignore[return-value]
