"""The space-time permutation model (Kulldorff et al. 2005), which needs only the cases."""

from __future__ import annotations

import numpy as np

from ...errors import InputError, require
from ...models.bernoulli import MOST_PEOPLE
from ..dated_rows import DatedRows, count_areas, place_cases
from ..durations import Durations
from ..steps import Steps, weekday_of_steps
from .dated_counts import CASES_PER_DRAW, DatedCounts, refuse_fractions
from .dated_model import Entries, Sampler, entries, joined, table
from .terms import one_series


class SpaceTimePermutation(DatedCounts):
    """In each stratum, a cell expects its area's cases × its step's cases / all cases.

    With `weekdays`, each day of the week is a further stratum.
    """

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
            self._total <= MOST_PEOPLE,
            f"There are {self._total:,.0f} cases, and this model takes fewer than a billion. "
            "Check that the field holds counts.",
        )
        stratum = weekday[placed.step]
        if cases.stratum is not None:
            stratum = stratum + 7 * np.unique(cases.stratum[placed.used], return_inverse=True)[1]
        strata, stratum = np.unique(stratum, return_inverse=True)
        self._dates = table(placed.count, stratum, placed.step, (len(strata), len(steps)))
        shares = self._dates.copy()
        shares.data /= np.repeat(np.bincount(stratum, placed.count), np.diff(shares.indptr))
        self._expect(table(placed.count, placed.area, stratum, (n_areas, len(strata))), shares)
        self.sizes = self.by_area()["cases"]
        self.terms = one_series(self._step_cases, self._total, 1.0)

    def refuse_whole_map(self) -> None:
        raise InputError(
            "The permutation model expects of each step just its own cases, so no period of the "
            "whole map can stand out. Choose the Poisson model, or other windows."
        )

    def entries_per_set(self, durations: Durations) -> float:
        return float(sum(min(_sizes(*one)) for one in self._strata(durations)))

    def _strata(self, durations: Durations) -> list[tuple[np.ndarray, ...]]:
        """For each stratum with cases in the steps that are held: its areas, their cases, those
        steps, and their cases."""
        since = durations.steps - durations.held
        margins = self.weights.T.tocsr().sorted_indices(), self._dates[:, since:].sorted_indices()
        areas, people, steps, counts = (
            np.split(values.astype(np.int64), rows.indptr[1:-1])
            for rows in margins
            for values in (rows.indices, rows.data)
        )
        strata = zip(areas, people, steps, counts)
        return [(a, p, since + s, c) for a, p, s, c in strata if len(s)]

    def sampler(self, durations: Durations) -> Sampler:
        strata = self._strata(durations)

        def draw(rng: np.random.Generator, count: int) -> Entries:
            pieces = [entries(np.empty(0, np.int64), 0, 0)]
            for stratum in strata:
                by_case, by_cell = _sizes(*stratum)
                pieces.append((_shuffled if by_case <= by_cell else _dealt)(rng, count, *stratum))
            return joined(pieces)

        return draw


def _sizes(
    areas: np.ndarray, people: np.ndarray, steps: np.ndarray, counts: np.ndarray
) -> tuple[int, int]:
    """The work of drawing a stratum's cases one by one, and of drawing its cells."""
    return int(counts.sum()), 2 * CASES_PER_DRAW * len(areas) * len(steps)


def _shuffled(
    rng: np.random.Generator,
    count: int,
    areas: np.ndarray,
    people: np.ndarray,
    steps: np.ndarray,
    counts: np.ndarray,
) -> Entries:
    """Give each date to one of the stratum's cases."""
    dates, total = np.repeat(steps, counts), int(people.sum())
    if total <= 4 * len(dates) + 1000:
        chosen = rng.permuted(np.tile(np.repeat(areas, people), (count, 1)), axis=1)
    else:
        cases = [rng.choice(total, len(dates), replace=False) for _ in range(count)]
        chosen = areas[np.searchsorted(np.cumsum(people), cases, "right")]
    return entries(np.arange(count)[:, None], chosen[:, : len(dates)], dates)


def _dealt(
    rng: np.random.Generator,
    count: int,
    areas: np.ndarray,
    people: np.ndarray,
    steps: np.ndarray,
    counts: np.ndarray,
) -> Entries:
    """Deal each step's dates among the cases that have none yet."""
    tables = np.empty((count, len(steps), len(areas)))
    for rows in tables:
        free = people.copy()
        for row, dates in zip(rows, counts):
            row[:] = dealt = rng.multivariate_hypergeometric(free, dates)
            free -= dealt
    return entries(np.arange(count)[:, None, None], areas, steps[:, None], 0, tables)
