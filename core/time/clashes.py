"""Secondary clusters in space and time: the best cylinders that clash with no better one."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from typing import Callable, cast

import numpy as np

from ..draws import Draws
from ..errors import InputError
from ..models.model import Model
from ..run import Run
from ..windows.disjoint import Candidate, level
from ..windows.family import Search, Window
from .durations import Durations, within_touch


class Taken:
    """The cylinders so far. Two clash if they share an area, and overlap or touch in time."""

    def __init__(self, n_areas: int, durations: Durations) -> None:
        self._n_areas, self._durations = n_areas, durations
        self._members: list[np.ndarray] = []
        self._periods: np.ndarray = np.empty((0, 2), np.int64)

    def add(self, window: Window) -> None:
        self._members.append(window.members)
        self._periods = np.vstack([self._periods, period_of(window)])

    def during(self, period: tuple[int, int]) -> np.ndarray:
        """Whether each area is barred from a cylinder over these steps."""
        first, last = self._periods.T
        barred = np.zeros(self._n_areas, bool)
        for near in np.flatnonzero((first <= period[1] + 1) & (last >= period[0] - 1)):
            barred[self._members[near]] = True
        return barred

    def free_along(self, row: np.ndarray) -> np.ndarray:
        """At each age, how many of these areas come before the first that is barred."""
        places = np.full(self._n_areas, len(row), np.int64)
        places[row] = np.arange(len(row))
        free = np.full(self._durations.held, len(row), np.int64)
        for members, period in zip(self._members, self._periods):
            ages = free[within_touch(self._durations, period)]
            np.minimum(ages, places[members].min(), out=ages)
        return free


def period_of(window: Window) -> tuple[int, int]:
    return cast("tuple[int, int]", window.period)


class CylinderSearch(Search):
    """What the searches of cylinders share."""

    def winners(self, model: Model, draws: Draws, floor: float) -> list[Window | None]:
        raise InputError("Power is simulated for spatial scans only.")


def apart(
    candidates: Iterable[Candidate],
    follow: Callable[[Candidate, Taken], Candidate | None],
    taken: Taken,
    run: Run,
) -> Iterator[tuple[tuple[int, ...], Window]]:
    """Yield cylinders with their `tie`, best first. `follow` gives what a candidate leads to,
    which is never better. Unlike a spatial window, one that is reported may lead to another."""
    queue = [(-level(one.statistic), one.tie, n, one) for n, one in enumerate(candidates)]
    heapq.heapify(queue)
    at_first = len(queue)
    while queue:
        run.check()
        run.share_of_call = 1 - len(queue) / at_first
        *_, number, top = heapq.heappop(queue)
        if top.window and not taken.during(period_of(top.window))[top.window.members].any():
            taken.add(top.window)
            yield top.tie, top.window
        if after := follow(top, taken):
            heapq.heappush(queue, (-level(after.statistic), after.tie, number, after))
