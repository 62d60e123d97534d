"""Counts that are running totals: noticing them, and turning them into new cases."""

from __future__ import annotations

import enum
from dataclasses import replace

import numpy as np

from ...core.errors import Answer, Question, counted
from ...core.time.steps import DAY
from ...host.log import Log
from ..tables.cells.column import firsts, groups
from ..tables.cells.spans import Dates, distinct_days
from ..tables.cells.vocabulary import kinds_in
from ..tables.records import DATE, Records

MOST_REVISED = 0.15
"""The share of a running total's changes that may be falls."""


class CountsAre(enum.IntEnum):
    JUDGE = 0
    NEW = 1
    RUNNING = 2


class Changes:
    """How the count changes from date to date, within each area and set of strata.

    Each array has an entry for each such series and date that has a count, in that order.
    """

    def __init__(self, cases: Records) -> None:
        self.known = np.flatnonzero(~np.isnan(cases.counts))
        series = cases.cells(across=[DATE])[self.known]
        self.days, date = distinct_days(cases.runs.last[self.known])
        cell = groups(series, date)
        one = firsts(cell)
        self.row, self.series, self.date = self.known[one], series[one], date[one]
        self.total = np.bincount(cell, cases.counts[self.known])
        self.before = np.roll(self.total, 1)
        self.follows = np.diff(self.series, prepend=-1) == 0
        # Totals of the year to date start again on one date, in nearly all areas.
        running = self.follows & (self.before > 0)
        had = np.bincount(self.date, running)
        fell = np.bincount(self.date, running & (self.total <= self.before / 2))
        self.restarts = np.flatnonzero((fell >= 0.8 * had) & (fell >= 2))
        self.round = np.searchsorted(self.restarts, self.date, "right")
        self.again = self.follows & (np.diff(self.round, prepend=0) > 0)
        self.change = np.where(self.follows, self.total - self.before * ~self.again, 0.0)


def notice_totals(cases: Records, log: Log) -> None:
    """Ask, if the counts all but never fall."""
    if np.isnan(cases.counts).all() or np.any(cases.counts < 0):
        return
    own, named = Changes(cases), kinds_in(cases.column.field) & {"total", "new"}
    rises, falls = ((way * own.change > 0) & ~own.again for way in (1, -1))
    rose, fell, dates = int(rises.sum()), int(falls.sum()), len(np.unique(own.date[rises]))
    # A revision is one fall. Counts that rise for a while then fall for a while.
    sustained = np.sum(falls[1:] & falls[:-1]) > max(fell / 4, rose / 100)
    rising = np.count_nonzero(np.bincount(own.series, rises))
    widely = rising >= np.count_nonzero(np.bincount(own.series, own.total)) / 2
    if named == {"total"}:
        likely = rose >= max(3, 2 * fell)
    else:
        seldom = fell <= MOST_REVISED * (rose + fell) and rose >= 8 + 4 * fell and not sustained
        likely = seldom and widely and dates >= 3 * (len(own.restarts) + 1)
    if not likely:
        return
    fault = (
        f"The counts in {cases.column.title} look like running totals: from one date to the next "
        f"they rise {counted(rose, 'time')} and fall {counted(fell, 'time')}. Read as new cases, "
        "running totals count each case again and again, and make a false cluster at the end."
    )
    if named == {"new"}:
        log.warn(f"{fault} Its name says new cases. If it is wrong, set Counts (COUNTS).")
        return
    raise Question(
        fault,
        Answer("They are running totals", "COUNTS", int(CountsAre.RUNNING)),
        Answer("They are new cases", "COUNTS", int(CountsAre.NEW)),
    )


def as_new_cases(cases: Records, gaps: bool, log: Log) -> Records:
    """Each total less the one before. A series' first total is only where it starts from.

    With `gaps`, so is a total after dates that other areas reported and this one did not.
    """
    own, runs = Changes(cases), cases.runs
    counts = np.where(np.isnan(cases.counts), np.nan, 0.0)
    resumes = own.follows & (np.diff(own.date, prepend=0) > 1) & gaps
    counts[own.row] = np.where(resumes, np.nan, own.change)
    # The first total of an area is no report. That of a stratum which appears later counts as 0.
    opening = np.full(cases.area.max() + 1, runs.last.max())
    np.minimum.at(opening, cases.area[own.row], runs.last[own.row])
    kept = (runs.last != opening[cases.area]) & (runs.last >= own.days[0])
    earlier_cases = own.total[~own.follows].sum()
    log.note(
        f"The running totals in {cases.column.title} were turned into new cases. Each area's first "
        f"total is its starting point, so {earlier_cases:,.10g} earlier "
        f"{'case' if earlier_cases == 1 else 'cases'} played no part."
    )
    if len(own.restarts):
        log.note(f"The totals start again from 0 {counted(len(own.restarts), 'time')}.")
    if resumes.any():
        log.warn(
            f"After {counted(resumes.sum(), 'gap')} in an area's totals, the next total was taken "
            f"as a new starting point. That left out {own.change[resumes].sum():,.10g} cases, "
            "whose dates are not known."
        )
    # Where the whole table skips dates, such as weekends, the next total covers them too.
    earlier = own.days[np.maximum(np.searchsorted(own.days, runs.first) - 1, 0)]
    first = np.minimum(runs.first, earlier + DAY)
    kept &= ~np.isnan(counts) | np.isin(runs.last, own.days)
    return replace(cases, counts=counts, dates=Dates(first, runs.day, runs.last)).take(kept)
