"""A dated model of counts, with each cell weighted for extra variation."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..errors import require
from ..models.counts import count_llr
from ..time.durations import Durations
from ..time.models.dated_counts import DatedCounts
from ..time.models.dated_model import DatedModel, Entries, Sampler, entries, joined
from ..time.models.terms import one_series, terms_of
from .cell_counts import CellCounts, inverse
from .varied_draws import random_rates, scatter_varied, vary_cases, vary_counts

MOST_CELLS = 20_000_000


class WeightedCells(DatedModel):
    """What `WeightedAreas` is in space. The `plain` model has its areas in their final order.

    Weighted expected cases are no product of a few profiles, so each area has a profile of its
    own. `sizes` stay the plain model's, since they only limit the windows.
    """

    def __init__(self, plain: DatedCounts, dispersion: float) -> None:
        counts = CellCounts(plain)
        require(
            math.prod(counts.shape) <= MOST_CELLS,
            f"Allowing for extra variation (VARIATION) takes a weight for each area in each step. "
            f"There are {math.prod(counts.shape):,} of those, and the limit is {MOST_CELLS:,}. "
            "Take longer steps or a shorter study period, or merge small areas.",
        )
        self.plain, self.dispersion = plain, dispersion
        self.steps, self.left_out, self.sizes = plain.steps, plain.left_out, plain.sizes
        self._stepwise = bool(plain.terms.stepwise[0])
        cases, self._expected = counts.tables()
        self._weights = 1 / (1 + dispersion * self._expected)
        self._cases = sparse.csr_matrix(cases * self._weights)
        self._by_step = np.ones(len(cases)) @ self._cases
        self.total = math.fsum(self._by_step)
        sizes = self._expected * self._weights
        if self._stepwise:
            sizes *= self._by_step * inverse(sizes.sum(axis=0))
        else:
            sizes *= self.total / sizes.sum()
        self.weights = sparse.identity(len(sizes), format="csr")
        self.profiles = sparse.csr_matrix(sizes)
        self.terms = one_series(self._by_step, self.total, 1.0, stepwise=self._stepwise)

    def reordered(self, order: np.ndarray) -> WeightedCells:
        return WeightedCells(self.plain.reordered(order), self.dispersion)

    def entries(self) -> Entries:
        cells = self._cases.tocoo()
        return entries(0, cells.row, cells.col, 0, cells.data)

    def entries_per_set(self, durations: Durations) -> float:
        return self.plain.entries_per_set(durations)

    def sampler(self, durations: Durations) -> Sampler:
        since = durations.steps - durations.held
        return self._keeping_steps(since) if self._stepwise else self._varying(durations, since)

    def _keeping_steps(self, since: int) -> Sampler:
        """Each step keeps its cases, and then its weighted cases."""
        expected, weights = (table[:, since:].T.copy() for table in (self._expected, self._weights))
        totals = self.plain.step_cases[since:].astype(np.int64)

        def one(rng: np.random.Generator, number: int) -> Entries:
            values = scatter_varied(rng, totals, expected, self.dispersion) * weights
            values *= (self._by_step[since:] * inverse(values.sum(axis=1)))[:, None]
            step, area = np.nonzero(values)
            return entries(number, area, since + step, 0, values[step, area])

        return lambda rng, count: joined([one(rng, number) for number in range(count)])

    def _varying(self, durations: Durations, since: int) -> Sampler:
        """The plain model's own replicates, which keep the totals that it keeps, are varied."""
        draw_plain, expected = self.plain.sampler(durations), self._expected[:, since:]
        earlier = self._expected[:, :since] * self._weights[:, :since]
        # The steps that are not held count as one cell, which completes the weighted total.
        weight = earlier.sum() / self._expected[:, :since].sum() if earlier.any() else 0.0
        dispersion = self.dispersion * (np.sum(earlier**2) / earlier.sum() ** 2 if weight else 1)

        def by_cell(rng: np.random.Generator, data: Entries, count: int) -> Entries:
            shape = count, *expected.shape
            cell = np.ravel_multi_index((data.set, data.area, data.step - since), shape)
            counts = np.bincount(cell, data.value, math.prod(shape)).astype(np.int64).reshape(shape)
            counts = vary_counts(rng, counts, expected, self.dispersion)
            sets, area, step = np.nonzero(counts)
            return entries(sets, area, since + step, 0, counts[counts > 0])

        def by_case(rng: np.random.Generator, data: Entries, _: int) -> Entries:
            return vary_cases(rng, data, self._expected[data.area, data.step], self.dispersion)

        vary = by_cell if expected.sum() > expected.size else by_case

        def draw(rng: np.random.Generator, count: int) -> Entries:
            data = draw_plain(rng, count)
            rest = np.maximum(self.plain.total - np.bincount(data.set, data.value, count), 0.0)
            rest *= weight * random_rates(rng, dispersion, (count,))
            data = vary(rng, data, count)
            values = data.value * self._weights[data.area, data.step]
            scales = self.total * inverse(np.bincount(data.set, values, count) + rest)
            return data._replace(value=values * scales[data.set])

        return draw

    def weighted_sums(self, members: np.ndarray) -> tuple[float, float]:
        """The cases and the expected cases that the statistic of this cylinder rests on."""
        during = self.step_mask(self.period)
        cases, expected = (table[members] @ during for table in (self._cases, self.profiles))
        return math.fsum(cases), math.fsum(expected)

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        first, last = period = self.period or (0, len(self.steps) - 1)
        terms = terms_of(self.terms, 0, len(self.steps) - 1 - last, len(self.steps) - first)
        cases, expected = self.weighted_sums(members)
        llr = float(count_llr(terms, expected, sign * (cases - expected), sign))
        return {**self.plain.during(period).figures(members, sign), "llr": llr}

    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        return self.plain.step_figures(inside)

    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        return self.plain.area_figures_during(during)

    def area_figures(self) -> dict[str, np.ndarray]:
        return self.plain.area_figures()
