"""Whether some counts are the sums of others."""

from __future__ import annotations

import enum
from typing import NamedTuple

import numpy as np

from ..records import unit_of

ROUNDED_WITHIN = 0.01
UNSTATED_WITHIN = 0.1
"""A total may also hold this share of cases whose stratum or area is not stated."""


class Evidence(enum.IntEnum):
    AGAINST = 0
    NEAR = 1
    """The counts are at least the sums everywhere, and not much more."""
    WEAK = 2
    """The counts equal the sums, but are so few or so small that it could be chance."""
    STRONG = 3


class Parts(NamedTuple):
    """For each cell, the sum of its known counts, its number of rows, and if any is missing."""

    total: np.ndarray
    rows: np.ndarray
    gap: np.ndarray

    @staticmethod
    def of(cells: np.ndarray, counts: np.ndarray, size: int) -> Parts:
        return Parts(
            np.bincount(cells, np.nan_to_num(counts), size),
            np.bincount(cells, minlength=size),
            np.bincount(cells, np.isnan(counts), size) > 0,
        )

    def at(self, cells: np.ndarray) -> Parts:
        return Parts(*(values[cells] for values in self))

    def excess(self, wholes: np.ndarray) -> np.ndarray:
        """What each whole has beyond its parts, but 0 where rounding or a gap explains that."""
        rounding = unit_of(np.append(wholes, self.total)) * (self.rows + 1) / 2
        excess = np.nan_to_num(wholes - self.total)
        explained = np.abs(excess) <= np.minimum(rounding, ROUNDED_WITHIN * wholes)
        return np.where(explained | (self.gap & (excess > 0)), 0.0, excess)

    def weigh(self, wholes: np.ndarray) -> Evidence:
        excess = self.excess(wholes)
        if np.any(excess < 0) or excess.sum() > UNSTATED_WITHIN * np.nansum(wholes):
            return Evidence.AGAINST
        if excess.any():
            return Evidence.NEAR
        checked = wholes[(wholes > 0) & ~self.gap]
        strong = len(checked) >= 5 or (len(checked) >= 2 and checked.sum() >= 50)
        return Evidence.STRONG if strong else Evidence.WEAK
