"""Rows that are longer than the others: a year's total beside its months, or in their place."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import Answer, Question, counted, examples
from ...core.time.steps import DAY, DAYS_IN, MONTH
from ...host.log import Log
from ..period import Calendar
from ..tables.cells.column import firsts, groups
from ..tables.cells.spans import Dates, distinct_days
from ..tables.records import DATE, Records
from ..tables.rules.sums import UNSTATED_WITHIN
from .other_fields import last_days
from .spacing import Means

LENGTHS = (2, 21, 45, 135, 270, 550)
"""The days at which a row counts as a week, a month, a quarter, a half year, a year or more."""
LEAST_TOTAL = 20


def without_period_totals(cases: Records, given: Calendar, log: Log) -> Records:
    """Leave out the rows that sum shorter rows of their own area and strata."""
    size = np.digitize(cases.runs.days, LENGTHS)
    if not np.ptp(size):
        return cases
    origin, counts = cases.runs.first.min(), np.nan_to_num(cases.counts)
    shift = cases.cells(across=[DATE]) * ((cases.runs.last.max() - origin) // DAY + 1)
    first, day, last = (shift + (days - origin) // DAY for days in cases.runs)
    kept = np.ones(len(size), bool)
    for own in np.unique(size)[1:]:
        short, long = np.flatnonzero(kept & (size < own)), np.flatnonzero(size == own)
        short = short[np.argsort(day[short])]
        sums = np.append(0, np.cumsum(counts[short]))
        since = np.searchsorted(day[short], first[long])
        until = np.searchsorted(day[short], last[long], "right")
        long, parts = long[until > since], (sums[until] - sums[since])[until > since]
        wholes, rows = counts[long], np.bincount(long, minlength=len(size)) > 0
        if wholes.sum() < max(LEAST_TOTAL, parts.sum() / 2):
            continue  # These are a few cases whose exact dates are not known.
        if np.mean((parts <= wholes) & (parts >= (1 - UNSTATED_WITHIN) * wholes)) < 0.8:
            cases.keys[DATE].refuse(
                rows & given.holds(cases.runs),
                "Field {field} has periods that overlap shorter ones of the same area, in {rows}. "
                "Their cases could be counted twice. Keep either the long rows or the short ones.",
            )
            continue
        kept[long] = False
        said = f"The run left out {cases.keys[DATE].listed(rows)} as totals of shorter periods."
        if beyond := np.maximum(wholes - parts, 0).sum():
            log.warn(f"{said} They hold {beyond:,.10g} more than those do, which were not used.")
        else:
            log.note(said)
    return cases.take(kept)


def with_lone_years(cases: Records, given: Calendar, means: Means, log: Log) -> Records:
    """Find rows that are dated like a month or a week, but hold a whole year or quarter."""
    usual = float(np.median(cases.runs.days))
    for months, name in ((12, "year"), (3, "quarter")):
        fits = 7 <= usual <= 92 if months == 12 else 28 <= usual <= 31
        if (
            not fits
            or not (lone := _are_lone(cases, months, usual) & given.holds(cases.runs)).any()
        ):
            continue
        first, last = _whole(cases.runs, months)
        years = np.unique(first[lone].astype("M8[Y]"))
        fault = (
            f"In {examples(years, 4)}, {counted(len(np.unique(cases.area[lone])), 'area')} in "
            f"{cases.keys[DATE].title} seem to give a whole {name} in one row: it has about a "
            f"{name}'s cases, and no other row is of that {name}. This is so in "
            f"{cases.keys[DATE].listed(lone)}."
        )
        if given.unit and DAYS_IN[given.unit] * given.length > 30 * months:
            log.warn(f"{fault} Each was read as its {name}.")
            if usual < 28:  # A year of weeks starts and ends with a week.
                first, after = (on_weeks(days, cases.runs.first) for days in (first, last + DAY))
                last = after - DAY
            runs = cases.runs
            first, last = np.where(lone, first, runs.first), np.where(lone, last, runs.last)
            cases = replace(cases, dates=Dates(first, np.clip(runs.day, first, last), last))
        elif means is Means.JUDGE:
            side = Means.LAST if np.all(cases.runs.day == cases.runs.last) else Means.FIRST
            raise Question(
                f"{fault} In a shorter period they would look like a cluster.",
                *last_days(cases),
                Answer(f"They are whole {name}s, so scan by years", "TIME_UNIT", 3),
                Answer("They are as long as the other rows", "DATE_MEANS", int(side)),
            )
        else:
            log.warn(f"{fault} If they do, they look like a cluster. Then scan by years.")
    return cases


def _whole(runs: Dates, months: int) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last day of each row's calendar year or quarter."""
    middles, place = distinct_days(runs.first + (runs.last - runs.first) // 2)
    month = middles.astype("M8[M]")
    month = month - month.astype(np.int64) % months * MONTH
    return month.astype("M8[D]")[place], ((month + months * MONTH).astype("M8[D]") - DAY)[place]


def on_weeks(days: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The nearest days that are whole weeks from `starts`."""
    return np.asarray(starts + ((days - starts) // DAY + 3) // 7 * 7 * DAY)


def _are_lone(cases: Records, months: int, usual: float) -> np.ndarray:
    """Which rows are alone in their area's year or quarter, at one end of it, and large enough."""
    runs, held = cases.runs, months * DAYS_IN["month"] / usual
    first, last = _whole(runs, months)
    cell = groups(cases.area, distinct_days(runs.first)[1])
    row, size = firsts(cell), np.bincount(cell, np.nan_to_num(cases.counts))
    area, span = cases.area[row], distinct_days(first[row])[1]
    at_an_end = (runs.first - first < 4 * DAY) | (last - runs.last < 4 * DAY)
    own = groups(area, span)
    alone = (np.bincount(own)[own] == 1) & (at_an_end & (runs.days < 1.5 * usual))[row]
    others = np.bincount(area, ~alone)[area]
    mean = np.bincount(area, size * ~alone)[area] / np.maximum(others, 1)
    times = max(held / 2, 2)
    # Where no area has a second date, the table may just start or end there. All must be large.
    for_all = (np.bincount(span, ~alone) == 0)[span]
    large = size >= times * np.maximum(mean, 2)
    mostly = np.bincount(span, size >= times * mean) > 0.7 * np.bincount(span)
    enough = np.bincount(span, size) >= LEAST_TOTAL
    found = np.where(for_all, (mostly & enough)[span], large & (mean >= 2))
    # An area may also give nothing but years.
    always = (others == 0) & (np.bincount(area, large)[area] >= 2)
    found = alone & (found & (for_all | (others > 0)) | always) & (not alone.all())
    if months < 12 and len(np.unique(span[found])) < 2:
        found[:] = False
    return np.asarray(found[cell])
