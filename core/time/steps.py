"""The calendar of a study: its period, cut into steps."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, is_whole, require

MOST_STEPS = 20_000
DAYS_IN_YEAR = 365.25
DAYS_IN = {"day": 1.0, "week": 7.0, "month": DAYS_IN_YEAR / 12, "year": DAYS_IN_YEAR}
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
EARLIEST, LATEST = np.datetime64("0001-01-01"), np.datetime64("9999-12-31")


def days_of(dates: Any, name: str) -> np.ndarray:
    """Dates, ISO text or numpy times, as days. Numbers are refused, as they are ambiguous."""
    given = np.asarray(dates)
    advice = f"`{name}` takes dates, or text such as '2024-01-31'."
    require(not given.size or given.dtype.kind in "MOSU", f"{advice} It takes no numbers.")
    try:
        days = given.astype("datetime64[D]")
    except (TypeError, ValueError) as error:
        raise InputError(f"{advice} One could not be read: {error}.") from None
    require(
        np.all((days >= EARLIEST) & (days <= LATEST)),
        f"{advice} They must be of the years 1 to 9999, with none missing.",
    )
    return days


@dataclass(frozen=True, eq=False, init=False)
class Steps:
    """A study period, cut into steps. They are counted back from its end, and the first step also
    takes the days that are left over.

    `first` and `last` hold each step's first and last day. `days` is a whole step's mean length.
    `regular` is false where the steps were moved, so as to cut no period of a table.

    Args:
        start: The first day of the study, as a date or as ISO text.
        end: Its last day.
        unit: 'day', 'week', 'month' or 'year'.
        length: The number of these units in a step.

    Example:
        >>> Steps("2024-01-01", "2024-01-17", "week").first.astype(str).tolist()
        ['2024-01-01', '2024-01-11']
    """

    start: np.datetime64
    end: np.datetime64
    unit: str
    length: int
    days: float
    first: np.ndarray
    last: np.ndarray
    regular: bool = True

    def __init__(self, start: Any, end: Any, unit: str = "day", length: int = 1) -> None:
        days = _days_in_step(unit, length)
        start, end = days_of(start, "start")[()], days_of(end, "end")[()]
        require(start <= end, f"The study period starts on {start}, after its end on {end}.")
        about = int(((end - start) / DAY + 1) / days)
        first = _firsts(end, min(about, MOST_STEPS) + 2, unit, length)
        first = first[first >= start]
        name = period_name(unit, length, 2)
        require(
            len(first) <= MOST_STEPS,
            f"From {start} to {end} there are about {about:,} {name}, and the limit is "
            f"{MOST_STEPS:,}. Check the dates, or take a shorter study period or longer steps.",
        )
        require(
            len(first) >= 2,
            f"From {start} to {end} there is no room for two {name}, so there are no "
            "times to compare. Take a longer study period or shorter steps.",
        )
        first[0] = start
        last = np.append(first[1:] - DAY, end)
        vars(self).update(
            start=start, end=end, unit=unit, length=length, days=days, first=first, last=last
        )

    @classmethod
    def ending(cls, end: Any, count: int, unit: str = "day", length: int = 1) -> Steps:
        """Exactly `count` whole steps, up to `end`."""
        days = _days_in_step(unit, length)
        require(
            is_whole(count, 2, MOST_STEPS), f"A study period has from 2 to {MOST_STEPS:,} steps."
        )
        end = days_of(end, "end")[()]
        require(
            count * days < (end - EARLIEST) / DAY,
            f"{count:,} such steps would begin before the year 1. Take fewer or shorter steps.",
        )
        return cls(_firsts(end, count, unit, length)[0], end, unit, length)

    def __len__(self) -> int:
        return len(self.first)

    def of(self, dates: ArrayLike) -> np.ndarray:
        """The step of each date, or -1 outside the study period."""
        days = days_of(dates, "dates")
        return np.where(days <= self.end, np.searchsorted(self.first, days, "right") - 1, -1)


def recut(steps: Steps, first: np.ndarray) -> Steps:
    """Steps of about the same length and with the same end, which start on these days."""
    require(
        len(first) >= 2,
        f"Up to {steps.end} there are no two {step_name(steps, 2)} to compare. Take a longer study "
        "period or a shorter Time unit (TIME_UNIT).",
    )
    other, last = copy.copy(steps), np.append(first[1:] - DAY, steps.end)
    vars(other).update(start=first[0], first=first, last=last, regular=False)
    return other


def period_name(unit: str, length: int, count: int = 1) -> str:
    """'week', 'quarters' or '10-day periods'. It is plural unless the `count` is 1."""
    named = {("week", 2): "fortnight", ("month", 3): "quarter", (unit, 1): unit}
    return named.get((unit, length), f"{length}-{unit} period") + "s" * (count != 1)


def step_name(steps: Steps, count: int = 1) -> str:
    return period_name(steps.unit, steps.length, count)


def _days_in_step(unit: str, length: int) -> float:
    require(unit in DAYS_IN, "`unit` must be 'day', 'week', 'month' or 'year'.")
    require(is_whole(length, 1, 10**6), "A step must be a whole number of units, from 1.")
    return DAYS_IN[unit] * length


def _firsts(end: np.datetime64, count: int, unit: str, length: int) -> np.ndarray:
    """The first days of the last `count` steps up to `end`."""
    after, back = end + DAY, np.arange(count, 0, -1, dtype=np.int64) * length
    if unit in ("day", "week"):
        return after - back * int(DAYS_IN[unit]) * DAY
    month = after.astype("datetime64[M]")
    months = month - back * (12 if unit == "year" else 1) * MONTH
    offset = after - month.astype("datetime64[D]")
    # As in SaTScan, a step that would begin on a day that its month lacks begins on the next 1st.
    # The last day of a month counts as the 31st, unless it is 29 February.
    if (after + DAY).astype("datetime64[M]") != month and offset != 28 * DAY:
        offset = 30 * DAY
    return np.minimum(months.astype("datetime64[D]") + offset, (months + MONTH).astype("M8[D]"))
