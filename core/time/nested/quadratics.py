"""The screen for any model: each period in turn, under the model's own quadratic."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, interpreted_as, kernel
from ...jit.primitives import stopped
from ...models.model import HIGH, LOW
from ...models.model import screen as quadratic
from ...windows.nested.sweep import aligned_zeros
from ..models.terms import terms_of
from .cylinder_sweep import CylinderLanes, SweepTask, begin_row, clear, count_barred, examine, offer

SLACK = 1e-6
"""Covers the rounding of the screen, and lets ties through."""


class Quadratics(NamedTuple):
    """Working arrays. `below` has running sums of the cases over the lags. `room[0]` is the target
    that each lane's screen must exceed, and `room[c]` is what is left of it after c channels.

    A step's `content` is its size, or its cases if `by_cases`. `changed_below` is a running count
    of the steps whose content changed with the window's last areas.
    """

    by_cases: bool
    below: np.ndarray
    room: np.ndarray
    content: np.ndarray
    changed_below: np.ndarray


def new_quadratics(job: SweepTask, lanes: CylinderLanes) -> Quadratics:
    held, (_, channels, width) = job.durations.held, lanes.cases.shape
    return Quadratics(
        job.by_cases and width == 1,
        aligned_zeros((held + 1, channels, width), np.float64),
        aligned_zeros((channels + 1, width), np.float64),
        np.zeros(held),
        np.zeros(held + 1, np.int64),
    )


@begin_row.register(Quadratics)
def _begin_row(screen: Quadratics, job: SweepTask, lanes: CylinderLanes, row: int) -> None:
    clear(lanes.flat_cases)
    clear(screen.content)


@inline
def _note_changes(screen: Quadratics, job: SweepTask, lanes: CylinderLanes) -> None:
    for lag in range(job.durations.held):
        content = 0.0
        for series in range(job.series):
            size = lanes.sizes[lag * job.series + series]
            content += lanes.cases[lag, series, 0] if screen.by_cases else size
        screen.changed_below[lag + 1] = screen.changed_below[lag] + (content != screen.content[lag])
        screen.content[lag] = content


def _numpy_sum_cases(cases: Any, below: Any) -> None:
    np.cumsum(cases[: len(below) - 1], axis=0, out=below[1:])


@interpreted_as(_numpy_sum_cases)
def _sum_cases(cases: Any, below: Any) -> None:
    for lag in range(len(below) - 1):
        for channel in range(below.shape[1]):
            before, own, after = below[lag, channel], cases[lag, channel], below[lag + 1, channel]
            for lane in range(len(own)):
                after[lane] = before[lane] + own[lane]


def _numpy_set_targets(bests: Any, weight: float, targets: Any) -> float:
    targets[:] = bests / weight * (1.0 - SLACK)
    return float(bests.max(initial=10.0, where=bests < math.inf) / weight)


@interpreted_as(_numpy_set_targets)
def _set_targets(bests: Any, weight: float, targets: Any) -> float:
    """Returns a cap for the screens, which is no lower than any target."""
    cap = 10.0
    for lane in range(len(bests)):
        targets[lane] = bests[lane] * ((1.0 - SLACK) / weight)
        cap = bests[lane] if cap < bests[lane] < math.inf else cap
    return cap / weight


def _numpy_charge(before: Any, after: Any, curve: Any, room: Any, left: Any) -> bool:
    mean, above, below = curve
    off = after - before - mean
    left[:] = room - np.where(off > 0.0, above, below) * off * off
    return bool(left.min() < 0.0)


@interpreted_as(_numpy_charge)
def _charge(before: Any, after: Any, curve: Any, room: Any, left: Any) -> bool:
    """Take one channel's term off each lane's room. Returns whether a lane has none left."""
    mean, above, below = curve
    passes = False
    for lane in range(len(room)):
        off = after[lane] - before[lane] - mean
        left[lane] = rest = room[lane] - (above if off > 0.0 else below) * off * off
        passes |= rest < 0.0
    return passes


def _numpy_next_passing(left: Any, lane: int) -> int:
    passing = np.flatnonzero(left[lane:] < 0.0)
    return lane + int(passing[0]) if len(passing) else len(left)


@interpreted_as(_numpy_next_passing)
def _next_passing(left: Any, lane: int) -> int:
    while lane < len(left) and not left[lane] < 0.0:
        lane += 1
    return lane


@kernel
def _offer_passing(
    screen: Quadratics,
    terms: Any,
    job: SweepTask,
    lanes: CylinderLanes,
    at: tuple[int, int, int, int],
) -> None:
    row, length, start, end = at
    left = screen.room[len(lanes.sums)]
    lane = _next_passing(left, 0)
    while lane < len(left):
        for channel in range(len(lanes.sums)):
            lanes.sums[channel] = (
                screen.below[end, channel, lane] - screen.below[start, channel, lane]
            )
        for sign in range(LOW, HIGH + 1, 2):
            if sign != -job.direction:
                offer(terms, job, lanes, (row, lane, length), start, end, sign)
        lane = _next_passing(left, lane + 1)


@examine.register(Quadratics)
def _examine(
    screen: Quadratics, terms: Any, job: SweepTask, lanes: CylinderLanes, row: int, length: int
) -> None:
    """A cylinder is no better than the one without its last areas, if they add no content to it.
    Nor is it better than the one without a step of no content at either end, in most models."""
    durations, content, changed = job.durations, screen.content, screen.changed_below
    any_end = job.empty_steps_count
    _note_changes(screen, job, lanes)
    if not changed[durations.held]:
        return
    count_barred(job, lanes, length)
    _sum_cases(lanes.cases, screen.below)
    for start in range(durations.starts):
        if stopped(job.stop):
            return
        begins = any_end or content[start] != 0.0 or durations.starts == 1
        most = durations.most if begins else durations.least
        cap = 0.0
        for end in range(start + durations.least, min(start + most, durations.held) + 1):
            if lanes.barred_below[end] != lanes.barred_below[start]:
                break
            if changed[end] == changed[start] or not (
                any_end or content[end - 1] != 0.0 or end == start + durations.least
            ):
                continue
            cap = cap or _set_targets(lanes.best[row], job.weight, screen.room[0])
            passes = False
            for channel in range(len(lanes.sums)):
                series = channel if job.series > 1 else 0
                size = lanes.size_below[series, end] - lanes.size_below[series, start]
                curve = quadratic(
                    terms_of(terms, series, start, end), size, channel, job.direction, cap
                )
                before, after = screen.below[start, channel], screen.below[end, channel]
                passes = _charge(
                    before, after, curve, screen.room[channel], screen.room[channel + 1]
                )
            if passes:
                _offer_passing(screen, terms, job, lanes, (row, length, start, end))
