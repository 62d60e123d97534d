"""The screen for one series of counts: does any period cross a line of the frontier?

That is a maximum subarray, so it costs a window its steps and not its periods.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, kernel
from ...jit.primitives import multiply_add, stopped
from ...models.base import HIGH, LOW
from ...windows.nested.sweep import aligned_zeros
from .frontier import Frontier, level_below
from .sweep import CHUNK, Job, Lanes, begin_row, count_barred, examine, offer


class Lines(NamedTuple):
    """The frontier, and room to work in, mostly of the cases' own type.

    Each lane has in `falls` and `depth` the negated slopes and heights that were `set_for` its
    best. `run` is how far above a line the best period is that ends at some step, and `over` the
    most that this has been. `cases_below` is one lane's sums over younger steps.
    """

    frontier: Frontier
    falls: np.ndarray
    depth: np.ndarray
    bottomless: np.ndarray
    run: np.ndarray
    over: np.ndarray
    sizes: np.ndarray
    signs: np.ndarray
    cases_below: np.ndarray
    set_for: np.ndarray


def new_lines(frontier: Frontier, lanes: Lanes) -> Lines:
    (steps, _, width), kind = lanes.cases.shape, lanes.cases.dtype
    falls, depth = aligned_zeros((2, 2, len(frontier.knots) - 1, width), kind)
    bottomless, run, over = aligned_zeros((3, width), kind)
    bottomless[:] = -np.inf
    signs, below = np.array([LOW, HIGH], kind), np.zeros(steps + 1)
    sizes, set_for = np.zeros(steps, kind), np.full(width, -1.0)
    return Lines(frontier, falls, depth, bottomless, run, over, sizes, signs, below, set_for)


@inline
def _set_lines(lines: Lines, job: Job, lane: int, best: float) -> None:
    if best == lines.set_for[lane]:
        return
    level, lines.set_for[lane] = level_below(best / job.weight), best
    for side in range(2):
        for line in range(lines.falls.shape[1]):
            height = lines.frontier.height[side, level, line] if best < math.inf else best
            lines.falls[side, line, lane] = -lines.frontier.slope[side, level, line]
            lines.depth[side, line, lane] = -height


@begin_row.register(Lines)
def _begin_row(screen: Lines, job: Job, lanes: Lanes, row: int) -> None:
    for lane in range(len(screen.run)):
        _set_lines(screen, job, lane, lanes.best[row, lane])


@inline
def _lines_needed(knots: Any, job: Job, below: Any) -> tuple[int, int]:
    """Those for the sizes that the window's cylinders have. One that is not empty is as large as
    some shortest one within it that is not."""
    durations = job.durations
    smallest, largest = math.inf, 0.0
    for start in range(durations.starts):
        size = below[start + durations.least] - below[start]
        smallest = min(smallest, size) if size > 0.0 else smallest
        largest = max(largest, below[min(start + durations.most, durations.held)] - below[start])
    if durations.starts == 1:  # All periods begin alike, so the first that is not empty is least.
        for end in range(durations.least, durations.held + 1):
            smallest = below[end]
            if smallest > 0.0:
                break
    first = after = 0
    for line in range(len(knots) - 1):
        first += knots[line + 1] < smallest and line < len(knots) - 2
        after += knots[line] < largest
    return first, after


@inline
def _climb(lines: Lines, cases: Any, side: int, line: int, steps: int, anew: bool) -> None:
    """Raise `over` by the periods within the first steps: all if `anew`, else those from age 0.

    This loop is most of a scan's cost. It vectorises over the lanes.
    """
    run, over, falls, depth = (
        lines.run,
        lines.over,
        lines.falls[side, line],
        lines.depth[side, line],
    )
    floor, sign = depth if anew else lines.bottomless, lines.signs[side]
    for lane in range(len(run)):
        run[lane] = depth[lane]
    for age in range(0, steps, CHUNK):
        chunk, at = cases[age : age + CHUNK], lines.sizes[age : age + CHUNK]
        sizes = at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]
        for lane in range(len(run)):
            here, top, least, fall = run[lane], over[lane], floor[lane], falls[lane]
            for step in range(CHUNK):
                rise = multiply_add(chunk[step, 0, lane], sign, fall * sizes[step])
                here = (here if here > least else least) + rise
                top = here if here > top else top
            run[lane], over[lane] = here, top


@kernel
def _walk(
    lines: Lines,
    terms: Any,
    job: Job,
    lanes: Lanes,
    at: tuple[int, int, int],
    needed: tuple[int, int],
    sign: int,
) -> None:
    """Offer one lane's periods that are above a line."""
    row, lane, _ = at
    durations, side = job.durations, int(sign == HIGH)
    cases, sizes, barred = lines.cases_below, lanes.size_below[0], lanes.barred_below
    for age in range(durations.held):
        cases[age + 1] = cases[age] + lanes.cases[age, 0, lane]
    slopes, heights = lines.frontier.slope[side], lines.frontier.height[side]
    level = level_below(lanes.best[row, lane] / job.weight)
    for line in range(needed[0], needed[1]):
        slope, height, lowest = slopes[level, line], heights[level, line], 0.0
        for end in range(1, durations.held + 1):
            here = sign * cases[end] - slope * sizes[end]
            if here - lowest > height and not stopped(job.stop):
                after = min(end - durations.least + 1, durations.starts)
                for start in range(max(0, end - durations.most), after):
                    inside, size = cases[end] - cases[start], sizes[end] - sizes[start]
                    above = sign * inside - slopes[level, line] * size > heights[level, line]
                    if above and barred[end] == barred[start]:
                        best, lanes.sums[0] = lanes.best[row, lane], inside
                        offer(terms, job, lanes, at, start, end, sign)
                        if lanes.best[row, lane] > best:
                            level = level_below(lanes.best[row, lane] / job.weight)
            if end < durations.starts:
                lowest = min(lowest, here)


@examine.register(Lines)
def _examine(screen: Lines, terms: Any, job: Job, lanes: Lanes, row: int, length: int) -> None:
    knots, below, held = screen.frontier.knots, lanes.size_below[0], job.durations.held
    needed = _lines_needed(knots, job, below)
    if len(screen.run) == 1:
        count_barred(job, lanes, length)
    else:
        for age in range(held):
            screen.sizes[age] = lanes.sizes[age]
    for sign in range(LOW, HIGH + 1, 2):
        if sign == -job.direction:
            continue
        if len(screen.run) == 1:
            _walk(screen, terms, job, lanes, (row, 0, length), needed, sign)
            continue
        for lane in range(len(screen.run)):
            screen.over[lane] = -1.0
        steps = held if job.durations.starts > 1 else 0
        for line in range(needed[0], needed[1]):
            while steps < held and below[steps + 1] <= knots[line + 1] * 1.001:
                steps += CHUNK
            _climb(screen, lanes.cases, int(sign == HIGH), line, steps, job.durations.starts > 1)
        crossed = False
        for lane in range(len(screen.run)):
            crossed |= screen.over[lane] > 0.0
        for lane in range(len(screen.run) if crossed else 0):
            if screen.over[lane] > 0.0:
                _walk(screen, terms, job, lanes, (row, lane, length), needed, sign)
                _set_lines(screen, job, lane, lanes.best[row, lane])
