"""What a window family may ask of a probability model.

A model reduces a data set to a few sums an area (its channels) and gives each area a size that
is the same in every replicate. A window's statistic depends only on their totals inside it.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..jit import generic, inline
from ..result import Cluster

HIGH, LOW, BOTH = 1, -1, 0

TIE = 1e-9
"""Statistics, or distances, this close relatively are equal but for the order of their sums."""


class Model(ABC):
    sizes: np.ndarray
    """Each area's population, expected cases or observations."""
    terms: Any
    """The named tuple of constants that selects and feeds this model's generic kernels."""
    warnings: tuple[str, ...] = ()
    directed = True
    """False where a window can only differ from the rest, and is neither high nor low."""

    @abstractmethod
    def observed(self) -> np.ndarray:
        """The data, as areas by channels."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Data sets without a cluster, as replicates by areas by channels."""

    @abstractmethod
    def reordered(self, order: np.ndarray) -> Model: ...

    @abstractmethod
    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        """What to report of a cluster, `llr` among it."""

    @abstractmethod
    def area_figures(self) -> dict[str, np.ndarray]: ...

    def sort_keys(self) -> list[np.ndarray]:
        return [*self.observed().T, self.sizes]

    def during(self, period: tuple[int, int]) -> Model:
        """For dated data, the model whose `figures` are those of cylinders over these steps."""
        raise NotImplementedError

    def null(self) -> Model:
        """The model that draws and scores the replicates."""
        return self

    def sums_fit_float32(self) -> bool:
        return False

    def restriction(self, sign: int, alpha: float) -> np.ndarray:
        raise InputError("The restricted ratio needs counts: use the Poisson or Bernoulli model.")

    def two_sums(self, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each area's expectation and excess in a data set, whose totals give `count_llr`."""
        raise InputError(
            "Flexible windows take the Poisson, Bernoulli, normal or exponential model, of one "
            "outcome. Choose circles or ellipses."
        )

    def cautions(self, clusters: Sequence[Cluster], monte_carlo: bool) -> list[str]:
        """Warnings about the clusters that are reported."""
        return []


class Tested(Model):
    """A model whose statistic has a known distribution in a single window."""

    @abstractmethod
    def raw_p(self, statistics: np.ndarray) -> np.ndarray: ...


def restricted(data: np.ndarray, least: np.ndarray, sign: int) -> np.ndarray:
    """Counts with NaN in each area that falls short of its `Model.restriction`."""
    return np.where(sign * data >= sign * least[:, None], data, np.nan).astype(data.dtype)


def signs_of(direction: int) -> tuple[int, ...]:
    return (HIGH, LOW) if direction == BOTH else (direction,)


@generic
def statistic(terms: Any, size: float, sums: Any, sign: int, bar: float) -> float:
    """A window's statistic: 0 if it leans the other way, NaN if it cannot be tested.

    Any value up to `bar` may stand for a statistic that does not exceed `bar`.
    """
    raise NotImplementedError


@generic
def cases_in(terms: Any, size: float, sums: Any) -> float:
    """The count that the minimum for a high cluster applies to."""
    raise NotImplementedError


@generic
def screen(
    terms: Any, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """A quadratic that spares most windows their statistic: (mean, above, below).

    With d a channel's sum less its mean, and k `above` or `below` by the sign of d, the sum of
    k·d² over the channels must be at least min(statistic, cap).
    """
    raise NotImplementedError


@inline
def cell_deviance(expected: float, excess: float) -> float:
    """One cell's term of a count model's LLR: o·ln(o/e) - (o - e), where o = e + excess."""
    if expected <= 0.0:
        return 0.0
    ratio = excess / expected
    if ratio <= -1.0:
        return expected
    return (expected + excess) * math.log1p(ratio) - excess


@inline
def growing(expected: float) -> float:
    """A k with cell_deviance(expected, d) <= k·d² for d >= 0: its second derivative is 1/o."""
    return 0.5 / expected


@inline
def shrinking(expected: float, reach: float) -> float:
    """The same for -reach <= d <= 0. The chi-square term d²/e is a bound for every d."""
    return 0.5 / max(expected - reach, 0.5 * expected)


@inline
def reach_of(cap: float, curvature: float) -> float:
    """Past this excess a quadratic of at least this curvature is over the cap anyway."""
    return math.sqrt(cap / curvature)
