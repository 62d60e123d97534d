"""The space-time permutation model (Kulldorff et al. 2005), which needs only the cases."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...adjust.trends import weekday_of_steps
from ...errors import require
from ...models.bernoulli import MOST_PEOPLE
from ..dated_rows import DatedRows, count_areas, place_cases, table
from ..durations import Durations
from ..steps import Steps
from .dated_counts import CASES_PER_DRAW, DatedCounts, refuse_fractions
from .dated_model import Entries, Sampler, entries, joined
from .terms import one_series


class SpaceTimePermutation(DatedCounts):
    """The space-time permutation model, which needs no population.

    Within each stratum, an area in a step expects the area's cases × the step's cases / all cases.

    Args:
        steps: The study period and its steps. Rows outside it are left out.
        cases: The cases, in whole numbers, with their strata if they have any.
        n_areas: The number of areas, needed only if the last ones have no rows.
        weekdays: Whether each day of the week is a further stratum.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-02")
        >>> model = SpaceTimePermutation(steps, DatedRows([0, 1], steps.first, [2, 6]))
        >>> model.by_step(areas=[0])["expected"].tolist()
        [0.5, 1.5]
    """

    risk_is_ratio = True

    def __init__(
        self, steps: Steps, cases: DatedRows, *, n_areas: int | None = None, weekdays: bool = False
    ) -> None:
        weekday = weekday_of_steps(steps) if weekdays else np.zeros(len(steps), np.int64)
        placed = place_cases(cases, steps)
        n_areas = count_areas(n_areas, cases)
        refuse_fractions(placed, n_areas, "cases", "use the Poisson model")
        super().__init__(steps, placed, n_areas)
        self.rows = (cases,)
        require(
            self.total <= MOST_PEOPLE,
            f"There are {self.total:,.0f} cases, and this model takes fewer than a billion. "
            "Check that the field holds counts.",
        )
        stratum = weekday[placed.step]
        if cases.stratum is not None:
            stratum = stratum + 7 * np.unique(cases.stratum[placed.used], return_inverse=True)[1]
        strata, stratum = np.unique(stratum, return_inverse=True)
        self._dates = table(placed.count, stratum, placed.step, (len(strata), len(steps)))
        shares = self._dates.copy()
        shares.data /= np.repeat(np.bincount(stratum, placed.count), np.diff(shares.indptr))
        self.set_expected(table(placed.count, placed.area, stratum, (n_areas, len(strata))), shares)
        self.sizes = self.by_area()["cases"]
        self.terms = one_series(self.step_cases, self.total, 1.0)

    def entries_per_set(self, durations: Durations) -> float:
        return float(sum(min(one.costs()) for one in self._strata(durations)))

    def _strata(self, durations: Durations) -> list[_Margins]:
        """The margins of each stratum that has cases in the steps that are held."""
        since = durations.steps - durations.held
        margins = self.weights.T.tocsr().sorted_indices(), self._dates[:, since:].sorted_indices()
        areas, people, steps, counts = (
            np.split(values.astype(np.int64), rows.indptr[1:-1])
            for rows in margins
            for values in (rows.indices, rows.data)
        )
        strata = zip(areas, people, steps, counts)
        return [_Margins(a, p, since + s, c) for a, p, s, c in strata if len(s)]

    def sampler(self, durations: Durations) -> Sampler:
        strata = self._strata(durations)

        def draw(rng: np.random.Generator, count: int) -> Entries:
            nothing = entries(np.empty(0, np.int64), 0, 0)
            return joined([nothing, *(stratum.draw(rng, count) for stratum in strata)])

        return draw


class _Margins(NamedTuple):
    """One stratum's cases by area and by step, which every replicate keeps."""

    areas: np.ndarray
    by_area: np.ndarray
    steps: np.ndarray
    by_step: np.ndarray

    def costs(self) -> tuple[int, int]:
        """The work of drawing the cases one by one, and that of drawing each cell's count."""
        return int(self.by_step.sum()), 2 * CASES_PER_DRAW * len(self.areas) * len(self.steps)

    def draw(self, rng: np.random.Generator, count: int) -> Entries:
        by_case, by_cell = self.costs()
        return self._by_case(rng, count) if by_case <= by_cell else self._by_cell(rng, count)

    def _by_case(self, rng: np.random.Generator, count: int) -> Entries:
        """Give each date to one of the stratum's cases."""
        dates, total = np.repeat(self.steps, self.by_step), int(self.by_area.sum())
        if total <= 4 * len(dates) + 1000:
            chosen = rng.permuted(np.tile(np.repeat(self.areas, self.by_area), (count, 1)), axis=1)
        else:
            cases = [rng.choice(total, len(dates), replace=False) for _ in range(count)]
            chosen = self.areas[np.searchsorted(np.cumsum(self.by_area), cases, "right")]
        return entries(np.arange(count)[:, None], chosen[:, : len(dates)], dates)

    def _by_cell(self, rng: np.random.Generator, count: int) -> Entries:
        """Share out each step's dates among the cases that have none yet."""
        tables = np.empty((count, len(self.steps), len(self.areas)))
        for rows in tables:
            free = self.by_area.copy()
            for row, dates in zip(rows, self.by_step):
                row[:] = dealt = rng.multivariate_hypergeometric(free, dates)
                free -= dealt
        return entries(np.arange(count)[:, None, None], self.areas, self.steps[:, None], 0, tables)
