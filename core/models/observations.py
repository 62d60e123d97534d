"""The base of the models of values, whose replicates permute the observations."""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..areas import column
from ..errors import is_whole, require
from .bernoulli import MOST_PEOPLE
from .counts import ratio
from .model import Model, statistic

SHUFFLES_PER_DRAW = 8
"""About how many observations can be shuffled in the time of one hypergeometric draw."""


class ValueModel(Model):
    """A model of values that are observed in areas. An area's size is its observations.

    A subclass must implement `set_up`, and register the kernel `statistic` for the class of its
    terms. It then works with circles and ellipses, and through `DatedValues` in time. It may
    override `check_values`, `summary` and `area_figures`, and register a `screen` to be faster.

    Attributes:
        values: The distinct values, in rising order.
        shifted: The same less `origin`, a median, so that a large offset costs no precision.
        table: The number of observations, as a sparse matrix of areas by distinct values.
        totals: The observations of each distinct value, which add up to `n_observations`.
        scores: What one observation adds to each channel, as distinct values by channels.
    """

    scores: np.ndarray
    area_attributes: tuple[str, ...] = ("sizes", "table")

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
        self.n_observations = float(counts.sum())
        require(
            3 <= self.n_observations <= MOST_PEOPLE,
            f"There are {self.n_observations:,.0f} observations, and this model takes from 3 to a "
            "billion. Check the count field and the selection.",
        )
        seen = counts > 0
        self.values, codes = np.unique(values[seen], return_inverse=True)
        self.check_values()
        self.table = sparse.csr_matrix(
            (counts[seen], (places[seen].astype(np.int64), codes)), (n_areas, len(self.values))
        )
        self.sizes = self.table @ np.ones(len(self.values))
        self.totals = self.table.T @ np.ones(n_areas)
        middle = np.searchsorted(np.cumsum(self.totals), self.n_observations / 2)
        self.origin = float(self.values[middle])
        self.shifted = self.values - self.origin
        self.set_up()

    def check_values(self) -> None:
        """Raise an `InputError` if the model cannot take these `values`."""
        require(
            len(self.values) > 1,
            "Every observation has the same value or category, so no place can differ. "
            "Choose a field that varies.",
        )

    @abstractmethod
    def set_up(self) -> None:
        """Set `scores` and `terms`. The other attributes are ready."""

    def observed(self) -> np.ndarray:
        return np.asarray(self.table @ self.scores)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        draws = len(self.sizes) * (len(self.values) - 1)
        fill = self._deal if SHUFFLES_PER_DRAW * draws < self.n_observations else self._shuffle
        data = np.zeros((count, len(self.sizes), self.scores.shape[1]))
        fill(rng, data)
        return data

    def _deal(self, rng: np.random.Generator, data: np.ndarray) -> None:
        """Share out each value's observations among the areas' places that are still free."""
        for sums in data:
            free = self.sizes.astype(np.int64)
            for total, scores in zip(self.totals[:-1], self.scores):
                dealt = rng.multivariate_hypergeometric(free, int(total))
                free -= dealt
                sums += np.outer(dealt, scores)
            sums += np.outer(free, self.scores[-1])

    def _shuffle(self, rng: np.random.Generator, data: np.ndarray) -> None:
        codes = np.repeat(np.arange(len(self.values)), self.totals.astype(np.int64))
        used = np.flatnonzero(self.sizes)
        starts = (np.cumsum(self.sizes) - self.sizes)[used].astype(np.int64)
        for sums in data:
            rng.shuffle(codes)
            sums[used] = np.add.reduceat(self.scores.take(codes, axis=0), starts)

    def counts_in(self, members: np.ndarray) -> np.ndarray:
        """How many observations of each distinct value the areas hold."""
        return np.asarray(self.table[members].T @ np.ones(len(members)))

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self.counts_in(members)
        llr = statistic(self.terms, inside.sum(), inside @ self.scores, sign, 0.0)
        return {**self.summary(inside), "llr": llr}

    def summary(self, inside: np.ndarray) -> dict[str, float]:
        """What to report of a cluster besides its LLR, given its `counts_in`."""
        figures = {"n_obs": float(inside.sum())}
        for side, counts in (("in", inside), ("out", self.totals - inside)):
            mean = float(counts @ self.shifted / counts.sum())
            squares, freedom = counts @ (self.shifted - mean) ** 2, counts.sum() - 1
            figures[f"mean_{side}"] = self.origin + mean
            figures[f"sd_{side}"] = math.sqrt(squares / freedom) if freedom else math.nan
        return figures

    def area_figures(self) -> dict[str, np.ndarray]:
        means = self.origin + ratio(self.table @ self.shifted, self.sizes)
        return {"n_obs": self.sizes, "area_mean": means}

    def standardised(self, scores: np.ndarray) -> tuple[np.ndarray, float]:
        """These scores scaled to mean 0 and variance 1, and their former standard deviation."""
        centred = scores - self.totals @ scores / self.n_observations
        largest = np.abs(centred).max() or 1.0
        spread = largest * math.sqrt(self.totals @ (centred / largest) ** 2 / self.n_observations)
        return centred / (spread or 1.0), spread
