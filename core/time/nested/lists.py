"""The screen for a prospective search of high counts, where cases are few.

Each lane lists the lags at which its window has cases. A best period ends at one of those, and
only a new case can make it better: so the work follows the cases, and not the steps.
"""

from typing import Any, NamedTuple

import numpy as np

from ...models.model import HIGH
from .cylinder_sweep import CylinderLanes, SweepTask, add_area, begin_row, examine, offer
from .frontier import Frontier, level_below


class Lists(NamedTuple):
    """For each lane, a list of `length` periods that end at a case, the longest first.

    `ends` and `cases` describe these periods, and the first `unseen` of them have changed since the
    last window. `waiting[0]` counts the lanes with such changes, and `waiting[1:]` lists them.
    `line` gives the line of the frontier for each end.
    """

    frontier: Frontier
    level: np.ndarray
    length: np.ndarray
    ends: np.ndarray
    cases: np.ndarray
    unseen: np.ndarray
    waiting: np.ndarray
    line: np.ndarray


def new_lists(frontier: Frontier, job: SweepTask, lanes: CylinderLanes) -> Lists:
    held, width = job.durations.held, lanes.best.shape[1]
    level, length, unseen, waiting = np.zeros((4, width + 1), np.uint32)
    ends, cases = np.empty((width, held + 1), np.uint32), np.empty((width, held + 1))
    return Lists(
        frontier, level, length, ends, cases, unseen, waiting, np.zeros(held + 1, np.uint32)
    )


@begin_row.register(Lists)
def _begin_row(screen: Lists, job: SweepTask, lanes: CylinderLanes, row: int) -> None:
    screen.waiting[0] = 0
    for lane in range(len(screen.ends)):
        screen.length[lane] = screen.unseen[lane] = 0


@add_area.register(Lists)
def _add_area(screen: Lists, job: SweepTask, lanes: CylinderLanes, area: int) -> None:
    data, width = lanes.data, np.uint32(len(screen.ends))
    for entry in range(data.start[area], data.start[area + 1]):
        lag = np.uint32(data.index[entry] // width)
        lane, end = np.uint32(data.index[entry] - lag * width), max(lag + 1, job.durations.least)
        ends, cases, length = screen.ends[lane], screen.cases[lane], np.int64(screen.length[lane])
        place, unseen = 0, np.int64(screen.unseen[lane])
        while place < length and ends[place] > end:
            cases[place] += data.value[entry]
            place += 1
        if place == length or ends[place] < end:
            for later in range(length, place, -1):
                ends[later], cases[later] = ends[later - 1], cases[later - 1]
            ends[place], cases[place] = end, cases[place] if place < length else 0.0
            screen.length[lane] = length + 1
            unseen += place < unseen
        cases[place] += data.value[entry]
        if not unseen:
            screen.waiting[0] += 1
            screen.waiting[screen.waiting[0]] = lane
        screen.unseen[lane] = max(unseen, place + 1)


@examine.register(Lists)
def _examine(
    screen: Lists, terms: Any, job: SweepTask, lanes: CylinderLanes, row: int, length: int
) -> None:
    knots, sizes, line = screen.frontier.knots, lanes.size_below[0], 0
    for end in range(len(sizes)):
        while line < len(knots) - 2 and knots[line + 1] < sizes[end]:
            line += 1
        screen.line[end] = line
    for number in range(screen.waiting[0]):
        lane: Any = np.int64(screen.waiting[number + 1])
        ends, cases = screen.ends[lane], screen.cases[lane]
        slopes = screen.frontier.slope[1, screen.level[lane]]
        heights = screen.frontier.height[1, screen.level[lane]]
        for place in range(screen.unseen[lane]):
            reach: Any = np.int64(ends[place])
            own = screen.line[reach]
            if cases[place] - slopes[own] * sizes[reach] > heights[own]:
                lanes.sums[0] = cases[place]
                offer(terms, job, lanes, (row, lane, length), 0, reach, HIGH)
                screen.level[lane] = level_below(lanes.best[row, lane] / job.weight)
        screen.unseen[lane] = 0
    screen.waiting[0] = 0
