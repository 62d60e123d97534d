"""The kernels that find the best nested window of many data sets at once.

Data sets lie side by side in *lanes*, so that one instruction serves many. A row is crossed in
*strides* of eight windows. The model's *screen* is a cheap upper bound on the statistic, and a
window is scored only in the lanes where that bound exceeds the best so far.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...jit import inline, interpreted_as, kernel
from ...jit.primitives import multiply_add, stopped
from ...models.model import HIGH, LOW, TIE, screen, statistic
from .score import ScoreRules, may_report
from .window_rows import STRIDE, WindowRows

LANES = 256
NO_KEY = np.iinfo(np.int64).max

SCREEN_SLACK = 1e-4
"""Covers the rounding of the screen's 32-bit arithmetic, and lets ties through."""

SHIFT, SCALE = 0, STRIDE
ROUNDING, TWO_SIDED, SCREEN_LENGTH = range(2 * STRIDE, 2 * STRIDE + 3)


class Screens(NamedTuple):
    """What all lanes share: each window's size, and a screen for each row, stride and channel.

    With z = sum · SCALE + SHIFT for a window of the stride, its term of the model's screen is at
    most (z + ROUNDING)². A negative z counts as its size if TWO_SIDED, and else as 0.
    """

    size: np.ndarray
    terms: np.ndarray
    cap: float


def cap_for(bests: np.ndarray) -> float:
    """The statistic up to which the screens must hold. They are tightest just above the bests.
    Where each row has its own best, that starts at 0 and may rise far, so the cap is higher."""
    return max(10.0 if len(bests) == 1 else 40.0, float(bests.max()))


def new_screens(rows: WindowRows, channels: int, kind: DTypeLike, cap: float) -> Screens:
    count, width = rows.order.shape
    terms = np.zeros((count, width // STRIDE, channels, SCREEN_LENGTH), kind)
    return Screens(np.empty((count, width)), terms, cap)


class Keys(NamedTuple):
    """A window's key is its row's `first` + `step` · its length."""

    first: np.ndarray
    step: int


class ScreenedRows(NamedTuple):
    rules: ScoreRules
    rows: WindowRows
    keys: Keys
    screens: Screens


class Lanes(NamedTuple):
    """One block of data sets, as areas by channels by lanes, with each lane's best window so far.

    The rest are working arrays. Strides alternate between the two sets of `sums`. `room[0]` is the
    target that a screen must exceed, and `room[c]` is what is left of it after c channels.
    """

    data: np.ndarray
    best: np.ndarray
    key: np.ndarray
    sums: np.ndarray
    room: np.ndarray
    lane_sums: np.ndarray


def aligned_zeros(shape: tuple[int, ...], kind: DTypeLike) -> np.ndarray:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(kind).reshape(shape)


def new_lanes(data: np.ndarray, best: np.ndarray, key: np.ndarray) -> Lanes:
    channels, lanes = data.shape[1:]
    sums = aligned_zeros((2, channels, lanes), data.dtype)
    room = aligned_zeros((channels + 1, lanes), data.dtype)
    return Lanes(data, best, key, sums, room, np.zeros(channels))


@kernel
def fill_screens(terms: Any, rules: ScoreRules, rows: WindowRows, screens: Screens) -> None:
    cap = screens.cap / rules.weight
    for row in range(len(rows.length)):
        size = 0.0
        for place in range(rows.length[row]):
            size += rules.sizes[rows.order[row, place]]
            screens.size[row, place] = size
            for channel in range(screens.terms.shape[2] if rows.closes[row, place] else 0):
                mean, above, below = screen(terms, size, channel, rules.direction, cap)
                steeper = max(above, below)
                if steeper > 0.0:
                    out = screens.terms[row, place // STRIDE, channel]
                    scale = math.sqrt(min(steeper * rules.weight, 1e30))
                    scale = scale if above > 0.0 else -scale
                    out[SHIFT + place % STRIDE], out[SCALE + place % STRIDE] = -mean * scale, scale
                    out[ROUNDING] = max(out[ROUNDING], (4e-7 * abs(mean) + 1e-12) * abs(scale))
                    out[TWO_SIDED] = above > 0.0 and below > 0.0


def _numpy_stride(
    lanes: Lanes, areas: Any, screen: Any, channel: int, turn: int, two_sided: bool
) -> bool:
    sums = lanes.sums[turn, channel] + np.cumsum(lanes.data[areas, channel], axis=0)
    lanes.sums[1 - turn, channel] = sums[-1]
    z = sums * screen[SCALE:ROUNDING, None] + screen[SHIFT:SCALE, None]
    largest = np.fmax.reduce(abs(z) if two_sided else z, initial=0) + screen[ROUNDING]
    lanes.room[channel + 1] = lanes.room[channel] - largest * largest
    return bool((lanes.room[channel + 1] < 0).any())


@interpreted_as(_numpy_stride)
def _stride(
    lanes: Lanes, areas: Any, screen: Any, channel: int, turn: int, two_sided: bool
) -> bool:
    """Add a stride's areas to one channel, and take its largest term off each lane's room.

    Returns whether a lane has none left. This loop is most of a scan's cost. It is written so
    that it vectorises: fixed lengths, and nothing but the lanes read from memory.
    """
    data, before, after = lanes.data, lanes.sums[turn, channel], lanes.sums[1 - turn, channel]
    room, left = lanes.room[channel], lanes.room[channel + 1]
    area, shift, scale = eight(areas, 0), eight(screen, SHIFT), eight(screen, SCALE)
    rounding = screen[ROUNDING]
    passes = False
    for lane in range(LANES):
        total = before[lane]
        largest = np.float32(0.0)
        for step in range(STRIDE):
            total += data[area[step], channel, lane]
            z = multiply_add(total, scale[step], shift[step])
            z = abs(z) if two_sided else z
            largest = z if z > largest else largest  # Unlike max, this passes over NaN.
        largest += rounding
        after[lane], left[lane] = total, room[lane] - largest * largest
        passes |= left[lane] < 0
    return passes


@inline
def eight(values: Any, at: int) -> Any:
    one = values[at], values[at + 1], values[at + 2], values[at + 3]
    return one + (values[at + 4], values[at + 5], values[at + 6], values[at + 7])  # noqa: RUF005


@inline
def _passes(screens: Any, step: int, sums: Any, target: float) -> bool:
    """The screen of a single window, in a single lane."""
    for channel in range(len(sums)):
        screen = screens[channel]
        z = sums[channel] * screen[SCALE + step] + screen[SHIFT + step]
        if not z < 0.0 or screen[TWO_SIDED]:
            target -= (abs(z) + screen[ROUNDING]) ** 2
    return target < 0.0


@inline
def offer(terms: Any, rules: ScoreRules, lanes: Any, lane: int, size: float, key: int) -> None:
    """Score the window whose sums are `lanes.lane_sums`, and keep it if it is the lane's best."""
    for sign in range(LOW, HIGH + 1, 2):
        if sign != -rules.direction and may_report(terms, rules, size, lanes.lane_sums, sign):
            best = lanes.best[lane]
            tied = best * (1.0 - TIE)
            score = rules.weight * statistic(
                terms, size, lanes.lane_sums, sign, tied / rules.weight
            )
            if score > tied:
                signed = 2 * key + (sign == LOW)
                if score > best * (1.0 + TIE) or signed < lanes.key[lane]:
                    lanes.key[lane] = signed
                lanes.best[lane] = max(best, score)


@inline
def _set_target(lanes: Lanes, lane: int, cap: float) -> None:
    best = lanes.best[lane]
    lanes.room[0, lane] = min(best, cap) * (1.0 - SCREEN_SLACK) if best < math.inf else best


@kernel
def _walk_stride(terms: Any, task: ScreenedRows, lanes: Lanes, row: int, stride: int) -> None:
    """Go through a stride window by window, in the lanes that passed its screen."""
    rules, rows, keys, screens = task
    sums = lanes.lane_sums
    for lane in range(len(lanes.best)):
        if lanes.room[len(sums), lane] < 0.0 and not stopped(rules.stop):
            for channel in range(len(sums)):
                sums[channel] = lanes.sums[stride & 1, channel, lane]
            for step in range(STRIDE):
                place = stride * STRIDE + step
                for channel in range(len(sums)):
                    sums[channel] += lanes.data[rows.order[row, place], channel, lane]
                target = lanes.room[0, lane]
                if rows.closes[row, place] and _passes(
                    screens.terms[row, stride], step, sums, target
                ):
                    key = keys.first[row] + keys.step * (place + 1)
                    offer(terms, rules, lanes, lane, screens.size[row, place], key)
                    _set_target(lanes, lane, screens.cap)


@inline
def _all_barred(sums: Any) -> bool:
    """A NaN stays in a sum, so a row ends once every lane has met one."""
    lane = 0
    while lane < len(sums) and math.isnan(sums[lane]):
        lane += 1
    return lane == len(sums)


@inline
def _sweep_row(terms: Any, task: ScreenedRows, lanes: Lanes, row: int) -> None:
    rows, screens = task.rows, task.screens
    for channel in range(len(lanes.lane_sums)):
        for lane in range(len(lanes.best)):
            lanes.sums[0, channel, lane] = 0.0
    for stride in range((rows.length[row] + STRIDE - 1) // STRIDE):
        areas = rows.order[row, stride * STRIDE : (stride + 1) * STRIDE]
        passes = False
        for channel in range(len(lanes.lane_sums)):
            screen = screens.terms[row, stride, channel]
            # Two calls give two compiled loops, and the one-sided loop is the shorter.
            if screen[TWO_SIDED]:
                passes = _stride(lanes, areas, screen, channel, stride & 1, True)
            else:
                passes = _stride(lanes, areas, screen, channel, stride & 1, False)
        if passes:
            _walk_stride(terms, task, lanes, row, stride)
        if _all_barred(lanes.sums[1 - (stride & 1), 0]):
            break


@kernel
def sweep_rows(terms: Any, task: ScreenedRows, lanes: Lanes) -> None:
    """Raise the bests by these rows' windows, and note where a best or a tie was found.

    Here `lanes.best` and `lanes.key` have one line for all rows, or a line for each.
    """
    for row in range(len(task.rows.length)):
        line = row % len(lanes.best)
        best, key = lanes.best[line], lanes.key[line]
        own = Lanes(lanes.data, best, key, lanes.sums, lanes.room, lanes.lane_sums)
        for lane in range(len(best) if line == row else 0):
            _set_target(own, lane, task.screens.cap)
        _sweep_row(terms, task, own, row)
