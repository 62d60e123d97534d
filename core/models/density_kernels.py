"""The density ratio model's three statistics."""

import math
from typing import Any, NamedTuple

from ..jit import inline, kernel
from .logistic import CONVERGED, UNFINISHED, Pool, Sums, Triple, fit, information
from .model import HIGH, cases_in, statistic

STATISTICS = ("lr", "chi1", "chi2")
RATIO, CHI1, WALD = range(3)

LEAST_SEPARATED = 5
"""A tilt of two terms separates any few values that lie close together, which is common by chance.
The ratio then looks like strong evidence, so a separated window smaller than this is not tested."""


class DensityTerms(NamedTuple):
    """Scores have mean 0 and variance 1, and are uncorrelated. The first is the value itself."""

    pool: Pool
    coarse: Pool
    observations: float
    least: float
    statistic: int
    cases_per_size: float
    cases_per_sum: float


@kernel
def fit_window(
    terms: DensityTerms, window: Triple, precision: float, best: float
) -> tuple[float, Triple, Sums, int]:
    """As `fit`, but with the LLR first. An LLR of at most `best` may be given as 0."""
    size, rest = window[0], terms.observations - window[0]
    null = size * math.log(size / terms.observations) + rest * math.log(rest / terms.observations)
    theta = math.log(size / rest), 0.0, 0.0
    if len(terms.coarse.counts) < len(terms.pool.counts):
        # Merging values can only raise the likelihood (Jensen), and gives a start near the end.
        value, rough, sums, status = fit(terms.coarse, window, theta, 1e-4, 0.0)
        if status == CONVERGED:
            if value - null + 1e-6 <= best:
                return 0.0, rough, sums, UNFINISHED
            theta = rough
    value, theta, sums, status = fit(terms.pool, window, theta, precision, math.inf)
    return min(max(value - null, 0.0), -null), theta, sums, status


@inline
def _score_bound(terms: DensityTerms, window: Triple) -> float:
    """An upper bound on the LLR that needs no exponential, or infinity if there is none.

    Give each observation a probability of being inside, such that the window's sums are as
    expected. The LLR is the least divergence of any such probabilities from equal ones.
    Probabilities that are linear in the scores qualify if they stay between 0 and 1, and their
    divergence is at most their chi-square distance.
    """
    share = window[0] / terms.observations
    pool = terms.coarse
    m11 = m12 = m22 = 0.0
    for value in range(len(pool.counts)):
        m11 += pool.counts[value] * pool.first[value] * pool.first[value]
        m12 += pool.counts[value] * pool.first[value] * pool.second[value]
        m22 += pool.counts[value] * pool.second[value] * pool.second[value]
    m22 = m22 or 1.0
    slope1 = (window[1] * m22 - window[2] * m12) / (m11 * m22 - m12 * m12)
    slope2 = (window[2] - m12 * slope1) / m22
    for value in range(len(pool.counts)):
        if not 0.0 <= share + slope1 * pool.first[value] + slope2 * pool.second[value] <= 1.0:
            return math.inf
    return (slope1 * window[1] + slope2 * window[2]) / (share * (1.0 - share))


@inline
def _chi1(terms: DensityTerms, window: Triple, theta: Triple) -> float:
    """Wen and Kedem's equation 7, with the variance of β·h outside from their equation 6."""
    pool = terms.pool
    total = first = second = 0.0
    for value in range(len(pool.counts)):
        tilt = theta[1] * pool.first[value] + theta[2] * pool.second[value]
        outside = pool.counts[value] / (1.0 + math.exp(min(theta[0] + tilt, 700.0)))
        total, first, second = total + outside, first + outside * tilt, second + outside * tilt**2
    variance = second / total - (first / total) ** 2
    return window[0] * (1.0 - window[0] / terms.observations) * variance


@inline
def _wald(theta: Triple, sums: Sums) -> float:
    i11, i12, i22 = information(sums)
    return i11 * theta[1] ** 2 + 2.0 * i12 * theta[1] * theta[2] + i22 * theta[2] ** 2


@statistic.register(DensityTerms)
def _statistic(terms: DensityTerms, size: float, sums: Any, sign: int, best: float) -> float:
    if size < terms.least or size > terms.observations - terms.least:
        return math.nan
    # A window whose mean is that of the rest may still differ in spread. It counts as high.
    if (sums[0] > -1e-12 * size) != (sign == HIGH):
        return 0.0
    window = size, float(sums[0]), float(sums[1]) if len(sums) > 1 else 0.0
    if terms.statistic == RATIO:
        if best > 0.0 and 2.0 * _score_bound(terms, window) <= best:
            return 0.0
        llr, _, _, status = fit_window(terms, window, 3e-3, 0.5 * best)
        fewer = min(size, terms.observations - size)
        if status != CONVERGED and len(sums) > 1 and fewer < LEAST_SEPARATED:
            return math.nan
        return 2.0 * llr if llr > 1e-10 else 0.0
    _, theta, fitted, status = fit_window(terms, window, 1e-7, 0.0)
    if status != CONVERGED:
        return math.nan
    value = _chi1(terms, window, theta) if terms.statistic == CHI1 else _wald(theta, fitted)
    return value if value > 1e-10 else 0.0


@cases_in.register(DensityTerms)
def _cases_in(terms: DensityTerms, size: float, sums: Any) -> float:
    return terms.cases_per_size * size + terms.cases_per_sum * sums[0]
