"""SaTScan's dates, and the study period that they are read against."""

from __future__ import annotations

import calendar
import datetime
import enum
import re
from typing import NamedTuple

from .words import short, whole

GENERIC_ZERO = datetime.date(2000, 1, 1)
"""Generic times are whole numbers. As in SaTScan, they are held as days from this one."""
UNSPECIFIED = "unspecified"
FIRST_YEAR = 1400
_TIME_OF_DAY = re.compile(
    r"(?<=\d)[T ]\d\d?(:\d\d){1,2}([.,]\d+)? ?([AP]M|Z|UTC|[+-]\d\d:?(\d\d)?)?$", re.ASCII | re.I
)


class Precision(enum.IntEnum):
    NONE = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    GENERIC = 4


class Period(NamedTuple):
    start: datetime.date
    end: datetime.date
    precision: Precision

    @property
    def after_the_date(self) -> int:
        """The index of the first word that follows the id, the count and any date in a case row."""
        return 2 if self.precision is Precision.NONE else 3

    def case_date(self, text: str) -> datetime.date:
        """A year or a month stands for its first day."""
        if self.precision is Precision.GENERIC:
            return _generic(text)
        parts = self._parts(text)
        if len(parts) < self.precision:
            unit = self.precision.name.lower()
            raise ValueError(f'"{text}" gives no {unit}, which PrecisionCaseTimes asks for.')
        return _date(*[*parts, 1, 1][:3])

    def census_date(self, text: str) -> tuple[datetime.date, bool]:
        """A year or a month stands for its middle. Also says whether the text names one day."""
        if text == UNSPECIFIED:
            return self.start, self.precision is not Precision.GENERIC
        if self.precision is Precision.GENERIC:
            return _generic(text), False
        parts = self._parts(text)
        return _date(*parts, *([7, 1], [15], [])[len(parts) - 1]), len(parts) == 3

    def span(self, text: str) -> tuple[datetime.date, datetime.date]:
        """The first and the last day of a year, a month or a day."""
        if self.precision is Precision.GENERIC:
            return _generic(text), _generic(text)
        parts = self._parts(text)
        first = _date(*[*parts, 1, 1][:3])
        year, month = [*parts, 12][:2]
        days = calendar.monthrange(year, month)[1]
        return first, first if len(parts) == 3 else _date(year, month, days)

    def _parts(self, text: str) -> list[int]:
        """The year, and the month and day if they are there. A year of two digits comes first,
        and is in the century in which the study period starts."""
        text = without_time_of_day(text)
        if not re.fullmatch(r"\d{1,4}([-/.*]\d{1,4}){0,2}", text, re.ASCII):
            raise ValueError(
                f'"{short(text)}" is not a date like 2010, 2010/6, 2010/6/26 or 6/26/2010.'
            )
        parts = [int(part) for part in re.split(r"\D", text)]
        if parts[-1] > 999:
            return [parts[-1], *parts[:-1]]
        return [parts[0] + (self.start.year // 100 * 100 if parts[0] < 100 else 0), *parts[1:]]

    def shown(self, date: datetime.date) -> str:
        generic = self.precision is Precision.GENERIC
        return str((date - GENERIC_ZERO).days) if generic else date.isoformat()


def period_date(text: str, precision: Precision) -> datetime.date:
    """The day that StartDate or EndDate gives."""
    if precision is Precision.GENERIC:
        return _generic(text)
    text = without_time_of_day(text)
    if not re.fullmatch(r"\d{4}([-/]\d\d?){2}", text, re.ASCII):
        raise ValueError(f'"{short(text)}" is not a date like 2010/6/26.')
    return _date(*map(int, re.split(r"\D", text)))


def without_time_of_day(text: str) -> str:
    """As in SaTScan, the day is the one that is written, whatever the time and its zone."""
    return _TIME_OF_DAY.sub("", text)


def has_two_digit_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?(\D\d\d?){0,2}", without_time_of_day(text)))


def _generic(text: str) -> datetime.date:
    return GENERIC_ZERO + datetime.timedelta(whole(-219_145, 2_921_900)(text))


def _date(year: int, month: int, day: int) -> datetime.date:
    try:
        if FIRST_YEAR <= year < datetime.MAXYEAR:
            return datetime.date(year, month, day)
    except ValueError:
        pass
    raise ValueError(f"It reads as year {year}, month {month}, day {day}, which is no date.")
