"""Tables in which some areas report weeks, and others months or years. Only years suit them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import Answer, Question, counted, examples
from ...core.time.steps import DAY, DAYS_IN
from ...host.log import Log
from ..period import Calendar
from ..tables.cells.column import firsts, groups
from ..tables.cells.spans import Dates, distinct_days
from ..tables.records import DATE, Records
from .long_rows import on_weeks
from .other_fields import last_days
from .reported_days import BEYOND_CHANCE
from .spacing import Means

LONGEST_WEEK = 14
LEAST_IN_A_ROW = 3
"""With this many cases in a usual row, the periods between cannot all be empty by chance."""


def within_years(cases: Records, given: Calendar, log: Log) -> Records:
    """In a scan by years, give each week that spans the new year to one of its two years.

    That is the year of most of its days, unless one row holds the whole of that year for its area.
    """
    runs, inside = cases.runs, given.holds(cases.runs)
    if not np.ptp(runs.days):
        return cases
    first_year, year, last_year = map(_years, runs)
    longer = inside & (runs.days >= 28) & (first_year == last_year)
    yearly = longer & (runs.days >= 365)
    across = (first_year < last_year) & (runs.days <= LONGEST_WEEK)
    if not across.any() or not (yearly.any() or (longer.any() and given.unit == "year")):
        return cases
    own = groups(cases.area, (year - year.min()).astype(np.int64))
    taken = (np.bincount(own, yearly) > 0) & (np.bincount(own, ~yearly & ~across) == 0)
    later = (year == last_year) != taken[own]
    new_year = last_year.astype("M8[D]")
    first = np.where(across & later, new_year, runs.first)
    last = np.where(across & ~later, new_year - DAY, runs.last)
    log.warn(
        f"The table has weeks beside months or years, so {counted(across.sum(), 'row')} of a week "
        "that spans the new year went to one of the two years. A year of weeks is then up to six "
        "days longer or shorter than the others, which can matter if the counts are very large."
    )
    return replace(cases, dates=Dates(first, np.clip(runs.day, first, last), last))


def with_slower_areas(cases: Records, given: Calendar, means: Means, log: Log) -> Records:
    """Find areas that have a row only once a month, a quarter or a year, among finer ones."""
    runs = cases.runs
    days, date = distinct_days(runs.first)
    cell = groups(cases.area, date)
    row = firsts(cell)
    if len(days) < 10:
        return cases
    apart = np.diff(runs.first[row]) // DAY
    slow = (np.diff(cases.area[row]) == 0) & (np.diff(date[row]) >= 3) & (apart >= 27)
    slow &= apart >= 2.5 * runs.days[row[:-1]]
    steady = np.append(False, slow[1:] & slow[:-1] & (np.abs(np.diff(apart)) <= 7))
    series = np.cumsum(~steady)
    sizes = np.bincount(cell, np.nan_to_num(cases.counts))[:-1]
    count, total = np.bincount(series)[series], np.bincount(series, sizes)[series]
    slow &= (count >= 3) & (total >= np.maximum(BEYOND_CHANCE, LEAST_IN_A_ROW * count))
    ends = np.mean(runs.day == runs.last) > np.mean(runs.day == runs.first)
    length = np.append(np.where(slow, apart, 0), 0)
    other = np.roll(length, 1)
    length = (np.where(other > 0, other, length) if ends else np.where(length, length, other))[cell]
    if not (found := (length > 2 * runs.days) & given.holds(runs)).any():
        return cases
    named = [cases.column.names[one] for one in np.flatnonzero(found)[firsts(cases.area[found])]]
    fault = (
        f"In {cases.keys[DATE].title}, {counted(len(named), 'area has', 'areas have')} a row only "
        f"about every {np.median(length[found]):.0f} days, while others have many between "
        f"({examples(named, 4)})."
    )
    if given.unit and DAYS_IN[given.unit] * given.length >= min(length[found].max(), 365):
        log.warn(f"{fault} Each of those rows was read as the whole time between two of them.")
        first = np.where(found & ends, runs.last - (length - 1) * DAY, runs.first)
        last = np.where(found & ~ends, runs.first + (length - 1) * DAY, runs.last)
        # A year of weeks has 52 or 53, and must end where those of other areas do.
        yearly = found & (length > 360) & (runs.days == 7)
        first = np.where(yearly, _at_new_year(first, runs.first), first)
        last = np.where(yearly, _at_new_year(last + DAY, runs.first) - DAY, last)
        day = np.where(found, first + (last - first) // 2, runs.day)
        return replace(cases, dates=Dates(first, day, last))
    fault += " If such a row holds all the cases of that time, it would look like a cluster."
    if means is not Means.JUDGE:
        log.warn(f"{fault} Then scan by years.")
        return cases
    side = Means.LAST if ends else Means.FIRST if runs.days.max() > 1 else Means.THAT_DAY
    raise Question(
        fault,
        *last_days(cases),
        Answer("They are longer periods, so scan by years", "TIME_UNIT", 3),
        Answer("They are as long as the other rows", "DATE_MEANS", int(side)),
    )


def _at_new_year(days: np.ndarray, weeks: np.ndarray) -> np.ndarray:
    """The start of the year's first week, for the days that are near it."""
    new_year = _years(days + 14 * DAY).astype("M8[D]")
    return np.where(np.abs(days - new_year) <= 14 * DAY, on_weeks(new_year, weeks), days)


def _years(days: np.ndarray) -> np.ndarray:
    distinct, place = distinct_days(days)
    return np.asarray(distinct.astype("M8[Y]")[place])
