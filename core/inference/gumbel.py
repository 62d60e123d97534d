"""P-values smaller than ranks can give (Abrams, Kleinman and Kulldorff 2010)."""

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
"""In the far tail, an LLR's chance falls by a factor of e for each unit, which is a scale of 1.
A much smaller scale means that the replicates are nearly equal, and tell nothing about the tail."""
MISFIT = 0.001
USED_ANYWAY = (
    "The Gumbel approximation does not fit these replicates, as happens with few cases or few "
    "windows. It was used all the same, as SaTScan uses it, so a p-value below {least:.2g} may be "
    "much too small. To be sure of one, use standard Monte Carlo p-values with more replicates."
)


class Curve(NamedTuple):
    location: float
    scale: float

    def p_value(self, statistic: float) -> float:
        rate = math.exp(min((self.location - statistic) / self.scale, 50.0))
        return max(-math.expm1(-rate), LEAST_P)


@dataclass(frozen=True)
class Gumbel(MonteCarlo):
    """Gives approximate p-values from a Gumbel curve that is fitted to the replicates' maxima.

    If the curve does not fit, as with a handful of cases, it warns and ranks as `MonteCarlo` does.

    Args:
        replicates: The number of random data sets. The curve needs at least 99.
        seed: A whole number from 0. The same seed gives the same p-values.
        any_curve: Whether to use a curve that does not fit, with a warning, as SaTScan would.

    Example:
        >>> model = Poisson([60] + [20] * 8, [100] * 9)
        >>> scan(Areas(range(9), [0] * 9), model, Circular(), Gumbel(99)).clusters[0].p_value < 1e-4
        True
    """

    any_curve: bool = False

    def _curve(self, maxima: np.ndarray) -> Curve | None:
        return by_moments(maxima) if self.any_curve else fit(maxima)

    def against(self, maxima: np.ndarray) -> Significance:
        if curve := self._curve(maxima):
            misfits = self.any_curve and not fit(maxima)
            doubts = (USED_ANYWAY.format(least=1 / (len(maxima) + 1)),) if misfits else ()
            return Significance(curve.p_value, maxima, fitted=True, limited=False, warnings=doubts)
        cause = (
            f"The Gumbel approximation needs at least {FEWEST_REPLICATES} replicates."
            if len(maxima) < FEWEST_REPLICATES
            else "The Gumbel approximation does not fit these replicates, as happens with few "
            "cases or few windows."
        )
        warning = (
            f"{cause} The p-values are ranks among the replicates instead, so none is below "
            f"{1 / (len(maxima) + 1):.2g}. For smaller ones, use more replicates."
        )
        return replace(super().against(maxima), warnings=(warning,))

    def critical(self, maxima: np.ndarray, alpha: float) -> float:
        if alpha < 1 and (curve := self._curve(maxima)):
            return max(0.0, curve.location - curve.scale * math.log(-math.log1p(-alpha)))
        return super().critical(maxima, alpha)


def by_moments(maxima: np.ndarray) -> Curve | None:
    """The curve with the maxima's mean and variance, if there are enough and they differ."""
    if len(maxima) < FEWEST_REPLICATES:
        return None
    scale = float(np.std(maxima, ddof=1)) * math.sqrt(6) / math.pi
    if not TIE * maxima.max() < scale < math.inf:
        return None
    return Curve(float(np.mean(maxima)) - np.euler_gamma * scale, scale)


def fit(maxima: np.ndarray) -> Curve | None:
    """The curve by moments, unless it would understate the maxima's tail."""
    curve = by_moments(maxima)
    if curve is None or curve.scale * (1 + 3 / math.sqrt(len(maxima))) < LEAST_SCALE:
        return None
    rising = np.sort(maxima)
    as_high = len(rising) - np.searchsorted(rising, rising * (1 - TIE))
    # The curve is rejected if more replicates reach some value than twice its p-value would allow.
    doubled = -2 * np.expm1(-np.exp(np.minimum((curve.location - rising) / curve.scale, 50.0)))
    chance = special.bdtrc(as_high - 1, len(rising), np.minimum(doubled, 1.0))
    return curve if chance.min() >= MISFIT else None
