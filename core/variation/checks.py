"""Warnings that the p-values may be too small, since the counts do not vary by chance alone.

Both checks leave the significant clusters out, so that a true cluster draws no warning.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ..windows.family import Window
from .cell_counts import RARE, CellCounts, inverse

LEVEL = 0.001
"""How unlikely by chance the counts must be to draw a warning."""
MOST_CELLS = 500_000
"""Of a larger table, only some of the areas are checked."""
CUT = 2.5
"""Counts are cut this many standard deviations from their mean. A few areas of a true cluster that
no window took in then draw no warning."""
LONGER_STEPS = 4
"""Seasons are sought among the steps, then among runs of this many steps, and so on."""

VARIES = (
    "Outside the clusters too, the counts vary more than chance allows. The p-values assume "
    "chance alone, so they are too small, and some clusters may be no more than ordinary "
    'differences between places. Set "Variation in the counts" (VARIATION) to "Allow for extra '
    'variation".'
)
ONE_AT_A_TIME = " That takes one outcome or series at a time, or their sum."
LASTING = (
    " If some areas are high or low all the time, also give each area its own rate (AREA_RATES), "
    "or use the permutation model."
)
SEASONS = (
    "The cases of the whole map rise and fall more than chance allows, as with seasons or an "
    "epidemic. The scan takes each such rise for a cluster. To find places that stand out from "
    'the rest of the map at the same time, set "Allow for a trend" (TREND) to "Each step has its '
    'own rate".'
)


def inside_of(members: np.ndarray, period: tuple[int, int] | None, sample: slice) -> Any:
    """The index of a cluster's cells, in the tables of a sample of the areas."""
    (first, last), (rows, skipped) = period or (0, 0), np.divmod(members, sample.step)
    return rows[skipped == 0], slice(first, last + 1)


class Checks:
    """The cells of a model, and which of them are outside these significant clusters."""

    def __init__(self, cells: CellCounts, clusters: Sequence[Window]) -> None:
        self._cells, areas = cells, cells.sample(MOST_CELLS)
        self._cases, self._expected = cells.tables(areas)
        self._outside = np.ones(self._cases.shape, bool)
        for cluster in clusters:
            self._outside[inside_of(cluster.members, cluster.period, areas)] = False

    def vary_beyond_chance(self) -> bool:
        cases, expected = self._cases * self._outside, self._refitted
        for _ in range(3):
            reach = CUT * np.sqrt(expected)
            # Two or three cases in a rare cell are the very evidence that is sought.
            cut = np.clip(cases, expected - reach, np.maximum(expected + reach, 3.0))
            expected = self._scaled(cut, expected)
        freedom = self._cells.freedom(expected, expected.sum(axis=0))
        return chance_of_variation(cut, expected, freedom) < LEVEL

    def have_seasons(self) -> bool:
        # Clusters that cover most of the map at once are the rise of the whole map.
        left = (self._expected * self._outside).sum(axis=0)
        kept = self._outside | (2 * left < self._expected.sum(axis=0))
        cases, expected = (self._cases * kept).sum(axis=0), self._expected * kept
        if not cases.any():
            return False
        expected *= cases.sum() / expected.sum()
        totals, squares = expected.sum(axis=0), (expected**2).sum(axis=0)
        return _steps_differ(cases, totals, totals) and _steps_differ(
            cases, totals, totals + self._dispersion_within_steps() * squares
        )

    @cached_property
    def _refitted(self) -> np.ndarray:
        """What the cells outside expect. The clusters raised the totals that were fitted."""
        return self._scaled(self._cases * self._outside, self._expected * self._outside)

    def _scaled(self, cases: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Expected cases with the steps' totals of these cases, and the areas' if the model has."""
        groups, by_step = self._cells.groups, cases.sum(axis=0)
        if groups is None:
            return expected * (by_step * inverse(expected.sum(axis=0)))
        by_area = cases @ groups
        for _ in range(20):
            expected = expected * ((by_area * inverse(expected @ groups)) @ groups.T)
            factors = by_step * inverse(expected.sum(axis=0))
            expected *= factors
            if np.all(abs(factors - 1) * np.sqrt(by_step) < 0.05):
                break
        return expected

    def _dispersion_within_steps(self) -> float:
        """A rough φ. The cells' own extra variation moves the steps' totals, and is no season."""
        cases, expected = self._cases * self._outside, self._refitted
        freedom = self._cells.freedom(expected, expected.sum(axis=0))
        surplus = np.sum(_surplus(cases, expected, freedom))
        return float(max(surplus, 0.0) / max(np.sum(freedom * expected**2), 1e-9))


def _surplus(cases: np.ndarray, expected: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Each squared difference, less what chance would make it. Its mean is 0 for Poisson counts."""
    return (cases - expected) ** 2 - cases + (1 - freedom) * expected


def chance_of_variation(cases: np.ndarray, expected: np.ndarray, freedom: np.ndarray) -> float:
    """The p-value of so much variation among Poisson counts.

    It comes from a gamma distribution with the statistic's exact variance and skewness. Unlike
    chi-square, that holds where most cells are empty.
    """
    scale = np.maximum(expected, RARE)
    statistic, share = np.sum(_surplus(cases, expected, freedom) / scale), expected / scale
    variance, third = 2 * np.sum(share**2), np.sum(share**2 * (8 * share + 4 / scale))
    if not freedom.any() or variance < 1e-12:
        return 1.0
    unit = third / (2 * variance)
    shape = variance / unit**2
    return float(special.gammaincc(shape, max(shape + statistic / unit, 0.0)))


def _steps_differ(cases: np.ndarray, expected: np.ndarray, variance: np.ndarray) -> bool:
    """A slow wave among few cases shows only when steps are taken together."""
    chances, length = [], 1
    while length == 1 or len(cases) >= LONGER_STEPS * length:
        starts = np.arange(0, len(cases), length)
        seen, mean, spread = (np.add.reduceat(one, starts) for one in (cases, expected, variance))
        weight = mean * inverse(spread)
        freedom = 1 - mean / mean.sum()
        chances.append(chance_of_variation(weight * seen, weight * mean, freedom * (mean > 0)))
        length *= LONGER_STEPS
    return min(chances) * len(chances) < LEVEL
