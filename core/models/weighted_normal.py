"""The weighted normal model (Huang and others 2009)."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..areas import column
from ..errors import counted, require
from .counts import deviance, llr_of, ratio
from .exponential import MARGIN, PENALTY
from .model import screen, statistic, two_sums
from .normal import LEAST_OBSERVATIONS, Normal, NormalTerms, llr_explaining

WEIGHTED_SUM, WEIGHT = 0, 1
"""The channels: the standardised values times their weights, and the weights."""
MOST_WEIGHT_RATIO = 1e9


class WeightedTerms(NamedTuple):
    """As `NormalTerms`. The weights are scaled so that they add up to the observations too.
    `sizes` is each area's observations, of which a flexible window needs two."""

    observations: float
    total: float
    spread: float
    sizes: np.ndarray


class WeightedNormal(Normal):
    """The normal model for measurements that are not equally precise, such as areas' averages.

    Replicates move each value together with its weight. Means and standard deviations are weighted.

    Args:
        area: The position of each row's area.
        value: Each row's measurement.
        count: How many such observations each row stands for. The default is 1.
        weight: Each row's precision, such as the size of its sample or the inverse of its variance.
            Only the ratios of the weights matter.
        n_areas: The number of areas, needed only if the last ones have no rows.

    Example:
        >>> model = WeightedNormal([0, 0, 1], [2.0, 6.0, 9.0], weight=[3, 1, 2])
        >>> model.area_figures()["area_mean"].round(1).tolist()
        [3.0, 9.0]
    """

    area_attributes = (*Normal.area_attributes, "area_weights")

    def __init__(
        self,
        area: ArrayLike,
        value: ArrayLike,
        count: ArrayLike | None = None,
        *,
        weight: ArrayLike,
        n_areas: int | None = None,
    ) -> None:
        values = column(value, "value")
        weights = column(weight, "weight", len(values))
        require(np.isfinite(values).all(), "Every value must be a finite number.")
        bad = np.count_nonzero(~(np.isfinite(weights) & (weights > 0)))
        require(
            not bad,
            f"{counted(bad, 'weight is', 'weights are')} not above 0. A weight says how precise a "
            "value is, as the size of its sample does. Correct these, or leave their rows out.",
        )
        # The base class permutes single numbers, so it is given the number of each distinct pair.
        self._pairs, pair = np.unique(
            np.column_stack([values, weights]), return_inverse=True, axis=0
        )
        super().__init__(area, pair.ravel(), count, n_areas=n_areas)

    def check_values(self) -> None:
        """Puts the pairs' values in place of their numbers first. A value may then repeat."""
        self.values, self.value_weights = self._pairs[self.values.astype(np.int64)].T
        require(
            self.values[0] < self.values[-1],
            "Every observation has the same value, so no place can differ. Choose a field that "
            "varies.",
        )
        require(
            self.value_weights.max() <= MOST_WEIGHT_RATIO * self.value_weights.min(),
            "The largest weight is over a billion times the smallest. Check the weights, or leave "
            "out the rows whose weight is next to nothing.",
        )

    def set_up(self) -> None:
        count, relative = self.n_observations, self.value_weights / self.value_weights.max()
        self._weights = weights = relative * (count / (self.totals @ relative))
        centred = self.shifted - (self.totals * weights) @ self.shifted / count
        centred /= np.abs(centred).max()
        centred /= math.sqrt((self.totals * weights) @ centred**2 / count)
        self.scores = np.column_stack([weights * centred, weights])
        self.area_weights = self.table @ weights
        self.terms = WeightedTerms(count, count, 1.0, self.sizes)

    def reordered(self, order: np.ndarray) -> WeightedNormal:
        other = super().reordered(order)
        other.terms = self.terms._replace(sizes=other.sizes)
        return other

    def summary(self, inside: np.ndarray) -> dict[str, float]:
        figures = {"n_obs": float(inside.sum())}
        for side, counts in (("in", inside), ("out", self.totals - inside)):
            weights, count = counts * self._weights, counts.sum()
            mean = float(np.average(self.shifted, weights=weights))
            squares = count * np.average((self.shifted - mean) ** 2, weights=weights)
            figures[f"mean_{side}"] = self.origin + mean
            figures[f"sd_{side}"] = math.sqrt(squares / (count - 1)) if count > 1 else math.nan
        return figures

    def area_figures(self) -> dict[str, np.ndarray]:
        means = ratio(self.table @ (self._weights * self.shifted), self.area_weights)
        return {"n_obs": self.sizes, "area_mean": self.origin + means}


@statistic.register(WeightedTerms)
def _statistic(terms: WeightedTerms, size: float, sums: Any, sign: int, best: float) -> float:
    if size < LEAST_OBSERVATIONS or size >= terms.observations:
        return math.nan
    weighted, both = sums[WEIGHTED_SUM], sums[WEIGHT] * (terms.total - sums[WEIGHT])
    if not (sign * weighted > 1e-12 * sums[WEIGHT] and both > 0.0):
        return 0.0
    return llr_explaining(terms, weighted * weighted / both)


deviance.register(WeightedTerms, deviance.dispatch(NormalTerms))
llr_of.register(WeightedTerms, llr_of.dispatch(NormalTerms))


@two_sums.register(WeightedTerms)
def _two_sums(terms: WeightedTerms, size: Any, sums: Any) -> tuple[Any, Any]:
    return sums[WEIGHT], sums[WEIGHTED_SUM]


@screen.register(WeightedTerms)
def _screen(
    terms: WeightedTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """The normal screen at the window's mean weight, which is its size, plus a penalty.

    If the weight inside, or outside, falls short of its mean by a share x, the curvature grows by
    at most 1/(1 - x). The penalty covers that, as it does in the exponential model.
    """
    if size < LEAST_OBSERVATIONS or size >= terms.observations:
        return 0.0, 0.0, 0.0
    if channel == WEIGHT:
        return size, PENALTY * cap / (terms.total - size) ** 2, PENALTY * cap / size**2
    plain = NormalTerms(terms.observations, terms.total, terms.spread)
    _, above, below = screen(plain, size, channel, direction, cap)
    return 0.0, (1.0 + MARGIN) * above, (1.0 + MARGIN) * below
