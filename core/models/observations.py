"""Values observed at places, and the models that permute them."""

from __future__ import annotations

import copy
import math
from abc import abstractmethod
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..areas import column
from ..errors import is_whole, require
from .bernoulli import MOST_PEOPLE
from .counts import ratio
from .model import Model

M = TypeVar("M", bound="ValueModel")

SHUFFLES_PER_DRAW = 8
"""About how many observations can be shuffled in the time of one hypergeometric draw."""


class ValueModel(Model):
    """Rows of `count` observations of `value` at position `area`, kept as a table of areas by
    distinct values."""

    _scores: np.ndarray

    def __init__(
        self,
        area: ArrayLike,
        value: ArrayLike,
        count: ArrayLike | None = None,
        *,
        n_areas: int | None = None,
    ) -> None:
        values = column(value, "value")
        places = column(area, "area", len(values))
        counts = np.ones(len(values)) if count is None else column(count, "count", len(values))
        require(np.isfinite(values).all(), "Every value must be a finite number.")
        for numbers, name in ((places, "area"), (counts, "count")):
            whole = np.isfinite(numbers).all() and not np.any((numbers < 0) | (numbers % 1 != 0))
            require(whole, f"`{name}` must hold whole numbers from 0.")
        n_areas = int(places.max()) + 1 if n_areas is None else n_areas
        require(is_whole(n_areas, places.max() + 1), "`n_areas` must exceed every `area`.")
        self._count = float(counts.sum())
        require(
            3 <= self._count <= MOST_PEOPLE,
            f"There are {self._count:,.0f} observations, and this model takes from 3 to a "
            "billion. Check the count field and the selection.",
        )
        seen = counts > 0
        self.values, kinds = np.unique(values[seen], return_inverse=True)
        self._refuse_values()
        self._table = sparse.csr_matrix(
            (counts[seen], (places[seen].astype(np.int64), kinds)), (n_areas, len(self.values))
        )
        self.sizes = self._table @ np.ones(len(self.values))
        self._totals = self._table.T @ np.ones(n_areas)
        # Subtracting a value from the middle of the data is exact, whatever their offset.
        self._origin = float(self.values[np.searchsorted(np.cumsum(self._totals), self._count / 2)])
        self._shifted = self.values - self._origin
        self._set_up()

    def _refuse_values(self) -> None:
        require(
            len(self.values) > 1,
            "Every observation has the same value or category, so no place can differ. "
            "Choose a field that varies.",
        )

    @abstractmethod
    def _set_up(self) -> None:
        """Set `terms`, and `_scores`: what each distinct value adds to each channel."""

    def observed(self) -> np.ndarray:
        return np.asarray(self._table @ self._scores)

    def reordered(self: M, order: np.ndarray) -> M:
        other = copy.copy(self)
        other._table, other.sizes = self._table[order], self.sizes[order]
        return other

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        tabulate = SHUFFLES_PER_DRAW * len(self.sizes) * (len(self.values) - 1) < self._count
        return self._tables(rng, count) if tabulate else self._shuffles(rng, count)

    def _tables(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Deal each value's observations among the places that are still free."""
        data = np.zeros((count, len(self.sizes), self._scores.shape[1]))
        for sums in data:
            free = self.sizes.astype(np.int64)
            for total, scores in zip(self._totals[:-1], self._scores):
                dealt = rng.multivariate_hypergeometric(free, int(total))
                free -= dealt
                sums += np.outer(dealt, scores)
            sums += np.outer(free, self._scores[-1])
        return data

    def _shuffles(self, rng: np.random.Generator, count: int) -> np.ndarray:
        data = np.zeros((count, len(self.sizes), self._scores.shape[1]))
        kinds = np.repeat(np.arange(len(self.values)), self._totals.astype(np.int64))
        used = np.flatnonzero(self.sizes)
        starts = (np.cumsum(self.sizes) - self.sizes)[used].astype(np.int64)
        for sums in data:
            rng.shuffle(kinds)
            sums[used] = np.add.reduceat(self._scores.take(kinds, axis=0), starts)
        return data

    def _inside(self, members: np.ndarray) -> np.ndarray:
        """How many observations of each distinct value the areas hold."""
        return np.asarray(self._table[members].T @ np.ones(len(members)))

    def _moments(self, counts: np.ndarray) -> tuple[float, float]:
        """The mean less the origin, and the sum of squares about the mean."""
        mean = float(counts @ self._shifted / counts.sum())
        return mean, float(counts @ (self._shifted - mean) ** 2)

    def _means_and_spreads(self, inside: np.ndarray) -> dict[str, float]:
        figures = {"n_obs": float(inside.sum())}
        for side, counts in (("in", inside), ("out", self._totals - inside)):
            mean, squares = self._moments(counts)
            freedom = counts.sum() - 1
            figures[f"mean_{side}"] = self._origin + mean
            figures[f"sd_{side}"] = math.sqrt(squares / freedom) if freedom else math.nan
        return figures

    def area_figures(self) -> dict[str, np.ndarray]:
        means = self._origin + ratio(self._table @ self._shifted, self.sizes)
        return {"n_obs": self.sizes, "area_mean": means}

    def _standardised(self, scores: np.ndarray) -> tuple[np.ndarray, float]:
        """Scores of the distinct values with mean 0 and variance 1, and their former spread."""
        centred = scores - self._totals @ scores / self._count
        largest = np.abs(centred).max() or 1.0
        spread = largest * math.sqrt(self._totals @ (centred / largest) ** 2 / self._count)
        return centred / (spread or 1.0), spread
