"""The run of days that a date stands for: of one date, and of every row of a table."""

from __future__ import annotations

import calendar
import datetime
from typing import NamedTuple

import numpy as np

Day = datetime.date
YEARS = range(1500, 2200)


class Span(NamedTuple):
    """The days that a date stands for, and the one that represents them."""

    first: Day
    day: Day
    last: Day


class Dates(NamedTuple):
    """As `Span`, for each row. A row with no date has NaT."""

    first: np.ndarray
    day: np.ndarray
    last: np.ndarray

    @property
    def days(self) -> np.ndarray:
        return np.asarray(self.last.view(np.int64) - self.first.view(np.int64) + 1)

    def take(self, rows: np.ndarray) -> Dates:
        return Dates(*(days[rows] for days in self))


def days_from(first: Day, count: int = 1) -> Span:
    return Span(*(first + datetime.timedelta(days) for days in (0, count // 2, count - 1)))


def months_from(year: int, month: int, count: int = 1) -> Span:
    """A year is represented by 1 July, as in SaTScan, and a month by its 15th."""
    first = Day(year, month, 1)
    (middle_year, middle), (last_year, last) = (
        divmod(12 * year + month - 1 + later, 12) for later in (count // 2, count - 1)
    )
    return Span(
        first,
        Day(middle_year, middle + 1, 15 if count % 2 else 1),
        Day(last_year, last + 1, calendar.monthrange(last_year, last + 1)[1]),
    )


def from_to(start: Span | None, end: Span | None) -> Span | None:
    """The days from one date to another, or None if either is none or they are out of order."""
    if start is None or end is None or end.last < start.first:
        return None
    return start if start == end else days_from(start.first, (end.last - start.first).days + 1)


def distinct_days(days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct days in order, and each row's position among them. It needs no sorting."""
    if not len(days):
        return days, np.zeros(0, np.int64)
    numbers = days.view(np.int64)
    offset = numbers - (least := numbers.min())
    used = np.zeros(offset.max() + 1, bool)
    used[offset] = True
    return (least + np.flatnonzero(used)).astype("M8[D]"), (np.cumsum(used) - 1)[offset]
