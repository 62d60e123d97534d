"""The sweep for whole counts, in the narrowest integers that hold a window's gain.

Sums may wrap around. A sum less its hurdle is right all the same, as that difference fits.
"""

from typing import Any, NamedTuple

import numpy as np

from ....jit import inline, interpreted_as
from ....jit.primitives import lowest, stopped, without_lowest
from ....models.base import LOW, TIE
from ..rows import STRIDE, Rows
from ..score import Rules
from ..sweep import NO_KEY, Keys, aligned_zeros, eight, offer
from . import arrays
from .hurdles import FULL_LEVEL, Hurdles, Table, bin_of, level_of

WIDTH = 512
"""Lanes in a block."""
BAND = 16
"""Strides that each row goes in its turn, while its neighbours' areas are still in the cache."""


class Course(NamedTuple):
    """One part's windows, in one direction."""

    rules: Rules
    rows: Rows
    keys: Keys
    table: Table
    hurdles: Hurdles


class Runners(NamedTuple):
    """A block of signed counts, as areas by lanes, of which `used` hold data sets. `best`, `key`
    and `level` have a line for each row, or one for all. The rest is room to work in."""

    data: np.ndarray
    used: int
    best: np.ndarray
    key: np.ndarray
    level: np.ndarray
    sums: np.ndarray
    passed: np.ndarray
    passed_words: np.ndarray
    lane_sums: np.ndarray


class Line(NamedTuple):
    best: np.ndarray
    key: np.ndarray
    lane_sums: np.ndarray


def new_runners(data: np.ndarray, hurdles: Hurdles, best: np.ndarray, key: np.ndarray) -> Runners:
    lanes = data.shape[1]
    level = aligned_zeros((len(best), lanes), np.int16)
    sums, passed = (
        aligned_zeros((len(hurdles.rise), lanes), hurdles.rise.dtype),
        np.zeros(lanes, np.uint8),
    )
    return Runners(
        data, best.shape[1], best, key, level, sums, passed, passed.view(np.int64), np.zeros(1)
    )


@inline
def _leap(runners: Runners, row: int, line: int, areas: Any, counts: Any, rise: int) -> bool:
    """Add a stride's areas, and mark the lanes that clear a hurdle. Returns whether any does.

    This loop is most of a scan's cost. Each result is cut to the sums' width, so that it
    vectorises at that width.
    """
    data, sums, level, passed = runners.data, runners.sums[row], runners.level[line], runners.passed
    narrow, area, hurdle = sums.dtype.type, eight(areas, 0), eight(counts, 0)
    passes = False
    for lane in range(WIDTH):
        total, over = sums[lane], narrow(0)
        for step in range(STRIDE):
            total = narrow(total + data[area[step], lane])
            over = max(over, narrow(total - hurdle[step]))
        clears = over > narrow(rise * level[lane] >> 16)
        sums[lane], passed[lane] = total, clears
        passes |= clears
    return passes


@inline
def _walk(
    terms: Any, course: Course, runners: Runners, row: int, line: int, stride: int, lane: int
) -> None:
    """Go through a stride window by window, in a lane that cleared one of its hurdles."""
    rules, rows, keys, table, hurdles = course
    narrow, order = runners.sums.dtype.type, rows.order[row, stride * STRIDE :]
    total, size = runners.sums[row, lane], hurdles.size[row, stride]
    for step in range(STRIDE):
        total = narrow(total - runners.data[order[step], lane])
    for step in range(STRIDE):
        place = stride * STRIDE + step
        total = narrow(total + runners.data[order[step], lane])
        size += rules.sizes[order[step]]
        over = narrow(total - hurdles.height[row, place])
        if over > 0 and rows.closes[row, place]:
            expected = size * terms.rate
            if over > table.rise[bin_of(terms, expected)] * runners.level[line, lane] / 2**16:
                near = int(rules.direction * expected)
                runners.lane_sums[0] = rules.direction * (near + narrow(total - near))
                own = Line(runners.best[line], runners.key[line], runners.lane_sums)
                offer(terms, rules, own, lane, size, keys.first[row] + keys.step * (place + 1))
                runners.level[line, lane] = level_of(table, own.best[lane])


def _numpy_sift(terms: Any, course: Course, runners: Runners) -> None:
    rows, table, hurdles = course.rows, course.table, course.hurdles
    sums = runners.sums
    over, spare = np.empty_like(sums), np.empty_like(sums)
    for stride in range(rows.order.shape[1] // STRIDE):
        if stopped(course.rules.stop):
            break
        over[:] = 0
        for place in range(stride * STRIDE, (stride + 1) * STRIDE):
            sums += runners.data.take(rows.order[:, place], axis=0, out=spare, mode="clip")
            np.maximum(over, np.subtract(sums, hurdles.height[:, place, None], out=spare), out=over)
        over[rows.length <= stride * STRIDE] = over[:, runners.used :] = 0
        row, lane = np.divmod(np.flatnonzero(over > 0), over.shape[1])
        line = row % len(runners.best)
        level = np.minimum((np.sqrt(runners.best[line, lane]) - table.lowest) / table.span, 1)
        level *= FULL_LEVEL / 2**16
        clears = over[row, lane] > hurdles.rise[row, stride] * level
        if clears.any():
            _numpy_walk(terms, course, runners, stride, row[clears], lane[clears], level[clears])


def _numpy_walk(
    terms: Any, course: Course, runners: Runners, stride: int, row: Any, lane: Any, level: Any
) -> None:
    rules, rows, keys, table, hurdles = course
    places = slice(stride * STRIDE, (stride + 1) * STRIDE)
    order = rows.order[:, places].T.astype(np.intp)
    sizes = np.cumsum([hurdles.size[:, stride], *rules.sizes[order]], axis=0)[1:]
    rises = table.rise[bin_of(terms, sizes * terms.rate)]
    totals = runners.data.take((order * runners.data.shape[1]).take(row, axis=1) + lane)
    totals[0] += runners.sums[row, lane] - totals.sum(axis=0, dtype=totals.dtype)
    for before, total in zip(totals, totals[1:]):
        total += before
    over = totals - hurdles.height[:, places].T.take(row, axis=1)
    step, which = np.divmod(np.flatnonzero(over > rises.take(row, axis=1) * level), len(row))
    row, lane = row[which], lane[which]
    near = (rules.direction * sizes * terms.rate).astype(np.int64)[step, row]
    cases = rules.direction * (near + (totals[step, which] - near).astype(totals.dtype))
    scores = arrays.scores(terms, rules, sizes[step, row], cases)
    codes = 2 * (keys.first[row] + keys.step * (places.start + step + 1)) + (rules.direction == LOW)
    at = row % len(runners.best) * runners.used + lane
    rivals = (scores > runners.best.take(at) * (1 - TIE)) & rows.closes[row, places.start + step]
    _keep(runners.best.ravel(), runners.key.ravel(), at[rivals], scores[rivals], codes[rivals])


def _keep(best: Any, key: Any, at: Any, scores: Any, codes: Any) -> None:
    held = best[at]
    np.maximum.at(best, at, scores)
    key[at[best[at] > held * (1 + TIE)]] = NO_KEY
    ties = scores >= best[at] * (1 - TIE)
    np.minimum.at(key, at[ties], codes[ties])


@interpreted_as(_numpy_sift)
def sift(terms: Any, course: Course, runners: Runners) -> None:
    """Raise the bests by this part's windows, and note where a best or a tie was found."""
    rows, hurdles = course.rows, course.hurdles
    for line in range(len(runners.best)):
        for lane in range(runners.used):
            runners.level[line, lane] = level_of(course.table, runners.best[line, lane])
    for band in range(0, hurdles.rise.shape[1], BAND):
        if stopped(course.rules.stop):
            break
        for row in range(len(rows.length)):
            line = row if len(runners.best) > 1 else 0
            for stride in range(band, min(band + BAND, (rows.length[row] + STRIDE - 1) // STRIDE)):
                at = stride * STRIDE
                areas, counts = rows.order[row, at:], hurdles.height[row, at:]
                if _leap(runners, row, line, areas, counts, hurdles.rise[row, stride]):
                    for word in range(WIDTH // 8):
                        marks = runners.passed_words[word]
                        while marks:
                            lane, marks = 8 * word + lowest(marks) // 8, without_lowest(marks)
                            if lane < runners.used:
                                _walk(terms, course, runners, row, line, stride, lane)
