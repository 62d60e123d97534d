"""The semiparametric density ratio model (Wen and Kedem 2009, doi:10.1186/1476-072X-8-73).

The density inside a window is that outside times exp(α + β·h(x)).
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..errors import counted, require
from ..result import Cluster
from .bernoulli import Bernoulli
from .counts import against_expected
from .density_kernels import STATISTICS, DensityTerms, fit_window
from .logistic import CONVERGED, Pool
from .model import Tested
from .observations import ValueModel

TILTS = ("x", "x,x2", "x,logx")
COARSE_VALUES = 64
FEW_OBSERVATIONS = 30


class DensityRatio(ValueModel, Tested):
    """The density ratio model, which finds places where the values' distribution differs.

    Args:
        area: The position of each row's area.
        value: Each row's measurement.
        count: How many such observations each row stands for. The default is 1.
        n_areas: The number of areas, needed only if the last ones have no rows.
        tilt: The terms of h(x), which are 'x', 'x,x2' or 'x,logx'.
        statistic: 'lr' for the likelihood ratio, 'chi1' for Wen and Kedem's χ₁, or 'chi2' for
            Wald's.

    Example:
        >>> DensityRatio([0, 0, 1, 1], [1.5, 3.0, 2.5, 6.0], tilt="x,logx").sizes.tolist()
        [2.0, 2.0]
    """

    def __init__(
        self,
        area: ArrayLike,
        value: ArrayLike,
        count: ArrayLike | None = None,
        *,
        n_areas: int | None = None,
        tilt: str = "x",
        statistic: str = "lr",
    ) -> None:
        require(tilt in TILTS, f"`tilt` must be one of {TILTS}.")
        require(statistic in STATISTICS, f"`statistic` must be one of {STATISTICS}.")
        self._tilt, self._statistic, self._counts_cases = tilt, statistic, False
        super().__init__(area, value, count, n_areas=n_areas)

    def set_up(self) -> None:
        self._set_scores(self._tilt)
        second = self.scores[:, 1] if self._terms_used == 2 else np.zeros(len(self.values))
        pool = Pool(self.totals, self.scores[:, 0].copy(), second.copy())
        self.terms = DensityTerms(
            pool,
            _coarsened(pool),
            observations=self.n_observations,
            least=self._terms_used + 1.0,
            statistic=STATISTICS.index(self._statistic),
            cases_per_size=1.0,
            cases_per_sum=0.0,
        )

    @classmethod
    def from_counts(
        cls, cases: ArrayLike, population: ArrayLike, *, tilt: str = "x", statistic: str = "lr"
    ) -> DensityRatio:
        """The model of counts, in which each case is a 1 and everyone else is a 0."""
        counts = Bernoulli(cases, population)
        areas = np.arange(len(counts.cases))
        model = cls(
            np.tile(areas, 2),
            np.repeat([1, 0], len(areas)),
            np.concatenate([counts.cases, counts.sizes - counts.cases]),
            tilt=tilt,
            statistic=statistic,
        )
        rate = counts.terms.rate
        model.terms = model.terms._replace(
            least=1.0, cases_per_size=rate, cases_per_sum=math.sqrt(rate * (1 - rate))
        )
        model._counts_cases = True
        return model

    def _set_scores(self, tilt: str) -> None:
        """Set uncorrelated scores that span h(x), and the matrix that turns their slopes into β."""
        if tilt != "x" and len(self.values) == 2:
            self.warnings = (
                "With two different values the tilt's second term adds nothing, so the tilt "
                "was reduced to x.",
            )
            tilt = "x"
        first, spread = self.standardised(self.shifted)
        self._terms_used = 1 if tilt == "x" else 2
        if tilt == "x":
            self.scores, self._to_beta = first[:, None], np.array([[1 / spread, 0]])
            return
        # `curve` is (the second term - `linear`·x) / `unit`. In this form, values with a large
        # offset keep their precision.
        if tilt == "x,x2":
            curve, linear, unit = (self.shifted / spread) ** 2, 2 * self.origin, spread**2
        else:
            require(
                self.values[0] > 0,
                f"The tilt (x, log x) needs values above 0, and the lowest is {self.values[0]:g}. "
                "Choose another tilt, or add a constant to the values.",
            )
            curve, linear, unit = _log_less_tangent(self.values, self.origin), 1 / self.origin, 1
        along = self.totals @ (curve * first) / self.n_observations
        second, second_spread = self.standardised(curve - along * first)
        self.scores = np.column_stack([first, second])
        beta2 = 1 / (second_spread * unit)
        beta1 = -along / (second_spread * spread) - linear * beta2
        self._to_beta = np.array([[1 / spread, beta1], [0, beta2]])

    def raw_p(self, statistics: np.ndarray) -> np.ndarray:
        return np.maximum(special.chdtrc(self._terms_used, statistics), np.finfo(float).tiny)

    def _window(self, inside: np.ndarray) -> tuple[float, float, float]:
        pool = self.terms.pool
        return float(inside.sum()), float(inside @ pool.first), float(inside @ pool.second)

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self.counts_in(members)
        llr, theta, _, status = fit_window(self.terms, self._window(inside), 1e-8, -1.0)
        figures = self.summary(inside)
        if self._counts_cases:
            counts = Bernoulli(self.table[:, 1].toarray().ravel(), self.sizes)
            figures = {**counts.figures(members, sign), **figures}
        for number, beta in enumerate(self._to_beta @ theta[1:], 1):
            figures[f"beta_{number}"] = float(beta) if status == CONVERGED else math.nan
        return {**figures, "llr": llr}

    def area_figures(self) -> dict[str, np.ndarray]:
        if not self._counts_cases:
            return super().area_figures()
        expected = self.sizes * self.terms.cases_per_size
        return against_expected(self.table @ self.values, expected)

    def distributions(self, areas: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The fitted probability of each of `values`, inside these areas and outside."""
        window = self._window(self.counts_in(np.asarray(areas)))
        theta = fit_window(self.terms, window, 1e-8, -1.0)[1]
        eta = theta[0] + theta[1] * self.terms.pool.first + theta[2] * self.terms.pool.second
        inside, outside = (self.totals * special.expit(sign * eta) for sign in (1, -1))
        return inside / inside.sum(), outside / outside.sum()

    def cautions(self, clusters: Sequence[Cluster], monte_carlo: bool) -> list[str]:
        cautions = []
        if separated := sum(math.isnan(cluster.figures["beta_1"]) for cluster in clusters):
            cautions.append(
                f"In {counted(separated, 'cluster')} the values are separated from those outside, "
                "as when everyone is a case. β has no finite estimate there, and is left empty."
            )
        if not monte_carlo and (
            few := sum(self._is_sparse(one.figures["n_obs"]) for one in clusters)
        ):
            cautions.append(
                f"{counted(few, 'cluster has', 'clusters have')} few observations, where "
                "chi-square p-values are too small. Use the Monte Carlo correction to be sure."
            )
        return cautions

    def _is_sparse(self, inside: float) -> bool:
        fewer = min(inside, self.n_observations - inside)
        rare = len(self.values) == 2 and fewer * self.totals.min() / self.n_observations < 5
        return bool(fewer < FEW_OBSERVATIONS or rare)


def _log_less_tangent(values: np.ndarray, origin: float) -> np.ndarray:
    """ln(x/o) - (x - o)/o, by its series where the two terms would cancel."""
    u = (values - origin) / origin
    series = u * u * (-1 / 2 + u * (1 / 3 + u * (-1 / 4 + u / 5)))
    return np.where(np.abs(u) < 1e-3, series, np.log(values / origin) - u)


def _coarsened(pool: Pool) -> Pool:
    """A smaller pool, with neighbouring values merged at their mean. The tails stay finer."""
    if len(pool.counts) <= 2 * COARSE_VALUES:
        return pool
    path = np.cumsum(np.hypot(np.diff(pool.first, prepend=0), np.diff(pool.second, prepend=0)))
    path -= path[0]
    place = path / path[-1] + np.cumsum(pool.counts) / pool.counts.sum()
    group = np.unique(np.floor(place * COARSE_VALUES / 2), return_inverse=True)[1]
    count = np.bincount(group, pool.counts)
    return Pool(count, *(np.bincount(group, pool.counts * h) / count for h in pool[1:]))
