"""The Poisson model in space and time (Kulldorff et al. 1998)."""

from __future__ import annotations

import copy
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...adjust.person_time import expectation
from ...adjust.trends import TRENDS, step_factors, weekday_of_steps
from ...errors import refuse_areas, require
from ...models.counts import count_column
from ..dated_rows import DatedRows, count_areas, place_cases
from ..durations import Durations
from ..steps import Steps
from .dated_counts import CASES_PER_DRAW, DatedCounts, refuse_fractions
from .dated_model import Entries, Sampler, entries, joined
from .terms import one_series


class DatedPoisson(DatedCounts):
    """The Poisson model of dated cases.

    Args:
        steps: The study period and its steps. Rows outside it are left out.
        cases: The cases, with their strata if the population has strata.
        population: One number for each area, or `DatedRows` of censuses, which are interpolated.
        n_areas: The number of areas, needed only if the last ones have no rows.
        trend: 'none', 'steps' to give each step its own rate, or 'loglinear' to fit a steady
            change, whose percentage a year is then in `annual_change`.
        weekdays: Whether each day of the week has its own rate.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-02")
        >>> model = DatedPoisson(steps, DatedRows([0, 1], steps.first, [2, 6]), [100, 300])
        >>> model.by_area()["expected"].round(1).tolist()
        [2.0, 6.0]
    """

    area_attributes = (*DatedCounts.area_attributes, "mean_people")

    def __init__(
        self,
        steps: Steps,
        cases: DatedRows,
        population: ArrayLike | DatedRows,
        *,
        n_areas: int | None = None,
        trend: str = "none",
        weekdays: bool = False,
    ) -> None:
        require(trend in TRENDS, "`trend` must be 'none', 'steps' or 'loglinear'.")
        weekday = weekday_of_steps(steps) if weekdays else None
        placed = place_cases(cases, steps)
        if not isinstance(population, DatedRows):
            people = count_column(population, "population", n_areas)
            population, n_areas = DatedRows(np.arange(len(people)), None, people), len(people)
        n_areas = count_areas(n_areas, cases, population)
        super().__init__(steps, placed, n_areas)
        self.rows = cases, population
        self.trend, self._stepwise = trend, trend == "steps"
        if self._stepwise:
            refuse_fractions(placed, n_areas, "cases", "choose another trend")
        weights, profiles, self.mean_people = expectation(steps, cases, placed, population, n_areas)
        self.set_expected(weights, profiles)
        self._refuse_cases_among_nobody()
        factors, self.annual_change = step_factors(
            steps, self.step_cases, self.step_expected, trend, weekday
        )
        self.set_expected(weights, profiles @ sparse.diags(factors, format="csr"))
        self.terms = one_series(self.step_cases, self.total, 1.0, stepwise=self._stepwise)
        self._whole_total = int(self.total + 0.5)
        if np.any(self.cell_cases.data % 1):
            self.warnings = (
                "Some numbers of cases are fractions. They are used as they are, and replicates "
                f"have the rounded total of {self._whole_total:,}. If the field holds rates, "
                "choose one with counts.",
            )

    def _refuse_cases_among_nobody(self) -> None:
        nobody = np.zeros(len(self.sizes), bool)
        at_times_empty = np.diff(self.weights.indptr) < self.weights.shape[1]
        for area in np.flatnonzero(at_times_empty & (np.diff(self.cell_cases.indptr) > 0)):
            expected = (self.weights[area] @ self.profiles).toarray()[0]
            nobody[area] = not expected[self.cell_cases[area].indices].all()
        refuse_areas(
            nobody,
            "cases but no population at their dates",
            "population",
            "merge these areas with a neighbour",
        )

    def null(self) -> DatedPoisson:
        if self.total == self._whole_total:
            return self
        other, whole = copy.copy(self), float(self._whole_total)
        other.terms = self.terms._replace(
            total=np.array([whole]), rate=np.array([whole / self.total])
        )
        return other

    def people_in(self, members: np.ndarray) -> float:
        return float(f"{self.mean_people[members].sum():.12g}")

    def sampler(self, durations: Durations) -> Sampler:
        """Draws the number of cases in each step first, and then their areas."""
        expected = self.step_expected
        steps = np.flatnonzero(expected)
        shares = expected[steps] / expected.sum()
        kept = steps >= durations.steps - durations.held
        if not kept.all():  # The earlier steps are drawn as one.
            steps, shares = steps[kept], np.append(shares[~kept].sum(), shares[kept])
        dense = self.held_cases(durations) > CASES_PER_DRAW * len(self.sizes) * durations.held
        place = (_ByCell if dense else _ByCase)(self.weights, self.profiles[:, steps], steps)

        def draw(rng: np.random.Generator, count: int) -> Entries:
            if self._stepwise:
                return place(rng, np.tile(self.step_cases[steps].astype(np.int64), (count, 1)))
            drawn = rng.multinomial(self._whole_total, shares / shares.sum(), count)
            return place(rng, drawn[:, len(shares) - len(steps) :].astype(np.int64))

        return draw


class _ByCell:
    """Shares out each step's cases among the areas by one multinomial draw."""

    def __init__(
        self, weights: sparse.csr_matrix, profiles: sparse.csr_matrix, steps: np.ndarray
    ) -> None:
        self._expected, self._steps = (weights @ profiles).T.tocsr().sorted_indices(), steps

    def __call__(self, rng: np.random.Generator, totals: np.ndarray) -> Entries:
        rows, sets = self._expected, np.arange(len(totals))[:, None]
        pieces = []
        for step, total, start, end in zip(self._steps, totals.T, rows.indptr, rows.indptr[1:]):
            drawn = rng.multinomial(total, rows.data[start:end] / rows.data[start:end].sum())
            pieces.append(entries(sets, rows.indices[start:end], step, 0, drawn))
        return joined(pieces)


class _ByCase:
    """Places cases one by one: it draws a profile for the case's step, then an area for that."""

    def __init__(
        self, weights: sparse.csr_matrix, profiles: sparse.csr_matrix, steps: np.ndarray
    ) -> None:
        totals = sparse.diags(np.ones(weights.shape[0]) @ weights)
        self._profile_of = _RowSampler((totals @ profiles).T) if weights.shape[1] > 1 else None
        self._area_of, self._steps = _RowSampler(weights.T), steps

    def __call__(self, rng: np.random.Generator, totals: np.ndarray) -> Entries:
        sets, step = (
            np.repeat(along.ravel(), totals.ravel()) for along in np.indices(totals.shape)
        )
        profile = self._profile_of(rng, step) if self._profile_of else np.zeros_like(step)
        return entries(sets, self._area_of(rng, profile), self._steps[step])


class _RowSampler:
    """Draws a column for each of some rows of a matrix, in proportion to the row's values."""

    def __init__(self, matrix: sparse.spmatrix) -> None:
        self._rows = rows = matrix.tocsr().sorted_indices()
        lengths, sums = np.diff(rows.indptr), rows @ np.ones(rows.shape[1])
        self._ends = np.cumsum(rows.data / np.repeat(sums, lengths))
        self._before = np.cumsum(lengths > 0) - 1
        # Rounding must not lead into another row.
        self._ends[rows.indptr[1:][lengths > 0] - 1] = self._before[lengths > 0] + 1
        self._slices = 2 ** math.ceil(math.log2(8 * lengths.mean() + 1))
        starts = np.arange(np.count_nonzero(lengths) * self._slices) / self._slices
        self._guide = np.searchsorted(self._ends, starts, "right")

    def __call__(self, rng: np.random.Generator, rows: np.ndarray) -> np.ndarray:
        """A guide table has the first column of each slice of a row, which is mostly right."""
        uniform = self._before[rows] + rng.random(len(rows)) * (1 - 1e-9)
        place = self._guide[(uniform * self._slices).astype(np.int64)]
        further = np.flatnonzero(self._ends[place] <= uniform)
        place[further] = np.searchsorted(self._ends, uniform[further], "right")
        return self._rows.indices[place]
