"""The Poisson model in space and time (Kulldorff et al. 1998)."""

from __future__ import annotations

import copy

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...adjust.known_risks import KnownRisks
from ...adjust.person_time import expectation
from ...adjust.trends import TRENDS, step_factors, weekday_of_steps
from ...errors import refuse_areas, require
from ...models.counts import count_column, ratio
from ...run import spans
from ..dated_rows import DatedRows, count_areas, place_cases
from ..durations import Durations
from ..steps import Steps
from .dated_counts import CASES_PER_DRAW, DatedCounts, refuse_fractions
from .dated_model import Entries, Sampler, entries
from .poisson_draws import ByCase, ByCell
from .terms import one_series

CELLS_AT_ONCE = 2_000_000


class DatedPoisson(DatedCounts):
    """The Poisson model of dated cases.

    Args:
        steps: The study period and its steps. Rows outside it are left out.
        cases: The cases, with their strata if the population has strata.
        population: One number for each area, or `DatedRows` of censuses, which are interpolated.
        n_areas: The number of areas, needed only if the last ones have no rows.
        trend: How the rate of the whole map changes: 'none', 'steps' to give each step its own
            rate, 'loglinear' to fit a steady change, whose percentage a year is then in
            `annual_change`, 'given' for a steady change of `trend_percent`, or 'quadratic' to fit
            a log-quadratic curve. 'lagged_quadratic' applies that curve one step late, which gives
            SaTScan's results and leaves some of the trend in.
        weekdays: Whether each day of the week has its own rate.
        trend_percent: The change a year under the trend 'given'. A fall is negative.
        area_rates: Whether each area has its own rate, so that only changes over time stand out.
        keep_area_cases: Whether replicates then keep each area's cases. If not, p-values are larger
            than they need be, as under SaTScan's SpatialAdjustmentType 2.
        risks: `KnownRisks`, which multiply the expected cases before the other adjustments.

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
        trend_percent: float = 0.0,
        area_rates: bool = False,
        keep_area_cases: bool = True,
        risks: KnownRisks | None = None,
    ) -> None:
        require(trend in TRENDS, f"`trend` must be one of {TRENDS}.")
        require(trend == "given" or not trend_percent, "`trend_percent` needs the trend 'given'.")
        require(risks is None or isinstance(risks, KnownRisks), "`risks` must be `KnownRisks`.")
        weekday = weekday_of_steps(steps) if weekdays else None
        placed = place_cases(cases, steps)
        if not isinstance(population, DatedRows):
            people = count_column(population, "population", n_areas)
            population, n_areas = DatedRows(np.arange(len(people)), None, people), len(people)
        n_areas = count_areas(n_areas, cases, population)
        super().__init__(steps, placed, n_areas)
        self.rows = cases, population
        self.trend, self._stepwise = trend, trend == "steps"
        self.area_rates, self.risks = area_rates, risks
        self._areawise = area_rates and keep_area_cases and not self._stepwise
        if self._stepwise:
            refuse_fractions(placed, n_areas, "cases", "choose another trend")
        if area_rates:
            refuse_fractions(placed, n_areas, "cases", "do without each area's own rate")
        weights, profiles, self.mean_people = expectation(steps, cases, placed, population, n_areas)
        self.set_expected(weights, profiles)
        self._refuse_cases_among_nobody()
        if risks is not None:
            self.set_expected(*expectation(steps, cases, placed, population, n_areas, risks)[:2])
            self._refuse_cases_at_no_risk()
        if area_rates:
            self._scale_to_areas()
        factors, self.annual_change = step_factors(
            steps, self.step_cases, self.step_expected, trend, weekday, trend_percent
        )
        self.set_expected(self.weights, self.profiles @ sparse.diags(factors, format="csr"))
        self.terms = one_series(self.step_cases, self.total, 1.0, stepwise=self._stepwise)
        self._whole_total = int(self.total + 0.5)
        if np.any(self.cell_cases.data % 1):
            self.warnings = (
                "Some numbers of cases are fractions. They are used as they are, and replicates "
                f"have the rounded total of {self._whole_total:,}. If the field holds rates, "
                "choose one with counts.",
            )

    def _unexpected(self) -> np.ndarray:
        """Whether each area has cases in a step in which it expects none."""
        found = np.zeros(len(self.sizes), bool)
        for some in spans(len(found), max(1, CELLS_AT_ONCE // len(self.steps))):
            areas = slice(some.start, some.stop)
            cases = self.cell_cases[areas]
            expected = cases.sign().multiply(self.weights[areas] @ self.profiles > 0)
            found[areas] = expected @ np.ones(len(self.steps)) < np.diff(cases.indptr)
        return found

    def _refuse_cases_among_nobody(self) -> None:
        if self.weights.nnz < self.weights.shape[0] * self.weights.shape[1]:
            refuse_areas(
                self._unexpected(),
                "cases but no population at their dates",
                "population",
                "merge these areas with a neighbour",
            )

    def _refuse_cases_at_no_risk(self) -> None:
        refuse_areas(
            self._unexpected(),
            "cases at dates that a known risk of 0 marks as missing",
            "cases",
            "the known risks",
        )

    def _scale_to_areas(self) -> None:
        to_observed = np.nan_to_num(ratio(self.by_area()["cases"], self.sizes))
        self.set_expected(sparse.diags(to_observed, format="csr") @ self.weights, self.profiles)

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
        dense = self.held_cases(durations) > CASES_PER_DRAW * len(self.sizes) * durations.held
        draws = self._by_area if self._areawise else self._by_step
        return draws(durations, ByCell if dense else ByCase)

    def _by_area(self, durations: Durations, method: type[ByCell | ByCase]) -> Sampler:
        """Keeps each area's cases, and draws their steps. So areas and steps change roles."""
        since = durations.steps - durations.held
        profiles = self.profiles[:, since:]
        expected = self.weights @ (profiles @ np.ones(durations.held))
        areas = np.flatnonzero(expected)
        if not len(areas):
            return _nothing
        cases = self.by_area()["cases"][areas].astype(np.int64)
        shares = np.minimum(expected[areas] / self.sizes[areas], 1.0)
        place = method(profiles.T.tocsr(), self.weights[areas].T.tocsr(), areas)

        def draw(rng: np.random.Generator, count: int) -> Entries:
            totals = np.tile(cases, (count, 1))
            drawn = place(rng, rng.binomial(totals, shares) if since else totals)
            return drawn._replace(area=drawn.step, step=since + drawn.area)

        return draw

    def _by_step(self, durations: Durations, method: type[ByCell | ByCase]) -> Sampler:
        """Draws the number of cases in each step first, and then their areas."""
        expected = self.step_expected
        steps = np.flatnonzero(expected)
        shares = expected[steps] / expected.sum()
        kept = steps >= durations.steps - durations.held
        if not kept.all():  # The earlier steps are drawn as one.
            steps, shares = steps[kept], np.append(shares[~kept].sum(), shares[kept])
        place = method(self.weights, self.profiles[:, steps], steps)

        def draw(rng: np.random.Generator, count: int) -> Entries:
            if self._stepwise:
                return place(rng, np.tile(self.step_cases[steps].astype(np.int64), (count, 1)))
            drawn = rng.multinomial(self._whole_total, shares / shares.sum(), count)
            return place(rng, drawn[:, len(shares) - len(steps) :].astype(np.int64))

        return draw


def _nothing(rng: np.random.Generator, count: int) -> Entries:
    return entries(np.empty(0, np.int64), 0, 0)
