"""The Poisson model in space and time (Kulldorff et al. 1998)."""

from __future__ import annotations

import copy
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from ...adjust.person_time import expectation
from ...areas import column
from ...errors import refuse_areas, require
from ...models.counts import ratio
from ..dated_rows import DatedRows, count_areas, place_cases
from ..durations import Durations
from ..steps import DAYS_IN_YEAR, Steps, weekday_of_steps
from .dated_counts import CASES_PER_DRAW, DatedCounts, refuse_fractions
from .dated_model import Entries, Sampler, entries, joined
from .terms import one_series

TRENDS = ("none", "steps", "loglinear")


class DatedPoisson(DatedCounts):
    """Dated cases against a population: one number an area, or `DatedRows` of censuses.

    `trend` is 'none', 'steps' (each step has its own rate) or 'loglinear', whose fitted percentage
    is `annual_change`. With `weekdays`, each day of the week has its own rate.
    """

    annual_change: float | None = None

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
            people = column(population, "population", n_areas)
            refuse_areas(~np.isfinite(people), "no finite count", "population")
            refuse_areas(people < 0, "a negative count", "population")
            population, n_areas = DatedRows(np.arange(len(people)), None, people), len(people)
        n_areas = count_areas(n_areas, cases, population)
        super().__init__(steps, placed, n_areas)
        self.rows = cases, population
        self._stepwise = trend == "steps"
        if self._stepwise:
            refuse_fractions(placed, n_areas, "cases", "choose another trend")
        weights, profiles, self._people = expectation(steps, cases, placed, population, n_areas)
        self._expect(weights, profiles)
        self._refuse_cases_among_nobody()
        self._adjust(trend, weekday)
        self.terms = one_series(self._step_cases, self._total, 1.0, stepwise=self._stepwise)
        self._whole_total = int(self._total + 0.5)
        if np.any(self._cases.data % 1):
            self.warnings = (
                "Some numbers of cases are fractions. They are used as they are, and replicates "
                f"have the rounded total of {self._whole_total:,}. If the field holds rates, "
                "choose one with counts.",
            )

    def _refuse_cases_among_nobody(self) -> None:
        nobody = np.zeros(len(self.sizes), bool)
        at_times_empty = np.diff(self.weights.indptr) < self.weights.shape[1]
        for area in np.flatnonzero(at_times_empty & (np.diff(self._cases.indptr) > 0)):
            expected = (self.weights[area] @ self.profiles).toarray()[0]
            nobody[area] = not expected[self._cases[area].indices].all()
        refuse_areas(
            nobody,
            "cases but no population at their dates",
            "population",
            "merge these areas with a neighbour",
        )

    def _adjust(self, trend: str, weekday: np.ndarray | None) -> None:
        """Scale the steps: by the trend, and then each group of them to its own cases."""
        expected, scale = self._step_expected, np.ones(len(self.steps))
        if trend == "loglinear":
            slope = _log_linear_slope(self._step_cases, expected)
            self.annual_change = 100 * math.expm1(min(slope * DAYS_IN_YEAR / self.steps.days, 700))
            scale = _tilt(slope, expected)
        group = np.zeros(len(scale), np.int64) if weekday is None else weekday
        group = np.arange(len(scale)) if self._stepwise else group
        totals = np.bincount(group, self._step_cases), np.bincount(group, expected * scale)
        scale *= np.nan_to_num(ratio(*totals))[group]
        self._expect(self.weights, self.profiles @ sparse.diags(scale, format="csr"))

    def reordered(self, order: np.ndarray) -> DatedPoisson:
        other = super().reordered(order)
        other._people = self._people[order]
        return other

    def null(self) -> DatedPoisson:
        if self._total == self._whole_total:
            return self
        other, whole = copy.copy(self), float(self._whole_total)
        other.terms = self.terms._replace(
            total=np.array([whole]), rate=np.array([whole / self._total])
        )
        return other

    def _people_in(self, members: np.ndarray) -> dict[str, float]:
        return {"population": float(f"{self._people[members].sum():.12g}")}

    def refuse_whole_map(self) -> None:
        require(
            not self._stepwise,
            "With each step's own rate (TREND), no period of the whole map can stand out. Choose "
            "another trend, or other windows.",
        )

    def sampler(self, durations: Durations) -> Sampler:
        """First each step's cases, and then their areas."""
        expected = self._step_expected
        steps = np.flatnonzero(expected)
        shares = expected[steps] / expected.sum()
        kept = steps >= durations.steps - durations.held
        if not kept.all():  # The earlier steps are drawn as one.
            steps, shares = steps[kept], np.append(shares[~kept].sum(), shares[kept])
        dense = self._held_cases(durations) > CASES_PER_DRAW * len(self.sizes) * durations.held
        place = (_ByCell if dense else _ByCase)(self.weights, self.profiles[:, steps], steps)

        def draw(rng: np.random.Generator, count: int) -> Entries:
            if self._stepwise:
                return place(rng, np.tile(self._step_cases[steps].astype(np.int64), (count, 1)))
            drawn = rng.multinomial(self._whole_total, shares / shares.sum(), count)
            return place(rng, drawn[:, len(shares) - len(steps) :].astype(np.int64))

        return draw


class _ByCell:
    """Deals the cases of each data set and step among the areas, an area at a time."""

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
    """The same, a case at a time: its step gives it a profile, and that an area."""

    def __init__(
        self, weights: sparse.csr_matrix, profiles: sparse.csr_matrix, steps: np.ndarray
    ) -> None:
        totals = sparse.diags(np.ones(weights.shape[0]) @ weights)
        self._profile_of = _Lottery((totals @ profiles).T) if weights.shape[1] > 1 else None
        self._area_of, self._steps = _Lottery(weights.T), steps

    def __call__(self, rng: np.random.Generator, totals: np.ndarray) -> Entries:
        sets, step = (
            np.repeat(along.ravel(), totals.ravel()) for along in np.indices(totals.shape)
        )
        profile = self._profile_of(rng, step) if self._profile_of else np.zeros_like(step)
        return entries(sets, self._area_of(rng, profile), self._steps[step])


class _Lottery:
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
        """The guide has the first column of each slice of a row, which is mostly the right one."""
        lot = self._before[rows] + rng.random(len(rows)) * (1 - 1e-9)
        place = self._guide[(lot * self._slices).astype(np.int64)]
        further = np.flatnonzero(self._ends[place] <= lot)
        place[further] = np.searchsorted(self._ends, lot[further], "right")
        return self._rows.indices[place]


def _tilt(slope: float, expected: np.ndarray) -> np.ndarray:
    """exp(slope · step), to a factor that avoids overflow."""
    exponent = np.where(expected > 0, slope * np.arange(len(expected)), -np.inf)
    return np.exp(exponent - exponent.max())


def _log_linear_slope(cases: np.ndarray, expected: np.ndarray) -> float:
    """The likelihood is highest where the expected cases have the same mean step as the cases."""
    step, possible = np.arange(len(cases)), np.flatnonzero(expected)
    mean = np.average(step, weights=cases)
    require(
        cases[possible[1:]].any() and cases[possible[:-1]].any(),
        "All cases are in the first step, or all in the last, so no log-linear trend fits. "
        "Check the study period, or choose another trend.",
    )

    def gap(slope: float) -> float:
        return float(np.average(step, weights=expected * _tilt(slope, expected)) - mean)

    return float(optimize.brentq(gap, -200, 200, xtol=1e-15, maxiter=500))
