"""The interface between a probability model and the searches.

A model reduces a data set to a few numbers for each area, called its *channels*, such as the area's
cases. It also gives each area a *size*, which is the same in every replicate. A window's statistic
depends only on its total size and on the total of each channel.
"""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from ..jit import generic, inline
from ..result import Cluster

M = TypeVar("M", bound="Model")

HIGH, LOW, BOTH = 1, -1, 0

TIE = 1e-9
"""Statistics, or distances, that differ by less than this share are equal but for rounding."""


class Model(ABC):
    """A probability model, with its data. Most models extend `CountModel` or `ValueModel`.

    A subclass must set `sizes`, `terms` and `area_attributes`, implement the abstract methods, and
    register the kernel `statistic` for the class of its terms. It then works with circles and
    ellipses. It may override the other methods, and register the other generic kernels here.
    """

    sizes: np.ndarray
    """Each area's population, expected cases or observations."""
    terms: Any
    """A named tuple of the constants that the kernels need. Its class selects the kernels."""
    area_attributes: tuple[str, ...] = ("sizes",)
    """The names of all attributes that have a row for each area, which `reordered` must move."""
    warnings: tuple[str, ...] = ()
    directed = True
    """False where a window can only differ from the rest, and is neither high nor low."""

    @abstractmethod
    def observed(self) -> np.ndarray:
        """The data, as areas by channels."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw `count` data sets without a cluster, as replicates by areas by channels."""

    @abstractmethod
    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        """What to report of the cluster of these areas, by field name. `llr` is required."""

    @abstractmethod
    def area_figures(self) -> dict[str, np.ndarray]:
        """What to report of each area, by field name."""

    def reordered(self: M, order: np.ndarray) -> M:
        """The same model, with its areas in this order."""
        other = copy.copy(self)
        vars(other).update({name: getattr(self, name)[order] for name in self.area_attributes})
        return other

    def sort_keys(self) -> list[np.ndarray]:
        """Columns that put areas with the same centre in an order that their data decide."""
        return [*self.observed().T, self.sizes]

    def during(self, period: tuple[int, int]) -> Model:
        """For dated data, the model whose `figures` are those of cylinders over these steps."""
        raise NotImplementedError

    def size_model(self) -> Model:
        """A spatial model with the sizes that limit a window. It is all that a family needs to make
        its windows."""
        return self

    def null(self) -> Model:
        """The model that draws and scores the replicates. It may have a rounded total."""
        return self

    def sums_fit_float32(self) -> bool:
        """Whether every sum of a channel is exact in 32 bits, which makes a search faster."""
        return False

    def restriction(self, sign: int, alpha: float) -> np.ndarray:
        """The least extreme count with which each area may enter a restricted window."""
        raise NotImplementedError

    def two_sums(self, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The kernel `two_sums` for every area of one data set, or of several."""
        return two_sums(self.terms, self.sizes, np.rollaxis(data, -1))

    def cautions(self, clusters: Sequence[Cluster], monte_carlo: bool) -> list[str]:
        """Warnings about the clusters that are reported."""
        return []


class Tested(Model):
    """A model whose statistic has a known distribution in a single window."""

    @abstractmethod
    def raw_p(self, statistics: np.ndarray) -> np.ndarray:
        """The p-value of each statistic, without allowing for the search."""


def restricted(data: np.ndarray, least: np.ndarray, sign: int) -> np.ndarray:
    """Counts with NaN in each area that falls short of its `Model.restriction`."""
    return np.where(sign * data >= sign * least[:, None], data, np.nan).astype(data.dtype)


def signs_of(direction: int) -> tuple[int, ...]:
    return (HIGH, LOW) if direction == BOTH else (direction,)


@generic
def statistic(terms: Any, size: float, sums: Any, sign: int, best: float) -> float:
    """A window's statistic, from its size and the sum of each channel.

    It is 0 if the window is not high (or low) as `sign` asks, and NaN if it cannot be tested. To
    save work, a statistic that does not exceed `best` may be given as any value up to `best`.
    """
    raise NotImplementedError


@generic
def cases_in(terms: Any, size: float, sums: Any) -> float:
    """The count that a cluster's minimum of cases applies to. The default is its size."""
    return size


@generic
def cases_toward(terms: Any, size: float, sums: Any, sign: int) -> float:
    """`cases_in`, for a model in which that count depends on whether the window is high or low."""
    return cases_in(terms, size, sums)  # type: ignore[no-any-return]


@generic
def two_sums(terms: Any, size: Any, sums: Any) -> tuple[Any, Any]:
    """An area's expected cases and its excess, for the flexible search to add up. A model that
    registers this must register `deviance` too, since `count_llr` scores the two totals."""
    raise NotImplementedError


@generic
def screen(
    terms: Any, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """A quadratic upper bound, which lets a search skip most windows: (mean, above, below).

    Let d be a channel's sum less `mean`, and k be `above` or `below` by the sign of d. The sum of
    k·d² over the channels must be at least min(statistic, cap). The default skips no window: it is
    very steep, around a mean that no sum will equal.
    """
    return -math.pi, 1e30, 1e30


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
    """A k with the same bound for -reach <= d <= 0. Pearson's d²/e is a bound for every d."""
    return 0.5 / max(expected - reach, 0.5 * expected)


@inline
def reach_of(cap: float, curvature: float) -> float:
    """The excess beyond which any quadratic of at least this curvature exceeds the cap."""
    return math.sqrt(cap / curvature)
