"""The days for which each area has rows, and so the days on which nobody was at risk."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.adjust.known_risks import ALL_AREAS
from ...core.time.steps import DAY, EARLIEST, LATEST, Steps
from ..tables.cells.column import firsts, groups
from ..tables.cells.spans import Dates, distinct_days
from ..tables.records import Records
from ..tables.rules.dashes import LEAST_PUBLISHED

BEYOND_CHANCE = 15
"""Where so many cases are expected, none is seen less than once in a million times."""
WEEK = 7 * DAY


class Runs(NamedTuple):
    """Runs of days, each of one area or of ALL_AREAS."""

    area: np.ndarray
    first: np.ndarray
    last: np.ndarray

    def take(self, rows: np.ndarray) -> Runs:
        return Runs(*(values[rows] for values in self))

    def within(self, steps: Steps) -> Runs:
        first, last = np.maximum(self.first, steps.start), np.minimum(self.last, steps.end)
        return Runs(self.area, first, last).take(first <= last)

    def between(self, steps: Steps, n_areas: int) -> Runs:
        """Each area's runs of days in the study period that none of its own runs covers."""
        own, size = self.within(steps), (steps.end - steps.start) // DAY + 2
        # The areas are laid end to end, with one day between them that counts as covered.
        posts = np.arange(n_areas + 1) * size - 1
        first, last = (
            np.append(own.area * size + (days - steps.start) // DAY, posts) for days in own[1:]
        )
        order = np.argsort(first, kind="stable")
        since, until = np.maximum.accumulate(last[order])[:-1] + 1, first[order][1:] - 1
        since, until = since[since <= until], until[since <= until]
        return Runs(since // size, *(steps.start + days % size * DAY for days in (since, until)))


class Coverage:
    """A case table's rows, summed by area and period, in that order.

    `counting` says that the rows hold counts, and `blanks` that the table marks some as unknown.
    """

    def __init__(self, cases: Records, n_areas: int, counting: bool, blanks: bool) -> None:
        cell = groups(cases.area, *(distinct_days(days)[1] for days in cases.runs[::2]))
        rows = firsts(cell)
        self.n_areas, self.counting = n_areas, counting
        self.area, self.dates = cases.area[rows], cases.runs.take(rows)
        self.cases = np.maximum(np.bincount(cell, cases.counts), 0)
        self.has_zeros = counting and bool(np.any(cases.counts == 0))
        large = counting and np.median(self.cases) >= LEAST_PUBLISHED
        self.is_complete = bool(self.has_zeros or blanks or large)
        """Whether a period without cases would have a row, or hardly ever occurs."""

    @cached_property
    def batches(self) -> np.ndarray:
        """Which cells are a week's cases on one day, with none on the six days before."""
        cells = np.flatnonzero((self.cases > 0) & (self.dates.days == 1))
        area, day, found = self.area[cells], self.dates.first[cells], np.zeros(len(self.area), bool)
        if len(cells):
            run = np.cumsum(np.append(True, (np.diff(day) != WEEK) | (np.diff(area) != 0)))
            weeks, cases = np.bincount(run)[run], np.bincount(run, self.cases[cells])[run]
            found[cells] = (weeks >= 3) & (cases >= np.maximum(BEYOND_CHANCE, 3 * weeks))
        return found

    @cached_property
    def covered(self) -> Runs:
        return Runs(self.area, self.dates.first - 6 * DAY * self.batches, self.dates.last)

    def absent(self, steps: Steps) -> Runs:
        """The days for which an area has no row. In a table that leaves out its zeros, a row
        anywhere in a step shows that the area reported in it."""
        own = self.covered.within(steps)
        if not self.is_complete:
            own = Runs(own.area, steps.first[steps.of(own.first)], steps.last[steps.of(own.last)])
        return own.between(steps, self.n_areas)

    def skipped(self, steps: Steps) -> Runs:
        """The days for which the whole table has no row, where that cannot be chance."""
        own = self._skipped.within(steps)
        # The cases of a holiday are mostly in the next day's row, and so in the same week.
        return own.take((own.last - own.first >= 6 * DAY) | (steps.days == 1))

    @cached_property
    def _skipped(self) -> Runs:
        days, period = distinct_days(self.dates.first)
        last = days.copy()
        np.maximum.at(last, period, self.dates.last)
        since = np.append(EARLIEST, np.maximum.accumulate(last) + DAY)
        until = np.append(days - DAY, LATEST)
        daily, cases = np.median(self.dates.days) == 1, np.bincount(period, self.cases)
        wide = np.bincount(period) >= np.count_nonzero(np.bincount(self.area)) / 2
        sure = wide & (self.has_zeros | (cases >= BEYOND_CHANCE)) & (self.counting or not daily)
        sure = np.append(True, sure) & np.append(sure, True)
        apart = (until - since)[1:-1] // DAY + 1
        if len(apart) > 1 and not daily and apart.min() > 0 and np.ptp(apart) <= 3:
            sure[1:-1] |= cases.sum() >= BEYOND_CHANCE  # Such as every fifth year.
        return Runs(np.full(len(since), ALL_AREAS), since, until).take(sure & (since <= until))


def pieces(absent: Runs, dates: Dates, steps: Steps) -> np.ndarray:
    """Each row's piece of the study period. A new piece starts wherever the set of reporting
    areas changes. Days on which no area reported start none."""
    # Two sets of areas are told apart by the sums of a random number for each area.
    marks = np.random.default_rng(0).integers(2**40, size=absent.area.max(initial=0) + 1)
    changes = np.zeros((steps.end - steps.start) // DAY + 2, np.int64)
    np.add.at(changes, (absent.first - steps.start) // DAY, marks[absent.area])
    np.subtract.at(changes, (absent.last - steps.start) // DAY + 1, marks[absent.area])
    days, place = distinct_days(np.clip(dates.day, steps.start, steps.end))
    inside = np.bincount(place, steps.of(dates.day) >= 0) > 0
    state = np.cumsum(changes)[(days[inside] - steps.start) // DAY]
    piece = np.zeros(len(days), np.int64)
    piece[inside] = np.cumsum(np.diff(state, prepend=state[:1]) != 0)
    return piece[place]
