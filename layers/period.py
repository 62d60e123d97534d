"""The study period and its steps: from the settings and the dates, and checked against them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..core.errors import counted
from ..core.time.steps import DAY, DAYS_IN, MONTH, Steps
from ..host.log import Log
from .tables.cells.column import Column
from .tables.cells.dates import Dates

STRAY_GAP = 3660 * DAY
STRAY_SHARE = 0.05


class Calendar(NamedTuple):
    """The user's settings, with the ends as numpy days. The dates decide whatever is None."""

    start: Any
    end: Any
    unit: str | None
    length: int
    baseline: int | None

    def steps(self, end: np.datetime64 | None = None) -> Steps:
        """The steps of a settled calendar, up to its own end or to the one given."""
        end, unit = self.end if end is None else end, str(self.unit)
        if self.baseline:
            return Steps.ending(end, self.baseline, unit, self.length)
        return Steps(self.start, end, unit, self.length)


def widened(dates: Dates, column: Column, log: Log) -> Dates:
    """Take regular dates, such as the first of each month, for whole weeks, months or years."""
    days = np.unique(dates.day)
    if np.any(dates.days > 1) or len(days) < 3:
        return dates
    month, year = (days.astype(f"datetime64[{unit}]") for unit in "MY")
    in_month = not np.ptp(days - month) or np.all((days + DAY).astype("datetime64[M]") != month)
    weekday = (days.astype(np.int64) + 3) % 7
    if in_month:
        yearly = not np.ptp(month - year)
        own = dates.day.astype("datetime64[Y]" if yearly else "datetime64[M]")
        first, last = own.astype("datetime64[D]"), own + (12 if yearly else 1) * MONTH - DAY
        meaning = "its calendar year" if yearly else "its month"
    elif len(days) >= 5 and np.ptp(weekday) == 0:
        first = dates.day - (6 if weekday[0] else 0) * DAY
        last, meaning = first + 6 * DAY, f"the week that it {'ends' if weekday[0] else 'starts'}"
    else:
        return dates
    log.note(f"The dates in {column.title} are regular, so each stands for {meaning}.")
    return Dates(first, dates.day, last)


def settled(given: Calendar, dates: Dates, column: Column, log: Log) -> Calendar:
    """The calendar with its ends and its unit filled in from the dates, and checked by them."""
    _refuse_strays(given, dates, column)
    start = dates.first.min() if given.start is None else given.start
    end = dates.last.max() if given.end is None else given.end
    unit, length = given.unit, given.length
    if unit is None:
        usual = np.median(dates.days)
        unit = [name for name, days in DAYS_IN.items() if usual > 0.9 * days][-1]
        length *= round(usual / DAYS_IN[unit])
    calendar = Calendar(start, end, unit, length, given.baseline)
    step = f"{length} {unit}s" if length > 1 else f"a {unit}"
    spans = dates.days / (DAYS_IN[unit] * length)
    if (coarse := (spans > 1.1) & (dates.last >= start) & (dates.first <= end)).any():
        column.refuse(
            coarse,
            f"Field {{field}} is coarser than the step of {step} in {{rows}}, where a date stands "
            f"for {dates.days[coarse][0]} days. All its cases would fall in one step and look like "
            "a cluster. Choose a longer Time unit (TIME_UNIT), or give exact dates.",
        )
    if np.median(dates.days) > 1 and abs((held := 1 / np.mean(spans)) / round(held) - 1) > 0.01:
        log.warn(
            f"A step of {step} holds about {held:.1f} of the dates in {column.title}, so some "
            "steps get one more than others. That can look like a cluster. Choose steps that are "
            "a whole number of them."
        )
    return calendar


def _refuse_strays(given: Calendar, dates: Dates, column: Column) -> None:
    """Refuse a few dates far from the rest, which would stretch the study period."""
    days = np.sort(dates.day)
    era = np.append(0, np.cumsum(np.diff(days) > STRAY_GAP))
    usual = days[era == np.bincount(era).argmax()]
    early, late = dates.day < usual[0], dates.day > usual[-1]
    few = len(days) - len(usual) <= min(max(2, STRAY_SHARE * len(days)), len(usual) / 2)
    stray = (early & (given.start is None and not given.baseline)) | (late & (given.end is None))
    column.refuse(
        stray & few,
        f"Field {{field}} is over ten years from the other dates ({usual[0]} to {usual[-1]}) in "
        "{rows}. Correct it, or set the study period (START_DATE and END_DATE).",
    )


def describe(steps: Steps, left_out: float, log: Log) -> None:
    step = f"{steps.length} {steps.unit}s" if steps.length > 1 else f"a {steps.unit}"
    first = (steps.last[0] - steps.first[0]) / DAY + 1
    longer = f" The first has {first:.0f} days." if first > 1.1 * steps.days else ""
    log.note(
        f"The study period is {steps.start} to {steps.end}, in {len(steps):,} steps of {step}."
        + longer
    )
    if left_out:
        lie = "case lies" if left_out == 1 else "cases lie"
        log.note(f"{left_out:,.10g} {lie} outside the study period, and played no part.")


def warn_of_late_reports(steps: Steps, cases: np.ndarray, log: Log) -> None:
    """Compare the last few steps with those before, and days with the same days of the week."""
    cycle = 7 if steps.days == 1 and len(steps) > 21 else 1
    most = min(7, (len(steps) - 1) // 3)
    earlier = np.arange(max(1, len(steps) - most - 8 * max(cycle, 2)), len(steps) - most)
    lags = range(len(steps) - 1, len(steps) - 1 - most, -1)
    usual = np.cumsum([cases[earlier[(step - earlier) % cycle == 0]].mean() for step in lags])
    seen = np.cumsum(cases[::-1][:most])
    chance = np.where(seen < usual / 2, special.pdtr(np.floor(seen), usual), 1.0)
    if most and chance[short := int(np.argmin(chance))] < 0.002:
        log.warn(
            f"The last {counted(short + 1, 'step has', 'steps have')} {seen[short]:,.10g} cases, "
            f"where about {usual[short]:,.0f} are usual. If reports are late, an outbreak there "
            "can be missed, and places that report early can look like one. Consider an earlier "
            "last day (END_DATE)."
        )
