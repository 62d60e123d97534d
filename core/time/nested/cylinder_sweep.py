"""The kernel that finds the best cylinder over some nested windows, in many data sets at once.

Data sets lie side by side in *lanes*. A row's areas are added one by one to the window's series
over time. Then a screen (`lines`, `lists` or `quadratics`) offers the
few periods that might win.
"""

from typing import Any, NamedTuple

import numpy as np

from ...jit import generic, interpreted_as, kernel
from ...jit.primitives import stopped
from ...models.model import LOW, TIE, cases_in, statistic
from ...windows.cluster_limits import ClusterLimits, has_enough, has_the_risk
from ...windows.nested.sweep import NO_KEY, aligned_zeros
from ...windows.nested.window_rows import WindowRows
from ..durations import Durations
from ..layout import Ragged
from ..models.terms import cases_and_rate, terms_of

CHUNK = 8
"""Series are padded to a multiple of this many steps."""


class SweepTask(NamedTuple):
    """What all lanes share. `by_cases` says that a window can only improve by gaining cases. At
    each lag, `free` is the most areas that a window may have without meeting an earlier cluster.
    `adjusting` and `empty_steps_count` are the model's."""

    weights: Ragged
    profiles: Ragged
    durations: Durations
    series: int
    direction: int
    by_cases: bool
    limits: ClusterLimits
    adjusting: bool
    empty_steps_count: bool
    weight: float
    free: np.ndarray
    stop: np.ndarray


class CylinderLanes(NamedTuple):
    """Some data sets, with each one's best statistic and its key.

    `data` has a row for each area, which holds what the area adds to `flat_cases`. `best` and `key`
    have one line for all windows, or one for each row of windows. The rest describes the window so
    far: its `cases` (lags by channels by lanes) and `sizes` (lags by series). The arrays that end
    in `_below` hold running sums over the smaller lags.
    """

    data: Ragged
    best: np.ndarray
    key: np.ndarray
    cases: np.ndarray
    flat_cases: np.ndarray
    sizes: np.ndarray
    size_below: np.ndarray
    barred_below: np.ndarray
    cases_below: np.ndarray
    sums: np.ndarray


def new_lanes(job: SweepTask, data: Ragged, channels: int, best: np.ndarray) -> CylinderLanes:
    held = job.durations.held
    padded = -(-held // CHUNK) * CHUNK
    cases = aligned_zeros((padded, channels, best.shape[1]), data.value.dtype)
    return CylinderLanes(
        data,
        best,
        np.full(best.shape, NO_KEY, np.int64),
        cases,
        cases.reshape(-1),
        np.zeros(padded * job.series),
        np.zeros((job.series, held + 1)),
        np.zeros(held + 1, np.int64),
        np.zeros(held + 1),
        np.zeros(channels),
    )


def read_key(durations: Durations, key: int) -> tuple[int, int, int, bool]:
    """The window's length, the period's start and end, and whether the cylinder is low."""
    key, low = divmod(key, 2)
    key, earliness = divmod(key, durations.held + 1)
    length, duration = divmod(key, durations.held + 1)
    start = durations.held - earliness
    return length, start, start + duration, bool(low)


@kernel
def offer(
    terms: Any,
    job: SweepTask,
    lanes: CylinderLanes,
    at: tuple[int, int, int],
    start: int,
    end: int,
    sign: int,
) -> None:
    """Score the cylinder whose sums are in `lanes.sums`. `at` is a row of bests, a lane, and the
    window's length. A tie goes to the fewest areas, then the fewest steps, then the earliest."""
    row, lane, length = at
    score = cases = size = 0.0
    for series in range(job.series):
        own, sums = terms_of(terms, series, start, end), lanes.sums[series:]
        size = lanes.size_below[series, end] - lanes.size_below[series, start]
        llr = statistic(own, size, sums, sign, 0.0)
        if llr > 0.0:
            score += job.weight * llr
            cases += cases_in(own, size, sums)
        elif job.adjusting:
            score -= job.weight * statistic(own, size, sums, -sign, 0.0)
    best = lanes.best[row, lane]
    if score > best * (1.0 - TIE) and has_enough(job.limits, cases, sign):
        total, rate = cases_and_rate(terms, start, end)
        if not has_the_risk(job.limits, cases, size * rate, (total, total), sign):
            return
        held = job.durations.held
        key = 2 * ((length * (held + 1) + end - start) * (held + 1) + held - start) + (sign == LOW)
        if score > best * (1.0 + TIE) or key < lanes.key[row, lane]:
            lanes.key[row, lane] = key
        lanes.best[row, lane] = max(best, score)


def _numpy_count_barred(job: SweepTask, lanes: CylinderLanes, length: int) -> None:
    lanes.barred_below[1:] = np.cumsum(job.free < length)


@interpreted_as(_numpy_count_barred)
def count_barred(job: SweepTask, lanes: CylinderLanes, length: int) -> None:
    for lag in range(job.durations.held):
        lanes.barred_below[lag + 1] = lanes.barred_below[lag] + (job.free[lag] < length)


@generic
def examine(
    screen: Any, terms: Any, job: SweepTask, lanes: CylinderLanes, row: int, length: int
) -> None:
    """Offer every period in which the window might reach a lane's best."""
    raise NotImplementedError


@generic
def begin_row(screen: Any, job: SweepTask, lanes: CylinderLanes, row: int) -> None:
    raise NotImplementedError


@generic
def add_area(screen: Any, job: SweepTask, lanes: CylinderLanes, area: int) -> None:
    add_row(lanes.data, area, np.float32(1.0), lanes.flat_cases)


def _numpy_clear(values: Any) -> None:
    values[:] = 0


@interpreted_as(_numpy_clear)
def clear(values: Any) -> None:
    for place in range(len(values)):
        values[place] = 0


def _numpy_add_row(matrix: Ragged, row: int, times: float, sums: Any) -> None:
    within = slice(matrix.start[row], matrix.start[row + 1])
    sums[matrix.index[within]] += times * matrix.value[within]


@interpreted_as(_numpy_add_row)
def add_row(matrix: Ragged, row: int, times: Any, sums: Any) -> None:
    """For numpy, a row must have each column once at most."""
    index = matrix.index[matrix.start[row] : matrix.start[row + 1]]
    value = matrix.value[matrix.start[row] : matrix.start[row + 1]]
    for place in range(len(index)):
        sums[index[place]] += times * value[place]


def _numpy_sum_sizes(job: SweepTask, lanes: CylinderLanes) -> None:
    sizes = lanes.sizes.reshape(-1, job.series)[: job.durations.held]
    lanes.size_below[:, 1:] = np.cumsum(sizes, axis=0).T


@interpreted_as(_numpy_sum_sizes)
def _sum_sizes(job: SweepTask, lanes: CylinderLanes) -> None:
    for series in range(job.series):
        total, below = 0.0, lanes.size_below[series, 1:]
        for lag in range(len(below)):
            total += lanes.sizes[np.uint32(lag * job.series + series)]
            below[lag] = total


@kernel
def sweep_rows(
    terms: Any, job: SweepTask, rows: WindowRows, lanes: CylinderLanes, screen: Any
) -> None:
    """Raise each lane's best by the cylinders over these rows' windows."""
    weights = job.weights
    for row in range(len(rows.length)):
        clear(lanes.sizes)
        begin_row(screen, job, lanes, row % len(lanes.best))
        changed = False
        for place in range(rows.length[row]):
            if stopped(job.stop):
                return
            area = rows.order[row, place]
            add_area(screen, job, lanes, area)
            for entry in range(weights.start[area], weights.start[area + 1]):
                add_row(job.profiles, weights.index[entry], weights.value[entry], lanes.sizes)
            starts = lanes.data.start if job.by_cases else weights.start
            changed |= starts[area + 1] > starts[area]
            if changed and rows.closes[row, place]:
                _sum_sizes(job, lanes)
                examine(screen, terms, job, lanes, row % len(lanes.best), place + 1)
                changed = False
