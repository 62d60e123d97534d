"""The periods of one search.

The searches count steps backwards, by their *lag*: the last step of the study has lag 0. A period
runs from the lag `start` to just before the lag `end`. So in a prospective search every period
starts at 0, and only the latest steps need to be held.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np


class Durations(NamedTuple):
    """Which periods are searched, in a study of `steps` steps of which the latest `held` matter.

    A period starts at a lag below `starts`, and is from `least` to `most` steps long. If
    `whole`, the whole study period is searched too.
    """

    steps: int
    held: int
    starts: int
    least: int
    most: int
    whole: bool = False

    def parts(self) -> "list[Durations]":
        """The same periods for the kernels, which take one range of lengths at a time."""
        whole = Durations(self.steps, self.held, 1, self.steps, self.steps)
        return [self._replace(whole=False), *[whole] * self.whole]


@lru_cache(maxsize=1)
def all_periods(durations: Durations) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end of every period, as lags."""
    starts = np.arange(durations.starts)[:, None]
    ends = starts + np.arange(durations.least, durations.most + 1)
    fits = ends <= durations.held
    return np.broadcast_to(starts, ends.shape)[fits], ends[fits]


def as_steps(durations: Durations, start: int, end: int) -> tuple[int, int]:
    """A period's first and last step."""
    return durations.steps - end, durations.steps - 1 - start


def within_touch(durations: Durations, period: tuple[int, int]) -> slice:
    """The lags at which another period would overlap or touch these steps."""
    return slice(max(0, durations.steps - 2 - period[1]), durations.steps + 1 - period[0])
