"""The normal model (Kulldorff, Huang and Konty 2009), for measurements."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import inline
from .counts import deviance, llr_of
from .model import HIGH, LOW, cases_in, screen, statistic
from .observations import ValueModel

LEAST_RESIDUAL = 1e-12
"""A window that explains all variance has an infinite ratio. It gets this residual share."""


LEAST_OBSERVATIONS = 2.0


class NormalTerms(NamedTuple):
    """For the flexible search, a window's observations are its share of the `total`."""

    observations: float
    total: float
    spread: float


class Normal(ValueModel):
    """Finds places with a high or low mean. Row i is `count[i]` observations (1 by default) of
    `value[i]` in the area at position `area[i]`."""

    def _set_up(self) -> None:
        self._scores = self._standardised(self._shifted)[0][:, None]
        self.terms = NormalTerms(self._count, self._count, 1.0)

    def two_sums(self, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.sizes, data[..., 0]

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self._inside(members)
        llr = _statistic(self.terms, inside.sum(), inside @ self._scores, sign, 0.0)
        return {**self._means_and_spreads(inside), "llr": llr}


@statistic.register(NormalTerms)
def _statistic(terms: NormalTerms, size: float, sums: Any, sign: int, bar: float) -> float:
    if size < LEAST_OBSERVATIONS or size >= terms.observations:
        return math.nan
    if not sign * sums[0] > 1e-12 * size:
        return 0.0
    return _llr_explaining(terms, sums[0] * sums[0] / (size * (terms.observations - size)))


@inline
def _llr_explaining(terms: NormalTerms, explained: float) -> float:
    return -0.5 * terms.observations * math.log1p(-min(explained, 1.0 - LEAST_RESIDUAL))


@deviance.register(NormalTerms)
def _deviance(terms: NormalTerms, expected: float, excess: float) -> float:
    """One side's part of the sum of squares between the two."""
    return excess * excess / expected if expected > 0.0 else 0.0


@llr_of.register(NormalTerms)
def _llr_of(terms: NormalTerms, deviances: float) -> float:
    return _llr_explaining(terms, deviances / terms.observations)


@cases_in.register(NormalTerms)
def _cases_in(terms: NormalTerms, size: float, sums: Any) -> float:
    return size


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
