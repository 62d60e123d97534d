"""Secondary clusters in space and time: the best cylinders that clash with no better one."""

from __future__ import annotations

from typing import cast

import numpy as np

from ..windows.family import Window
from .durations import Durations, within_touch


class Taken:
    """The cylinders so far. Two clash if they share an area, and overlap or touch in time."""

    def __init__(self, n_areas: int, durations: Durations) -> None:
        self._n_areas, self._durations = n_areas, durations
        self._members: list[np.ndarray] = []
        self._periods: np.ndarray = np.empty((0, 2), np.int64)

    def take(self, window: Window) -> bool:
        """Add a cylinder unless it clashes with an earlier one. Returns whether it was added."""
        if free := not self.during(period_of(window))[window.members].any():
            self._members.append(window.members)
            self._periods = np.vstack([self._periods, period_of(window)])
        return free

    def during(self, period: tuple[int, int]) -> np.ndarray:
        """Whether each area is barred from a cylinder over these steps."""
        first, last = self._periods.T
        barred = np.zeros(self._n_areas, bool)
        for near in np.flatnonzero((first <= period[1] + 1) & (last >= period[0] - 1)):
            barred[self._members[near]] = True
        return barred

    def free_along(self, row: np.ndarray) -> np.ndarray:
        """At each lag, how many of these areas come before the first that is barred."""
        places = np.full(self._n_areas, len(row), np.int64)
        places[row] = np.arange(len(row))
        free = np.full(self._durations.held, len(row), np.int64)
        for members, period in zip(self._members, self._periods):
            lags = free[within_touch(self._durations, period)]
            np.minimum(lags, places[members].min(), out=lags)
        return free


def period_of(window: Window) -> tuple[int, int]:
    return cast("tuple[int, int]", window.period)
