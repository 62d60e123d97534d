"""What the Poisson and permutation models of dated cases share: cells that expect cases."""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np
from scipy import sparse

from ...errors import refuse_areas, require
from ...models.counts import MOST_CASES, count_llr, ratio, relative_risk
from ..dated_rows import DatedRows, RowsInSteps
from ..durations import Durations
from ..steps import Steps
from .dated_model import DatedModel, Entries, entries, table
from .terms import terms_of

M = TypeVar("M", bound="DatedCounts")

CASES_PER_DRAW = 2
"""With more cases a cell than this, it is quicker to draw the cells' counts than each case."""


class DatedCounts(DatedModel):
    """A cell's size is its expected cases."""

    rows: tuple[DatedRows, ...]
    """The cases as they were given, and any population."""
    _cases: sparse.csr_matrix
    """Areas by steps."""

    def __init__(self, steps: Steps, cases: RowsInSteps, n_areas: int) -> None:
        self.steps, self.left_out = steps, cases.left_out
        self._cases = table(cases.count, cases.area, cases.step, (n_areas, len(steps)))
        self._step_cases = np.bincount(cases.step, cases.count, len(steps))
        self._total = math.fsum(self._cases.data)
        require(
            self._total <= MOST_CASES,
            f"There are {self._total:.3g} cases, and the limit is {MOST_CASES:.0e}. "
            "Check that the field holds counts.",
        )

    def _expect(self, weights: sparse.csr_matrix, profiles: sparse.csr_matrix) -> None:
        for matrix in (weights, profiles):
            matrix.eliminate_zeros()
        self.weights, self.profiles = weights, profiles
        self.sizes = weights @ (profiles @ np.ones(len(self.steps)))
        self._step_expected = profiles.T @ np.bincount(
            weights.indices, weights.data, weights.shape[1]
        )

    def entries(self) -> Entries:
        cells = self._cases.tocoo()
        return entries(0, cells.row, cells.col, 0, cells.data)

    def _held_cases(self, durations: Durations) -> float:
        return float(self._step_expected[-durations.held :].sum())

    def entries_per_set(self, durations: Durations) -> float:
        return min(self._held_cases(durations), CASES_PER_DRAW * len(self.sizes) * durations.held)

    def reordered(self: M, order: np.ndarray) -> M:
        other = super().reordered(order)
        other._cases = self._cases[order]
        return other

    def sums_fit_float32(self) -> bool:
        return self._total <= 2**24 and not np.any(self._cases.data % 1)

    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        return {"cases": inside @ self._cases, "expected": inside @ self.weights @ self.profiles}

    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        expected = self.weights @ (self.profiles @ during)
        return {"cases": self._cases @ during, "expected": expected}

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        by_area = self.by_area(self._period)
        cases, expected = (math.fsum(by_area[name][members]) for name in ("cases", "expected"))
        first, last = self._period or (0, len(self.steps) - 1)
        terms = terms_of(self.terms, 0, len(self.steps) - 1 - last, len(self.steps) - first)
        return {
            "cases": cases,
            "expected": expected,
            **self._people_in(members),
            "obs_exp": cases / expected if expected else math.nan,
            "rel_risk": float(relative_risk(cases, expected, terms.total)),
            "llr": float(count_llr(terms, expected, sign * (cases - expected), sign)),
        }

    def _people_in(self, members: np.ndarray) -> dict[str, float]:
        return {}

    def area_figures(self) -> dict[str, np.ndarray]:
        return {"expected": self.sizes, "obs_exp": ratio(self.by_area()["cases"], self.sizes)}


def refuse_fractions(rows: RowsInSteps, n_areas: int, of: str, or_else: str) -> None:
    fractional = np.bincount(rows.area, rows.count % 1, n_areas) > 0
    refuse_areas(fractional, f"a fractional number of {of}", of, or_else)
