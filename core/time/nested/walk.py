"""One lane's periods that are above a line of the frontier, found without trying the others."""

from typing import Any

import numpy as np

from ...jit import interpreted_as, kernel
from ...jit.primitives import stopped
from ...models.model import HIGH
from ..durations import all_periods
from .cylinder_sweep import CylinderLanes, SweepTask, offer
from .frontier import Frontier, level_below


@kernel
def _next_above(
    cases: Any, sizes: Any, line: Any, starts: int, ends: tuple[int, int], lowest: float
) -> tuple[int, float]:
    """The first end after `ends[0]` at which some period is above the line, or else `ends[1]` + 1.
    `lowest` is the running minimum of the sums at the periods' starts, and is returned too."""
    sign, slope, height = line
    for end in range(np.uint32(ends[0] + 1), np.uint32(ends[1] + 1)):
        here = sign * cases[end] - slope * sizes[end]
        crosses = here - lowest > height
        if starts > 1:
            lowest = here if here < lowest else lowest
        if crosses:
            return int(np.int64(end)), lowest
    return ends[1] + 1, lowest


def _numpy_walk(
    frontier: Frontier,
    terms: Any,
    job: SweepTask,
    lanes: CylinderLanes,
    at: Any,
    needed: Any,
    sign: int,
) -> None:
    (row, lane, _), (knots, slopes, heights) = at, frontier
    starts, ends = all_periods(job.durations)
    cases = np.append(0.0, np.cumsum(lanes.cases[:, 0, lane]))
    inside, size, barred = (
        one[ends] - one[starts] for one in (cases, lanes.size_below[0], lanes.barred_below)
    )
    line, left = np.searchsorted(knots[1:-1], size), np.flatnonzero((barred == 0) & (size > 0))
    while len(left) and not stopped(job.stop):
        best = lanes.best[row, lane]
        own = int(sign == HIGH), level_below(best / job.weight), line[left]
        above = sign * inside[left] - slopes[own] * size[left] - heights[own]
        left, done = left[above > 0][np.argsort(-above[above > 0])], 0
        while done < len(left) and lanes.best[row, lane] == best:
            lanes.sums[0] = inside[left[done]]
            offer(terms, job, lanes, at, int(starts[left[done]]), int(ends[left[done]]), sign)
            done += 1
        left = left[done:]


@interpreted_as(_numpy_walk)
def walk(
    frontier: Frontier,
    terms: Any,
    job: SweepTask,
    lanes: CylinderLanes,
    at: tuple[int, int, int],
    needed: tuple[int, int],
    sign: int,
) -> None:
    """Offer one lane's periods that are above a line."""
    row, lane, _ = at
    durations, side = job.durations, int(sign == HIGH)
    cases, sizes, barred = lanes.cases_below, lanes.size_below[0], lanes.barred_below
    for lag in range(durations.held):
        cases[lag + 1] = cases[lag] + lanes.cases[lag, 0, lane]
    slopes, heights = frontier.slope[side], frontier.height[side]
    level = level_below(lanes.best[row, lane] / job.weight)
    end = 0
    for line in range(needed[0], needed[1]):
        stop, lowest = durations.held, 0.0
        if durations.starts > 1:
            end = 0
        elif line + 1 < needed[1]:  # Periods from lag 0 only grow, so each needs one line.
            stop = end
            while stop < durations.held and sizes[stop + 1] <= frontier.knots[line + 1]:
                stop += 1
        own_line = float(sign), slopes[level, line], heights[level, line]
        while not stopped(job.stop):
            end, lowest = _next_above(cases, sizes, own_line, durations.starts, (end, stop), lowest)
            if end > stop:
                break
            after = min(end - durations.least + 1, durations.starts)
            for start in range(max(0, end - durations.most), after):
                inside, size = cases[end] - cases[start], sizes[end] - sizes[start]
                above = sign * inside - slopes[level, line] * size > heights[level, line]
                if above and barred[end] == barred[start]:
                    best, lanes.sums[0] = lanes.best[row, lane], inside
                    offer(terms, job, lanes, at, start, end, sign)
                    if lanes.best[row, lane] > best:
                        level = level_below(lanes.best[row, lane] / job.weight)
        end = stop
