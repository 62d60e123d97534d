"""The normal model (Kulldorff, Huang and Konty 2009), for measurements."""

import math
from typing import Any, NamedTuple

from ..jit import inline
from .counts import deviance, llr_of
from .model import HIGH, LOW, screen, statistic, two_sums
from .observations import ValueModel

LEAST_RESIDUAL = 1e-12
"""The least share of the variance that is left unexplained, which keeps the LLR finite."""
LEAST_OBSERVATIONS = 2.0


class NormalTerms(NamedTuple):
    """The flexible search reads `total`, the observations again, as it would a total of cases."""

    observations: float
    total: float
    spread: float


class Normal(ValueModel):
    """The normal model, which finds places with a high or low mean.

    Args:
        area: The position of each row's area.
        value: Each row's measurement.
        count: How many such observations each row stands for. The default is 1.
        n_areas: The number of areas, needed only if the last ones have no rows.

    Example:
        >>> Normal([0, 0, 1], [2.0, 4.0, 9.0]).area_figures()["area_mean"].tolist()
        [3.0, 9.0]
    """

    def set_up(self) -> None:
        self.scores = self.standardised(self.shifted)[0][:, None]
        self.terms = NormalTerms(self.n_observations, self.n_observations, 1.0)


@statistic.register(NormalTerms)
def _statistic(terms: NormalTerms, size: float, sums: Any, sign: int, best: float) -> float:
    if size < LEAST_OBSERVATIONS or size >= terms.observations:
        return math.nan
    if not sign * sums[0] > 1e-12 * size:
        return 0.0
    return llr_explaining(terms, sums[0] * sums[0] / (size * (terms.observations - size)))


@inline
def llr_explaining(terms: Any, explained: float) -> float:
    return -0.5 * terms.observations * math.log1p(-min(explained, 1.0 - LEAST_RESIDUAL))


@deviance.register(NormalTerms)
def _deviance(terms: NormalTerms, expected: float, excess: float) -> float:
    """The part of the between-groups sum of squares that comes from inside, or outside."""
    return excess * excess / expected if expected > 0.0 else 0.0


@llr_of.register(NormalTerms)
def _llr_of(terms: NormalTerms, deviances: float) -> float:
    return llr_explaining(terms, deviances / terms.observations)


@two_sums.register(NormalTerms)
def _two_sums(terms: NormalTerms, size: Any, sums: Any) -> tuple[Any, Any]:
    return size, sums[0]


@screen.register(NormalTerms)
def _screen(
    terms: NormalTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    if size < LEAST_OBSERVATIONS or size >= terms.observations:
        return 0.0, 0.0, 0.0
    # The LLR is convex in the explained share, so up to the cap it lies below this chord.
    slope = cap / -math.expm1(-2.0 * cap / terms.observations)
    curvature = slope / (size * (terms.observations - size))
    return 0.0, 0.0 if direction == LOW else curvature, 0.0 if direction == HIGH else curvature
