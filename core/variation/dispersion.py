"""The dispersion φ, with which a cell that expects e cases has the variance e·(1 + φ·e).

Its square root is the spread of the true rates, as a share of their mean. It is the φ at which
Pearson's statistic, with that variance, equals its degrees of freedom. Two kinds of cell would
decide that statistic alone, and are held back:

- A single case in a cell that expects next to none. In a `RARE` cell only a second case is
  evidence of extra variation, and its term is divided by `RARE` in place of e.
- A great outbreak in a few cells, which would pass itself off as variation and so be missed.
  A count is cut to the most that the fitted variation could plausibly give.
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
OUTLIERS = 20
"""The most cells whose counts may be cut."""
IMPLAUSIBLE = 0.01
"""The chance that any count of a map without a cluster is high enough to be cut."""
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
    return _solve(Tallied(*map(np.concatenate, zip(*pieces))), freedom)


def _empty_cells(expected: np.ndarray) -> Tallied:
    times = np.ones(len(expected))
    if len(expected) > EXACT_CELLS:
        # Numbers whose leading 16 bits are the same differ by less than 1%.
        alike = expected.astype(np.float32).view(np.int32) >> 16
        times, sums = np.bincount(alike), np.bincount(alike, expected)
        expected, times = sums[times > 0] / times[times > 0], times[times > 0]
    return Tallied(np.zeros(len(times)), expected, times)


def _terms(cases: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Each cell's term of Pearson's statistic under chance alone."""
    squares = (cases - expected) ** 2
    rare = expected < RARE
    return np.where(rare, squares + expected - cases, squares) / np.maximum(expected, RARE)


def _solve(cells: Tallied, freedom: float) -> float:
    terms = cells.times * _terms(cells.cases, cells.expected)
    if freedom < NEGLIGIBLE or terms.sum() <= freedom * (1 + NEGLIGIBLE):
        return 0.0

    def surplus(dispersion: float) -> float:
        return float(np.sum(terms / (1 + dispersion * cells.expected)) - freedom)

    high = (terms.sum() / freedom - 1) / cells.expected.max()
    while surplus(high) > 0:
        high *= 4
    plain = optimize.brentq(surplus, 0.0, high, xtol=1e-300, rtol=1e-12)

    weight = np.where(cells.cases > cells.expected, terms / (1 + plain * cells.expected), 0.0)
    highest = np.argpartition(-weight, min(OUTLIERS, len(weight)) - 1)[:OUTLIERS]
    highest = highest[weight[highest] > 0]
    cases, expected = cells.cases[highest], cells.expected[highest]

    def surplus_when_cut(dispersion: float) -> float:
        # A gamma distribution with the count's mean and variance has a slightly longer tail.
        scale = 1 + dispersion * expected
        most = scale * special.gammainccinv(expected / scale, IMPLAUSIBLE / cells.times.sum())
        cut = _terms(np.minimum(cases, np.maximum(most, expected + 1)), expected)
        return surplus(dispersion) - float(np.sum((terms[highest] - cut) / scale))

    # An outbreak can make a root of its own, so the lowest one is sought.
    low = 0.0
    for high in (0.0, *plain / 3.0 ** np.arange(8, -1, -1)):
        if surplus_when_cut(high) < -NEGLIGIBLE * freedom:
            return high and optimize.brentq(surplus_when_cut, low, high, xtol=1e-300, rtol=1e-12)
        low = high
    return float(plain)
