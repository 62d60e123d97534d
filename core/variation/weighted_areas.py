"""The Poisson model in space, with each area weighted for extra variation."""

from __future__ import annotations

import copy
import math

import numpy as np
from scipy import special

from ..models.model import Model
from ..models.poisson import Poisson, PoissonTerms
from .varied_draws import in_parts, scatter_varied

LEAST_PARTS = 16
"""Replicates are rounded to so many parts of a case or more, which adds next to no variance."""


class WeightedAreas(Poisson):
    """A `plain` model whose cases and expected cases are multiplied by 1 / (1 + φ·expected).

    A weighted count again has a variance that equals its mean, so the Poisson LLR and all its
    searches serve. Replicates keep the weights, and are scaled to the same weighted total.
    """

    area_attributes = (*Poisson.area_attributes, "_weights")

    def __init__(self, plain: Poisson, dispersion: float) -> None:
        # Poisson's own checks are for real counts, which `plain` has passed.
        self.plain, self.dispersion = plain, dispersion
        self._weights = 1 / (1 + dispersion * plain.expected)
        self.sizes, self.sizes_name = self._weights * plain.sizes, "expected"
        self.cases = self._weights * plain.cases
        self._set_total(math.fsum(self.cases))
        self.parts = LEAST_PARTS * 2 ** max(0, math.ceil(math.log2(dispersion)))

    def _set_total(self, total: float) -> None:
        self.total, self.rate = total, total / math.fsum(self.sizes)
        self.expected = self.sizes * self.rate
        self.terms = PoissonTerms(self.total, self.rate, 1.0)

    def reordered(self, order: np.ndarray) -> WeightedAreas:
        other = super().reordered(order)
        other.plain = self.plain.reordered(order)
        return other

    def size_model(self) -> Model:
        return self.plain

    def null(self) -> WeightedAreas:
        other = copy.copy(self)
        other._set_total(round(self.total * self.parts) / self.parts)
        return other

    def sums_fit_float32(self) -> bool:
        return self.total * self.parts <= 2**24

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        totals = np.full(count, int(self.plain.total + 0.5))
        return self.weighted(scatter_varied(rng, totals, self.plain.expected, self.dispersion))

    def weighted(self, counts: np.ndarray) -> np.ndarray:
        """Data sets by areas, as a search takes them: weighted, and with this model's total."""
        values = counts * self._weights
        values *= self.total / values.sum(axis=1, keepdims=True)
        return in_parts(values, self.parts)[:, :, None]

    def cdf(self, counts: np.ndarray) -> np.ndarray:
        """Of an area's own count, which is negative binomial. So is `tail`."""
        return special.betainc(1 / self.dispersion, counts + 1, self._weights)

    def tail(self, counts: np.ndarray) -> np.ndarray:
        extra = self.dispersion * self.plain.expected
        return special.betainc(counts + 1, 1 / self.dispersion, extra * self._weights)

    def restriction(self, sign: int, alpha: float) -> np.ndarray:
        unweighted = copy.copy(self)
        # `critical` looks as far as twice the expected cases, and this tail reaches further.
        unweighted.expected = self.plain.expected * (1 + 50 * self.dispersion)
        # Half a case short of that count, since replicates are scaled and rounded.
        return (unweighted.critical(sign, alpha, mid_p=True) - sign / 2) * self._weights

    def weighted_sums(self, members: np.ndarray) -> tuple[float, float]:
        """The cases and the expected cases that the statistic of these areas rests on."""
        return math.fsum(self.cases[members]), math.fsum(self.expected[members])

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        return {**self.plain.figures(members, sign), "llr": super().figures(members, sign)["llr"]}

    def area_figures(self) -> dict[str, np.ndarray]:
        return self.plain.area_figures()
