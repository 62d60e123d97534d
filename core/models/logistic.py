"""The logistic regression of "inside the window" on one or two scores of the value.

Its log likelihood is θ·(n, s) - Σ count·ln(1 + exp(θ·(1, h))), with n and s the window's size and
sums of scores, and the sum over all observations. So a window enters by three numbers only.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inline, interpreted_as, kernel
from ..jit.primitives import multiply_add, plus, times

Triple = tuple[float, float, float]

CONVERGED, SEPARATED, UNFINISHED = 0, 1, 2
MOST_ITERATIONS = 200
BATCH = 1000
"""A product of this many factors, each at most 2, does not overflow."""


class Pool(NamedTuple):
    """All observations: the count and the scores of each distinct value. One score may be all 0."""

    counts: np.ndarray
    first: np.ndarray
    second: np.ndarray


class Sums(NamedTuple):
    """Sums over a pool, where p is the fitted probability of being inside and w = p(1 - p)."""

    softplus: float
    p: float
    p1: float
    p2: float
    w: float
    w1: float
    w2: float
    w11: float
    w12: float
    w22: float


def _numpy_sums(pool: Pool, theta: Triple) -> Sums:
    count, first, second = pool
    eta = theta[0] + theta[1] * first + theta[2] * second
    softplus = np.logaddexp(0, eta)
    p, w = count * np.exp(eta - softplus), count * np.exp(eta - 2 * softplus)
    w1, w2 = w * first, w * second
    terms = p.sum(), p @ first, p @ second, w.sum(), w1.sum(), w2.sum()
    return Sums(*map(float, (count @ softplus, *terms, w1 @ first, w1 @ second, w2 @ second)))


@inline
def _decay(x: float) -> float:
    """exp(-x) for x >= 0, to 13 digits. Unlike the library's, it vectorises."""
    small = (x if x < 700.0 else 700.0) / -1024.0
    value = 1.0
    for power in range(15, 0, -1):
        value = multiply_add(value, small * (1.0 / power), 1.0)
    for _ in range(10):
        value *= value
    return value


@interpreted_as(_numpy_sums)
def sums_at(pool: Pool, theta: Triple) -> Sums:
    softplus = p = p1 = p2 = w = w1 = w2 = w11 = w12 = w22 = 0.0
    for start in range(0, len(pool.counts), BATCH):
        counts = pool.counts[start : start + BATCH]
        firsts, seconds = pool.first[start : start + BATCH], pool.second[start : start + BATCH]
        product, repeated = 1.0, False
        for value in range(len(counts)):
            count, first, second = counts[value], firsts[value], seconds[value]
            eta = theta[0] + theta[1] * first + theta[2] * second
            odds = _decay(abs(eta))
            softplus = plus(softplus, count * eta if eta > 0.0 else 0.0)
            # Measurements are mostly distinct, and one logarithm serves a batch of those.
            product = times(product, 1.0 if count > 1.0 else 1.0 + odds)
            repeated |= count > 1.0
            likelier = 1.0 / (1.0 + odds)
            inside = count * likelier * (1.0 if eta > 0.0 else odds)
            weight = count * likelier * likelier * odds
            p, p1, p2 = plus(p, inside), plus(p1, inside * first), plus(p2, inside * second)
            w, w1, w2 = plus(w, weight), plus(w1, weight * first), plus(w2, weight * second)
            w11 = plus(w11, weight * first * first)
            w12 = plus(w12, weight * first * second)
            w22 = plus(w22, weight * second * second)
        softplus += math.log(product)
        for value in range(len(counts) if repeated else 0):
            if counts[value] > 1.0:
                eta = theta[0] + theta[1] * firsts[value] + theta[2] * seconds[value]
                softplus += counts[value] * math.log1p(math.exp(-abs(eta)))
    return Sums(softplus, p, p1, p2, w, w1, w2, w11, w12, w22)


@inline
def information(sums: Sums) -> Triple:
    """The information about the slopes (11, 12, 22), with the intercept profiled out."""
    w = max(sums.w, 1e-300)
    return (
        sums.w11 - sums.w1 * sums.w1 / w,
        sums.w12 - sums.w1 * sums.w2 / w,
        sums.w22 - sums.w2 * sums.w2 / w,
    )


@inline
def _newton_step(sums: Sums, window: Triple) -> tuple[Triple, float]:
    """Newton's step, and the rise in likelihood that it predicts. It skips flat directions."""
    if sums.w <= 1e-300:
        return (0.0, 0.0, 0.0), 0.0
    slope0 = window[0] - sums.p
    slope1 = window[1] - sums.p1 - slope0 * sums.w1 / sums.w
    slope2 = window[2] - sums.p2 - slope0 * sums.w2 / sums.w
    i11, i12, i22 = information(sums)
    inverse11 = 1.0 / i11 if i11 > 1e-14 * sums.w11 + 1e-300 else 0.0
    rest = i22 - i12 * i12 * inverse11
    rest_slope = slope2 - i12 * inverse11 * slope1
    step2 = rest_slope / rest if rest > 1e-14 * sums.w22 + 1e-300 else 0.0
    step1 = (slope1 - i12 * step2) * inverse11
    step0 = (slope0 - sums.w1 * step1 - sums.w2 * step2) / sums.w
    return (step0, step1, step2), 0.5 * (slope0 * slope0 / sums.w + slope1 * step1 + slope2 * step2)


@inline
def _log_likelihood(sums: Sums, window: Triple, theta: Triple) -> float:
    return theta[0] * window[0] + theta[1] * window[1] + theta[2] * window[2] - sums.softplus


@inline
def _moved(theta: Triple, step: Triple, length: float) -> Triple:
    return theta[0] + length * step[0], theta[1] + length * step[1], theta[2] + length * step[2]


@kernel
def fit(
    pool: Pool, window: Triple, theta: Triple, precision: float, enough: float
) -> tuple[float, Triple, Sums, int]:
    """Newton's method from `theta`. Returns the log likelihood, θ, its sums and how it ended.

    The fit has converged when a step is shorter than `precision`. Under separation the steps stay
    long while the likelihood stops rising, at its finite limit. The fit also stops once the
    likelihood exceeds `enough`. No step lowers it, so an unfinished fit understates the evidence.
    """
    sums = sums_at(pool, theta)
    value = _log_likelihood(sums, window, theta)
    for _ in range(MOST_ITERATIONS):
        step, rise = _newton_step(sums, window)
        stride = abs(step[0]) + abs(step[1]) + abs(step[2])
        if stride < precision and rise < precision * 1e-2:
            # A short step means a maximum only if there is curvature, which separation removes.
            status = CONVERGED if _is_curved(sums) else SEPARATED
            return value + rise, _moved(theta, step, 1.0), sums, status
        if value > enough:
            break
        noise = 1e-11 + 1e-14 * abs(sums.softplus) + 1e-14 * window[0]
        if rise < noise and stride > 0.1:
            return value, theta, sums, SEPARATED
        length = min(1.0, (4.0 + abs(theta[1]) + abs(theta[2])) / stride)
        while True:
            trial = _moved(theta, step, length)
            trial_sums = sums_at(pool, trial)
            trial_value = _log_likelihood(trial_sums, window, trial)
            if trial_value >= value - noise:
                break
            length *= 0.5
            if length < 1e-9:
                return value, theta, sums, UNFINISHED
        theta, sums, value = trial, trial_sums, trial_value
    return value, theta, sums, UNFINISHED


@inline
def _is_curved(sums: Sums) -> bool:
    i11, i12, i22 = information(sums)
    if not i11 > 1e-13 * sums.w11 + 1e-300 or sums.w < 1e-6:
        return False
    return sums.w22 == 0.0 or i22 - i12 * i12 / i11 > 1e-13 * sums.w22
