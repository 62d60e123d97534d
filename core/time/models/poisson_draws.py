"""Sharing out fixed numbers of cases in proportion to the expected cases, `weights @ profiles`."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from .dated_model import Entries, entries, joined


class ByCell:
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


class ByCase:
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
