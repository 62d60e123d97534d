"""P-values beyond the replicates' reach (Abrams, Kleinman and Kulldorff 2010)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..models.model import TIE
from .significance import MonteCarlo, Significance

LEAST_P = 1e-300
FEWEST_REPLICATES = 99
LEAST_SCALE = 0.8
"""Far out, the chance of a log likelihood ratio falls by a factor of e for each unit, which is a
scale of 1. A much steeper curve comes from replicates that huddle, and says nothing of the tail."""
MISFIT = 0.001


class Curve(NamedTuple):
    location: float
    scale: float

    def p_value(self, statistic: float) -> float:
        rate = math.exp(min((self.location - statistic) / self.scale, 50.0))
        return max(-math.expm1(-rate), LEAST_P)


@dataclass(frozen=True)
class Gumbel(MonteCarlo):
    """Reads approximate p-values off a Gumbel curve that is fitted to the replicates' maxima.

    Where the curve does not describe them, as with a handful of cases, it ranks as `MonteCarlo`
    does, with a warning.
    """

    def against(self, maxima: np.ndarray) -> Significance:
        if curve := fit(maxima):
            return Significance(curve.p_value, maxima, fitted=True)
        why = "does not fit these replicates, as happens with few cases or few windows"
        if len(maxima) < FEWEST_REPLICATES:
            why = f"needs at least {FEWEST_REPLICATES} replicates"
        warning = (
            f"The Gumbel approximation {why}. The p-values are ranks among the replicates instead, "
            f"so none is below {1 / (len(maxima) + 1):.2g}. For smaller ones, use more replicates."
        )
        return replace(super().against(maxima), warnings=(warning,))

    def critical(self, maxima: np.ndarray, alpha: float) -> float:
        if alpha < 1 and (curve := fit(maxima)):
            return max(0.0, curve.location - curve.scale * math.log(-math.log1p(-alpha)))
        return super().critical(maxima, alpha)


def fit(maxima: np.ndarray) -> Curve | None:
    """The curve with the maxima's mean and variance, unless it would understate their tail."""
    if len(maxima) < FEWEST_REPLICATES:
        return None
    scale = float(np.std(maxima, ddof=1)) * math.sqrt(6) / math.pi
    three_errors = 3 / math.sqrt(len(maxima))
    if not LEAST_SCALE <= scale * (1 + three_errors) < math.inf:
        return None
    curve = Curve(float(np.mean(maxima)) - np.euler_gamma * scale, scale)
    rising = np.sort(maxima)
    as_high = len(rising) - np.searchsorted(rising, rising * (1 - TIE))
    # Refuted if more replicates reach some value than even twice the curve's p can account for.
    doubled = -2 * np.expm1(-np.exp(np.minimum((curve.location - rising) / scale, 50.0)))
    chance = special.bdtrc(as_high - 1, len(rising), np.minimum(doubled, 1.0))
    return curve if chance.min() >= MISFIT else None
