"""What the Poisson and permutation models of dated cases share."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ...errors import refuse_areas
from ...models.counts import against_expected, count_figures, count_llr, total_of
from ..dated_rows import DatedRows, RowsInSteps, table
from ..durations import Durations
from ..steps import Steps
from .dated_model import DatedModel, Entries, entries
from .terms import terms_of

CASES_PER_DRAW = 2
"""Above this many cases per cell, it is quicker to draw each cell's count than each case."""


class DatedCounts(DatedModel):
    """A model of dated cases, in which a cell's size is its expected cases.

    A subclass must call `set_expected`, set `rows` and `terms`, and implement `sampler`.
    """

    rows: tuple[DatedRows, ...]
    """The cases as they were given, and any population."""
    cell_cases: sparse.csr_matrix
    """Areas by steps."""
    area_attributes = (*DatedModel.area_attributes, "cell_cases")

    def __init__(self, steps: Steps, cases: RowsInSteps, n_areas: int) -> None:
        self.steps, self.left_out = steps, cases.left_out
        self.cell_cases = table(cases.count, cases.area, cases.step, (n_areas, len(steps)))
        self.step_cases = np.bincount(cases.step, cases.count, len(steps))
        self.total = total_of(self.cell_cases.data)

    def set_expected(self, weights: sparse.csr_matrix, profiles: sparse.csr_matrix) -> None:
        for matrix in (weights, profiles):
            matrix.eliminate_zeros()
        self.weights, self.profiles = weights, profiles
        self.sizes = weights @ (profiles @ np.ones(len(self.steps)))
        by_profile = np.bincount(weights.indices, weights.data, weights.shape[1])
        self.step_expected = profiles.T @ by_profile

    def entries(self) -> Entries:
        cells = self.cell_cases.tocoo()
        return entries(0, cells.row, cells.col, 0, cells.data)

    def held_cases(self, durations: Durations) -> float:
        return float(self.step_expected[-durations.held :].sum())

    def entries_per_set(self, durations: Durations) -> float:
        return min(self.held_cases(durations), CASES_PER_DRAW * len(self.sizes) * durations.held)

    def sums_fit_float32(self) -> bool:
        return self.total <= 2**24 and not np.any(self.cell_cases.data % 1)

    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        expected = inside @ self.weights @ self.profiles
        return {"cases": inside @ self.cell_cases, "expected": expected}

    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        expected = self.weights @ (self.profiles @ during)
        return {"cases": self.cell_cases @ during, "expected": expected}

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        by_area = self.by_area(self.period)
        cases, expected = (math.fsum(by_area[name][members]) for name in ("cases", "expected"))
        first, last = self.period or (0, len(self.steps) - 1)
        terms = terms_of(self.terms, 0, len(self.steps) - 1 - last, len(self.steps) - first)
        figures = count_figures(cases, expected, terms.total, self.people_in(members))
        figures["llr"] = float(count_llr(terms, expected, sign * (cases - expected), sign))
        return figures

    def people_in(self, members: np.ndarray) -> float | None:
        """The mean population of these areas, if the model has one."""
        return None

    def area_figures(self) -> dict[str, np.ndarray]:
        return against_expected(self.by_area()["cases"], self.sizes)


def refuse_fractions(rows: RowsInSteps, n_areas: int, of: str, or_else: str) -> None:
    fractional = np.bincount(rows.area, rows.count % 1, n_areas) > 0
    refuse_areas(fractional, f"a fractional number of {of}", of, or_else)
