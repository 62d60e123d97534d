"""The sweep for whole counts, in the narrowest integers that hold a window's gain.

Sums may wrap around. A sum less its threshold is right all the same, as that difference fits.
"""

from typing import Any, NamedTuple

import numpy as np

from ....jit import inline, interpreted_as
from ....jit.primitives import lowest, stopped, without_lowest
from ..sweep import eight, offer
from ..window_rows import STRIDE
from .array_count_sweep import sweep_count_arrays
from .sweep_input import CountedRows, CountLanes
from .thresholds import BYTE, bin_of, level_of

WIDTH = 512
"""Lanes in a block."""
BAND = 16
"""Rows take turns of this many strides, so that the areas they share stay in the cache."""


class Line(NamedTuple):
    best: np.ndarray
    key: np.ndarray
    lane_sums: np.ndarray


@inline
def _stride(lanes: CountLanes, row: int, line: int, areas: Any, heights: Any, rise: int) -> bool:
    """Add a stride's areas, and mark the lanes that clear a threshold. Returns whether any does.

    This loop is most of a scan's cost. Each result is cut to the sums' width, so that it
    vectorises at that width.
    """
    data, sums, level, passed = lanes.data, lanes.sums[row], lanes.level[line], lanes.passed
    narrow, area, threshold = sums.dtype.type, eight(areas, 0), eight(heights, 0)
    passes = False
    for lane in range(WIDTH):
        total, over = sums[lane], narrow(0)
        for step in range(STRIDE):
            total = narrow(total + data[area[step], lane])
            over = max(over, narrow(total - threshold[step]))
        clears = over > narrow(rise * level[lane] >> 16)
        sums[lane], passed[lane] = total, clears
        passes |= clears
    return passes


@inline
def _double_stride(
    lanes: CountLanes, row: int, line: int, areas: Any, sign: int, height: int, rise: int
) -> bool:
    """Add two strides whose counts fit in a byte, and check only the sums before and after.

    No count is negative, so each sum on the way lies between those two.
    """
    small, sums, level = lanes.small, lanes.sums[row], lanes.level[line]
    narrow, first, second = sums.dtype.type, eight(areas, 0), eight(areas, STRIDE)
    passes = False
    for lane in range(WIDTH):
        cases = np.uint8(0)
        for step in range(STRIDE):
            cases = np.uint8(cases + small[first[step], lane] + small[second[step], lane])
        total = narrow(sums[lane] + sign * np.int64(cases))
        over = max(narrow(sums[lane] - height), narrow(total - height))
        sums[lane] = total
        passes |= over > narrow(rise * level[lane] >> 16)
    # Marking is left out of that loop, which seldom needs it. A falling sum fell a byte at most.
    below = height - (BYTE if sign < 0 else 0)
    for lane in range(WIDTH if passes else 0):
        lanes.passed[lane] = narrow(sums[lane] - below) > narrow(rise * level[lane] >> 16)
    return passes


@inline
def _walk(
    terms: Any,
    task: CountedRows,
    lanes: CountLanes,
    row: int,
    line: int,
    strides: tuple[int, int],
    lane: int,
) -> None:
    """Go through the strides just made window by window, in a lane that was marked."""
    rules, rows, keys, table, thresholds = task
    narrow, order = lanes.sums.dtype.type, rows.order[row]
    total, size = lanes.sums[row, lane], thresholds.size[row, strides[0]]
    for place in range(strides[0] * STRIDE, strides[1] * STRIDE):
        total = narrow(total - lanes.data[order[place], lane])
    for place in range(strides[0] * STRIDE, strides[1] * STRIDE):
        total = narrow(total + lanes.data[order[place], lane])
        size += rules.sizes[order[place]]
        over = narrow(total - thresholds.height[row, place])
        if over > 0 and rows.closes[row, place]:
            expected = size * terms.rate
            if over > table.rise[bin_of(terms, expected)] * lanes.level[line, lane] / 2**16:
                near = int(rules.direction * expected)
                lanes.lane_sums[0] = rules.direction * (near + narrow(total - near))
                own = Line(lanes.best[line], lanes.key[line], lanes.lane_sums)
                offer(terms, rules, own, lane, size, keys.first[row] + keys.step * (place + 1))
                lanes.level[line, lane] = level_of(table, own.best[lane])


@inline
def _advance(
    terms: Any, task: CountedRows, lanes: CountLanes, row: int, stride: int, end: int
) -> None:
    thresholds, line = task.thresholds, row if len(lanes.best) > 1 else 0
    load, least, rise = thresholds.load[row], thresholds.least[row], thresholds.rise[row]
    while stride < end:
        areas, after = task.rows.order[row, stride * STRIDE :], stride + 1
        if after < end and load[stride] + load[after] <= BYTE:
            lower, slower = min(least[stride], least[after]), min(rise[stride], rise[after])
            passes = _double_stride(lanes, row, line, areas, task.rules.direction, lower, slower)
            after += 1
        else:
            heights = thresholds.height[row, stride * STRIDE :]
            passes = _stride(lanes, row, line, areas, heights, rise[stride])
        for word in range(WIDTH // 8 if passes else 0):
            marks = lanes.passed_words[word]
            while marks:
                lane, marks = 8 * word + lowest(marks) // 8, without_lowest(marks)
                if lane < lanes.used:
                    _walk(terms, task, lanes, row, line, (stride, after), lane)
        stride = after


@interpreted_as(sweep_count_arrays)
def sweep_counts(terms: Any, task: CountedRows, lanes: CountLanes) -> None:
    """Raise the bests by this part's windows, and note where a best or a tie was found."""
    for line in range(len(lanes.best)):
        for lane in range(lanes.used):
            lanes.level[line, lane] = level_of(task.table, lanes.best[line, lane])
    for band in range(0, task.thresholds.rise.shape[1], BAND):
        if stopped(task.rules.stop):
            break
        for row in range(len(task.rows.length)):
            strides = (task.rows.length[row] + STRIDE - 1) // STRIDE
            _advance(terms, task, lanes, row, band, min(band + BAND, strides))
