"""The normal model (Kulldorff, Huang and Konty 2009), for measurements."""

import math
from typing import Any, NamedTuple

import numpy as np

from .base import HIGH, LOW, cases_in, screen, statistic
from .observations import ValueModel

LEAST_RESIDUAL = 1e-12
"""A window that explains all variance has an infinite ratio. It gets this residual share."""


class NormalTerms(NamedTuple):
    observations: float


class Normal(ValueModel):
    """Finds places with a high or low mean. Row i is `count[i]` observations (1 by default) of
    `value[i]` in the area at position `area[i]`."""

    def _set_up(self) -> None:
        self._scores = self._standardised(self._shifted)[0][:, None]
        self.terms = NormalTerms(self._count)

    def _figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self._inside(members)
        llr = _statistic(self.terms, inside.sum(), inside @ self._scores, sign, 0.0)
        return {**self._means_and_spreads(inside), "llr": llr}


@statistic.register(NormalTerms)
def _statistic(terms: NormalTerms, size: float, sums: Any, sign: int, bar: float) -> float:
    if size < 2.0 or size >= terms.observations:
        return math.nan
    if not sign * sums[0] > 1e-12 * size:
        return 0.0
    explained = sums[0] * sums[0] / (size * (terms.observations - size))
    return -0.5 * terms.observations * math.log1p(-min(explained, 1.0 - LEAST_RESIDUAL))


@cases_in.register(NormalTerms)
def _cases_in(terms: NormalTerms, size: float, sums: Any) -> float:
    return size


@screen.register(NormalTerms)
def _screen(
    terms: NormalTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    if size < 2.0 or size >= terms.observations:
        return 0.0, 0.0, 0.0
    # The LLR is convex in the explained share, so up to the cap it lies below this chord.
    slope = cap / -math.expm1(-2.0 * cap / terms.observations)
    curvature = slope / (size * (terms.observations - size))
    return 0.0, 0.0 if direction == LOW else curvature, 0.0 if direction == HIGH else curvature
