"""The dispersion φ, with which a cell that expects e cases has the variance e·(1 + φ·e).

Its square root is the spread of the true rates, as a share of their mean. It is the φ at which
Pearson's statistic, with that variance, equals its degrees of freedom. Two kinds of cell would
decide that statistic alone, and are held back:

- A single case in a cell that expects next to none. In a `RARE` cell only a second case is
  evidence of extra variation, and its term is divided by `RARE` in place of e.
- A great outbreak in a few cells, which would pass itself off as variation and so be missed.
  Such cells are left out if the variation among the rest could not plausibly give their counts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..run import spans
from .cell_counts import RARE, CellCounts

CELLS_AT_ONCE = 250_000
EXACT_CELLS = 20_000
"""Where more cells than this are empty, those that expect nearly the same are taken together."""
MOST_OUTLIERS, CELLS_PER_OUTLIER = 5, 8
LEAST_TERM, LEAST_SHARE = 6.0, 0.02
"""A cell can be an outlier if its term is this large, and this share of Pearson's statistic."""
IMPLAUSIBLE = 1e-4
"""The chance that any count of a map without a cluster is high enough to be left out."""
NEGLIGIBLE = 1e-9
"""An excess over the degrees of freedom that is below this share of them is rounding."""


class Tallied(NamedTuple):
    """Cells with an expectation. Each entry stands for `times` cells that are alike."""

    cases: np.ndarray
    expected: np.ndarray
    times: np.ndarray


def dispersion_of(cells: CellCounts) -> float:
    n_areas, n_steps = cells.shape
    pieces, freedom = [], 0.0
    for span in spans(n_areas, max(1, CELLS_AT_ONCE // n_steps)):
        cases, expected = cells.tables(slice(span.start, span.stop))
        freedom += np.sum(cells.freedom(expected) * np.minimum(expected / RARE, 1.0))
        filled = (cases > 0) & (expected > 0)
        pieces.append(Tallied(cases[filled], expected[filled], np.ones(np.count_nonzero(filled))))
        pieces.append(_empty_cells(expected[~filled & (expected > 0)]))
    return _without_outliers(Tallied(*map(np.concatenate, zip(*pieces))), freedom)


def _empty_cells(expected: np.ndarray) -> Tallied:
    times: np.ndarray = np.ones(len(expected))
    if len(expected) > EXACT_CELLS:
        # Numbers whose leading 16 bits are the same differ by less than 1%.
        alike = expected.astype(np.float32).view(np.int32) >> 16
        times, sums = np.bincount(alike), np.bincount(alike, expected)
        expected, times = sums[times > 0] / times[times > 0], times[times > 0]
    return Tallied(np.zeros(len(times)), expected, times)


def _terms(cells: Tallied) -> np.ndarray:
    """The terms of Pearson's statistic under chance alone."""
    cases, expected, times = cells
    squares = (cases - expected) ** 2 + (expected < RARE) * (expected - cases)
    return np.asarray(times * squares / np.maximum(expected, RARE))


def _solve(cells: Tallied, freedom: float) -> float:
    terms = _terms(cells)
    if freedom < NEGLIGIBLE or terms.sum() <= freedom * (1 + NEGLIGIBLE):
        return 0.0

    def surplus(dispersion: float) -> float:
        return float(np.sum(terms / (1 + dispersion * cells.expected)) - freedom)

    high = (terms.sum() / freedom - 1) / cells.expected.max()
    while surplus(high) > 0:
        high *= 4
    return float(optimize.brentq(surplus, 0.0, high, xtol=1e-300, rtol=1e-12))


def _without_outliers(cells: Tallied, freedom: float) -> float:
    """Outliers can hide each other, so the largest group of them is tried first."""
    if not (of_all := _solve(cells, freedom)):
        return 0.0
    cases, expected, times = cells
    terms = (cases > expected) * _terms(cells) / (1 + of_all * expected)
    suspects = np.flatnonzero(terms > max(LEAST_TERM, LEAST_SHARE * freedom))
    suspects = suspects[np.argsort(-terms[suspects], kind="stable")]
    most = min(len(suspects), MOST_OUTLIERS, int(times.sum()) // CELLS_PER_OUTLIER)
    for count in range(most, 0, -1):
        out = suspects[:count]
        if cases.sum() - cases[out].sum() < CELLS_PER_OUTLIER:
            continue
        rest = Tallied(*(np.delete(column, out) for column in cells))
        scale = rest.cases.sum() / (rest.times @ rest.expected)
        rest = rest._replace(expected=scale * rest.expected)
        parts = [one.times @ np.minimum(one.expected / RARE, 1.0) for one in (rest, cells)]
        of_rest = _solve(rest, freedom * parts[0] / parts[1])
        chances = _at_least(cases[out], scale * expected[out], of_rest)
        if chances.max() * times.sum() < IMPLAUSIBLE:
            return of_rest
    return of_all


def _at_least(cases: np.ndarray, expected: np.ndarray, dispersion: float) -> np.ndarray:
    """The chance of so many cases or more."""
    if not dispersion:
        return np.asarray(special.gammainc(cases, expected))
    extra = dispersion * expected
    return np.asarray(special.betainc(cases, 1 / dispersion, extra / (1 + extra)))
