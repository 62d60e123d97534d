"""The screen for one series of counts: does any period cross a line of the frontier?

That is the maximum subarray problem, so the work grows with the steps and not with the periods.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, interpreted_as, kernel
from ...jit.primitives import multiply_add
from ...models.model import HIGH, LOW
from ...windows.nested.sweep import aligned_zeros, eight
from ..durations import Durations
from .cylinder_sweep import CHUNK, CylinderLanes, SweepTask, begin_row, clear, count_barred, examine
from .frontier import Frontier, level_below
from .walk import walk

LANES = 128

RUN, OVER, FALL, FLOOR, FIRST, AFTER = range(0, 6 * LANES, LANES)
"""Stretches of `Lines.state`, in one array so that the compiler sees that they do not overlap."""


class LineScreen(NamedTuple):
    """The frontier, and working arrays for one lane or for LANES.

    Each lane has its own lines, chosen when its best was `set_for`. `falls` is what a unit of size
    takes off the cases, and `depth` is the negated height. In `state`, RUN is how far the best
    period that ends at the current step is above a line, and OVER is the most that RUN has been.
    The lane may cross the lines from FIRST to just before AFTER.
    """

    frontier: Frontier
    falls: np.ndarray
    depth: np.ndarray
    set_for: np.ndarray
    state: np.ndarray
    sizes: np.ndarray


def new_lines(frontier: Frontier, lanes: CylinderLanes) -> LineScreen:
    (steps, _, width), kind = lanes.cases.shape, lanes.cases.dtype
    falls, depth = np.zeros((2, 2, len(frontier.knots) - 1, width), kind)
    depth[:] = np.inf
    room = aligned_zeros((6 * LANES,), kind), np.zeros(steps, kind)
    return LineScreen(frontier, falls, depth, np.full(width, -1.0), *room)


@kernel
def _set_lines(lines: LineScreen, weight: float, lane: int, best: float) -> None:
    level, lines.set_for[lane] = level_below(best / weight), best
    for side in range(2):
        for line in range(lines.falls.shape[1]):
            height = lines.frontier.height[side, level, line] if best < math.inf else best
            lines.falls[side, line, lane] = (1 - 2 * side) * lines.frontier.slope[side, level, line]
            lines.depth[side, line, lane] = -height


@begin_row.register(LineScreen)
def _begin_row(screen: LineScreen, job: SweepTask, lanes: CylinderLanes, row: int) -> None:
    clear(lanes.flat_cases)


def _all_lines(knots: Any, durations: Durations, below: Any) -> tuple[int, int]:
    return 0, len(knots) - 1


@interpreted_as(_all_lines)
def _lines_needed(knots: Any, durations: Durations, below: Any) -> tuple[int, int]:
    """The range of lines that covers the sizes of a window's cylinders. The smallest size that is
    not 0 is found among the shortest periods."""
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


@kernel
def _max_subarray(state: Any, cases: Any, sizes: Any, steps: int, sign: Any) -> None:
    """Raise OVER by the periods within the first steps, under one line. A period begins
    anew wherever RUN is below the FLOOR.

    This loop is most of a scan's cost. Its lengths are fixed, so that it vectorises over the lanes.
    """
    for lag in range(0, steps, CHUNK):
        chunk, size = cases[lag * LANES :], eight(sizes[lag:], 0)
        for lane in range(LANES):
            run, over = state[RUN + lane], state[OVER + lane]
            fall, floor = state[FALL + lane], state[FLOOR + lane]
            for step in range(CHUNK):
                excess = multiply_add(fall, size[step], chunk[step * LANES + lane])
                run = multiply_add(excess, sign, run if run > floor else floor)
                over = run if run > over else over
            state[RUN + lane], state[OVER + lane] = run, over


@inline
def _any_cross(
    lines: LineScreen, job: SweepTask, lanes: CylinderLanes, needed: tuple[int, int], sign: int
) -> bool:
    """Find the lines that some period of each lane may be above."""
    state, held, anew = lines.state, job.durations.held, job.durations.starts > 1
    for lag in range(held):
        lines.sizes[lag] = lanes.sizes[lag]
    for lane in range(LANES):
        state[FIRST + lane], state[AFTER + lane] = needed[1], 0
    steps = held if anew else 0
    for line in range(needed[0], needed[1]):
        # Periods from lag 0 that are too large for this line are left to the next.
        while steps < held and lanes.size_below[0, steps + 1] <= lines.frontier.knots[line + 1]:
            steps += CHUNK
        falls, depth = lines.falls[int(sign == HIGH), line], lines.depth[int(sign == HIGH), line]
        for lane in range(LANES):
            state[RUN + lane], state[OVER + lane], state[FALL + lane] = depth[lane], 0, falls[lane]
            state[FLOOR + lane] = depth[lane] if anew else -math.inf
        _max_subarray(state, lanes.flat_cases, lines.sizes, steps, state.dtype.type(sign))
        for lane in range(LANES):
            first, after, over = state[FIRST + lane], state[AFTER + lane], state[OVER + lane] > 0.0
            state[FIRST + lane] = line if over and after == 0 else first
            state[AFTER + lane] = line + 1 if over else after
    crossed = False
    for lane in range(LANES):
        crossed |= state[AFTER + lane] > 0.0
    return crossed


@examine.register(LineScreen)
def _examine(
    screen: LineScreen, terms: Any, job: SweepTask, lanes: CylinderLanes, row: int, length: int
) -> None:
    needed = _lines_needed(screen.frontier.knots, job.durations, lanes.size_below[0])
    width = len(screen.set_for)
    if width == 1:
        count_barred(job, lanes, length)
    for sign in range(LOW, HIGH + 1, 2):
        if sign != -job.direction and (width == 1 or _any_cross(screen, job, lanes, needed, sign)):
            for lane in range(width):
                # At first every lane crosses, with a depth of infinity, and so gets its own lines.
                if width == 1 or screen.state[AFTER + lane] > 0.0:
                    own = int(screen.state[FIRST + lane]), int(screen.state[AFTER + lane])
                    at = row, lane, length
                    walk(
                        screen.frontier, terms, job, lanes, at, needed if width == 1 else own, sign
                    )
                    if width > 1 and lanes.best[row, lane] != screen.set_for[lane]:
                        _set_lines(screen, job.weight, lane, lanes.best[row, lane])
