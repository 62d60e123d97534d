"""The periods of one search.

The searches count steps by their *age*: 0 is the last step of the study. A period is the ages from
its `start` to just before its `end`. So a prospective search has one start, and few steps to hold.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np


class Durations(NamedTuple):
    """A period starts below the age `starts`, and has from `least` to `most` of the `held` latest
    steps, out of `steps` in the study."""

    steps: int
    held: int
    starts: int
    least: int
    most: int


@lru_cache(maxsize=1)
def all_periods(durations: Durations) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends."""
    starts = np.arange(durations.starts)[:, None]
    ends = starts + np.arange(durations.least, durations.most + 1)
    fits = ends <= durations.held
    return np.broadcast_to(starts, ends.shape)[fits], ends[fits]


def as_steps(durations: Durations, start: int, end: int) -> tuple[int, int]:
    """A period's first and last step."""
    return durations.steps - end, durations.steps - 1 - start


def within_touch(durations: Durations, period: tuple[int, int]) -> slice:
    """The ages at which another period would overlap or touch these steps."""
    return slice(max(0, durations.steps - 2 - period[1]), durations.steps + 1 - period[0])
