"""The observed data's nested cylinders: each centre's best, and the clusters that follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ...models.model import HIGH, LOW, TIE
from ...ranking.interface import SITE
from ...run import Run
from ...windows.disjoint import Candidate, best_first
from ...windows.family import Window
from ...windows.nested.overlap import overlapping
from ...windows.nested.window_rows import Key, Part, WindowRows
from ..clashes import Taken, period_of
from ..durations import as_steps, within_touch
from ..models.dated_model import held
from .cylinder_sweep import NO_KEY, read_key
from .sweeper import Sweeper
from .tasks import RowTasks


class Origin(NamedTuple):
    """A candidate's centre, and the periods of that centre's earlier candidates."""

    centre: int
    tried: tuple[tuple[int, int], ...] = ()


class ObservedCylinders:
    def __init__(self, sweeper: Sweeper, rows: RowTasks, secondary: str, run: Run) -> None:
        self._sweeper, self._rows, self._run = sweeper, rows, run
        self._durations, self._remaining = sweeper.durations, secondary == "remaining"
        data = held(sweeper.model.entries(), self._durations)
        self._data = sweeper.lay_out([(1, data)], 1)
        found = np.concatenate(run.map(self._bests_of, rows.tasks))
        self._bests = found.reshape(len(rows.maker.weights), -1)

    def _bests_of(self, task: Part) -> np.ndarray:
        best = np.zeros((len(task.centres), 1))
        self._sweeper.raise_bests(self._rows.rows(task), self._rows.weight(task), self._data, best)
        return best[:, 0]

    def windows(self) -> Iterator[Window]:
        taken = Taken(len(self._sweeper.model.sizes), self._durations)
        return (window for _, window in self._ranked(taken.take, taken))

    def overlapping(self, overlap: str) -> Iterator[Window]:
        """The same candidates, where clusters may share areas at the same time."""
        none_taken = Taken(len(self._sweeper.model.sizes), self._durations)
        return overlapping(self._ranked(lambda _: True, none_taken), overlap, self._rows.maker)

    def _ranked(self, take: Callable[[Window], bool], taken: Taken) -> Iterator[tuple[Key, Window]]:
        bests = enumerate(self._bests.max(axis=0).tolist())
        candidates = (Candidate(best, (), Origin(centre)) for centre, best in bests if best > 0)
        ranked = best_first(candidates, take, lambda one, _: self._follow(one, taken), self._run)
        for tie, found in ranked:
            window = self._rows.maker.window(key := Key(*tie[:3]), found.statistic, found.sign)
            yield key, replace(window, period=found.period)

    def _follow(self, candidate: Candidate, taken: Taken) -> Candidate | None:
        centre, tried = candidate.detail
        if self._durations.starts == 1:  # Then all periods overlap.
            area = self._rows.maker.centres[centre]
            barred = area != SITE and taken.during(as_steps(self._durations, 0, 1))[area]
            if barred or (candidate.window and not self._remaining):
                return None
        if not candidate.window:
            return self._best(Origin(centre), candidate.statistic * (1 - 100 * TIE), None)
        if self._remaining:
            return self._best(Origin(centre), 0.0, taken)
        return self._best(Origin(centre, (*tried, period_of(candidate.window))), 0.0, None)

    def _best(self, origin: Origin, floor: float, taken: Taken | None) -> Candidate | None:
        """A centre's best cylinder above the floor, clear of those tried and any that are taken."""
        best = Candidate(floor, (), origin)
        for shape in np.flatnonzero(self._bests[:, origin.centre] > floor).tolist():
            rows = self._rows.row(shape, origin.centre)
            own = np.full((1, 1), best.statistic * (1 - 2 * TIE))
            weight, free = self._rows.maker.weights[shape], self._free(rows, origin, taken)
            key = int(self._sweeper.sweep(rows, weight, self._data, own, free).key[0, 0])
            if key == NO_KEY:
                continue
            length, start, end, low = read_key(self._durations, key)
            statistic, period = float(own[0, 0]), as_steps(self._durations, start, end)
            tie = length, shape, origin.centre, end - start, period[0]
            tied = statistic >= best.statistic * (1 - TIE) and tie < best.tie
            if not best.window or statistic > best.statistic * (1 + TIE) or tied:
                members, sign = rows.order[0, :length].copy(), LOW if low else HIGH
                window = Window(members, statistic, sign, origin.centre, period=period)
                best = Candidate(statistic, tie, origin, window)
        return best if best.window else None

    def _free(self, rows: WindowRows, origin: Origin, taken: Taken | None) -> np.ndarray:
        if taken:
            return taken.free_along(rows.order[0, : rows.length[0]])
        free = np.full(self._durations.held, rows.length[0], np.int64)
        for period in origin.tried:
            free[within_touch(self._durations, period)] = 0
        return free
