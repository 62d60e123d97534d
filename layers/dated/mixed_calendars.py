"""Tables in which some areas report weeks, and others months or years. Only years suit them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import counted
from ...core.time.steps import DAY
from ...host.log import Log
from ..period import Calendar
from ..tables.cells.column import groups
from ..tables.cells.spans import Dates, distinct_days
from ..tables.records import Records

LONGEST_WEEK = 14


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


def _years(days: np.ndarray) -> np.ndarray:
    distinct, place = distinct_days(days)
    return np.asarray(distinct.astype("M8[Y]")[place])
