"""The study period and its steps, which are made of the rows' runs of days and never cut one."""

from __future__ import annotations

import bisect
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..core.errors import Answer, InputError, Question, require
from ..core.time.steps import DAY, DAYS_IN, Steps, period_name, recut, step_name
from ..host.log import Log
from .tables.cells.column import Column, firsts, groups
from .tables.cells.spans import Dates, distinct_days

STRAY_GAP = 3660 * DAY
STRAY_SHARE = 0.05
MOST_OVER_STEP = 1.5
"""A row may be longer than a step by this factor, as the last of a year's 52 weeks is."""
AS_THE_DATES = len(DAYS_IN)
"""The number of the time unit that follows the dates."""


class Blocks:
    """Runs of days that no step may cut, in order. Days are held as numbers."""

    def __init__(self, first: np.ndarray, last: np.ndarray) -> None:
        """From runs in order of their first day, of which some may lie within others."""
        reach = np.maximum.accumulate(last)
        opens = np.append(True, first[1:] > reach[:-1])[: len(first)]
        self._first = first[opens].astype(np.int64).tolist()
        self._last = reach[np.roll(opens, -1)].astype(np.int64).tolist()

    def around(self, day: int) -> tuple[int, int]:
        """The nearest days, on or before this one and on or after it, that may start a step."""
        place = bisect.bisect_left(self._first, day) - 1
        cuts = place >= 0 and day <= self._last[place]
        return (self._first[place], self._last[place] + 1) if cuts else (day, day)

    def nearest(self, day: int) -> int:
        return min(self.around(day), key=lambda edge: abs(edge - day))


class Calendar(NamedTuple):
    """The user's settings, with the ends as numpy days. The dates decide whatever is None."""

    start: Any
    end: Any
    unit: str | None
    length: int
    baseline: int | None
    blocks: Blocks | None = None

    def holds(self, dates: Dates) -> np.ndarray:
        """Which rows are in the study period, as far as its ends are known."""
        after = True if self.start is None else dates.day >= self.start
        return np.ones(len(dates.day), bool) & after & (self.end is None or dates.day <= self.end)

    def steps(self, end: np.datetime64 | None = None) -> Steps:
        """The steps of a settled calendar, up to its own end or to the one given."""
        end, unit = self.end if end is None else end, str(self.unit)
        if self.baseline:
            steps = Steps.ending(end, self.baseline, unit, self.length)
        else:
            steps = Steps(self.start, end, unit, self.length)
        if self.blocks is None:
            return steps
        first = steps.first.astype(np.int64).tolist()
        if (moved := list(map(self.blocks.nearest, first))) == first:
            return steps
        if unit in ("day", "week"):
            moved = self._row_by_row(steps, self.blocks)
        days = np.unique(moved).astype("datetime64[D]")
        return recut(steps, days[days <= end])

    def _row_by_row(self, steps: Steps, blocks: Blocks) -> list[int]:
        """Count each step back from the one after it, so that long and short rows add no drift."""
        start, edge = blocks.nearest(_number(steps.start)), _number(steps.end) + 1
        found: list[int] = []
        while len(found) != self.baseline:
            wanted = edge - int(steps.days)
            nearest = blocks.nearest(wanted)
            edge = nearest if nearest < edge else blocks.around(wanted)[0]
            if edge < start and not self.baseline:
                return [*found[:-1], start]
            found.append(edge)
        return found


def _number(day: Any) -> int:
    return int(day.astype(np.int64))


def settled(
    given: Calendar, dates: Dates, column: Column, log: Log, may_stretch: bool = False
) -> Calendar:
    """The calendar with its ends and its unit filled in from the dates, and checked by them.

    With `may_stretch`, a row that is longer than a step makes that step longer.
    """
    _refuse_strays(given, dates, column)
    start = dates.first.min() if given.start is None else given.start
    end = dates.last.max() if given.end is None else given.end
    inside = given.holds(dates)
    own = unit_of_runs(dates.take(inside) if inside.any() else dates)
    unit, length = (given.unit, given.length) if given.unit else (own[0], own[1] * given.length)
    calendar = Calendar(start, end, unit, length, given.baseline)
    if not np.any(dates.days > 1) or not inside.any():
        return calendar
    # A row is in the study period with all its days, or with none.
    start, end = min(start, dates.first[inside].min()), max(end, dates.last[inside].max())
    if (early := (dates.day < dates.day[inside].min()) & (dates.last >= start)).any():
        start = min(dates.last[early].max() + DAY, dates.first[inside].min())
    if (late := (dates.day > dates.day[inside].max()) & (dates.first <= end)).any():
        end = max(dates.first[late].min() - DAY, dates.last[inside].max())
    if (start, end) != calendar[:2]:
        log.note(f"The study period was moved to {start} to {end}, so that it cuts no row's days.")
    blocks = _blocks(dates, inside, column, unit == "year")
    _refuse_coarse(calendar, given, dates, inside, column, may_stretch)
    return calendar._replace(start=start, end=end, blocks=blocks)


def unit_of_runs(dates: Dates) -> tuple[str, int]:
    """The unit and the length of the usual row."""
    days = dates.days
    usual = int(np.searchsorted(np.cumsum(np.bincount(days)), len(days) / 2))
    months = round(usual / DAYS_IN["month"])
    starts = distinct_days(dates.first[np.abs(days - usual) <= 3])[0]
    in_month = (starts - starts.astype("M8[M]")) // DAY
    steady = np.ptp(in_month) <= (3 if in_month.max() > 27 else 0)
    if months and steady and abs(usual - months * DAYS_IN["month"]) < 3:
        return ("year", months // 12) if months % 12 == 0 else ("month", months)
    return ("week", usual // 7) if usual % 7 == 0 else ("day", usual)


def _blocks(dates: Dates, inside: np.ndarray, column: Column, by_years: bool) -> Blocks:
    """Refuse periods that overlap in part, unless they are weeks and months in a scan by years."""
    rows = np.flatnonzero(inside & (dates.days > 1))
    ends = distinct_days(dates.last[rows])[1]
    rows = rows[firsts(groups(distinct_days(dates.first[rows])[1], ends.max(initial=0) - ends))]
    first, last = dates.first[rows], dates.last[rows]
    reach = np.maximum.accumulate(last)[:-1]
    clashes = np.flatnonzero((first[1:] <= reach) & (last[1:] > reach))
    pairs = rows[np.column_stack([np.searchsorted(reach, reach[clashes]), clashes + 1])]
    shorter, longer = np.sort(dates.days[pairs], axis=1).T
    mixed = (2 * shorter <= longer) & (longer <= 366)
    if not len(pairs) or (by_years and mixed.all()):
        return Blocks(first, last)
    one, other = (
        f'"{column.values[row]}" ({column.names[row]}) is {dates.first[row]} to {dates.last[row]}'
        for row in pairs[mixed.argmin()]
    )
    fault = f"Field {column.title} has periods that overlap: {one}, and {other}."
    if mixed.all():
        raise Question(
            f"{fault} Weeks and months fit no common steps but years. For a finer scan, keep only "
            "the rows of one kind.",
            Answer("Scan by years", "TIME_UNIT", list(DAYS_IN).index("year")),
        )
    raise InputError(
        f"{fault} Pooled years and moving sums count a case in several rows, and periods of "
        "different calendars fit no common steps. Keep only rows whose periods do not overlap."
    )


def _refuse_coarse(
    calendar: Calendar,
    given: Calendar,
    dates: Dates,
    inside: np.ndarray,
    column: Column,
    may_stretch: bool,
) -> None:
    step, days = DAYS_IN[str(calendar.unit)] * calendar.length, dates.days
    usual = np.median(days[inside])
    if usual <= 1.1 * step and may_stretch:
        return
    coarse = inside & (days > (1.1 if usual > 1.1 * step else MOST_OVER_STEP) * step)
    if not coarse.any():
        return
    longest, answers = days[coarse].max(), []
    if longest <= MOST_OVER_STEP * usual:
        answers.append(Answer("Scan by the table's own periods", "TIME_UNIT", AS_THE_DATES))
    for number, (unit, size) in enumerate(DAYS_IN.items()):
        if 1.1 * size * given.length >= longest:
            name = period_name(unit, given.length, 2)
            answers.append(Answer(f"Scan by {name}", "TIME_UNIT", number))
            break
    if np.any(fine := inside & ~coarse):
        since, until = dates.last[coarse].max() + DAY, dates.first[coarse].min() - DAY
        if dates.first[fine].min() >= since and not given.baseline:
            answers.append(Answer("Start after those rows", "START_DATE", str(since)))
        elif dates.last[fine].max() <= until:
            answers.append(Answer("End before those rows", "END_DATE", str(until)))
    name = period_name(str(calendar.unit), calendar.length)
    fault = (
        f"Field {column.title} is coarser than a {name} in {column.listed(coarse)}, where a date "
        f"stands for up to {longest:,} days. Its cases cannot be shared out, and on one date they "
        "would look like a cluster."
    )
    require(answers, f"{fault} Give exact dates, or take more Units in a step (TIME_STEP).")
    if fine.any():
        fault += (
            " To keep the shorter steps, remove those rows with Layer > Filter, and set Periods "
            'with no row (GAPS) to "Not reported".'
        )
    raise Question(fault, *answers)


def _refuse_strays(given: Calendar, dates: Dates, column: Column) -> None:
    """Refuse a few dates far from the rest, which would stretch the study period."""
    days, place = distinct_days(dates.day)
    era = np.append(0, np.cumsum(np.diff(days) > STRAY_GAP))
    if not era.any():
        return
    rows = np.bincount(era[place])
    usual = days[era == rows.argmax()]
    early, late = dates.day < usual[0], dates.day > usual[-1]
    few = len(place) - rows.max() <= min(max(2, STRAY_SHARE * len(place)), rows.max() / 2)
    stray = (early & (given.start is None and not given.baseline)) | (late & (given.end is None))
    if few and stray.any():
        since, until = dates.first[~early].min(), dates.last[~late].max()
        answers = [
            *[Answer(f"Start on {since}", "START_DATE", str(since))] * bool(np.any(stray & early)),
            *[Answer(f"End on {until}", "END_DATE", str(until))] * bool(np.any(stray & late)),
        ]
        raise Question(
            f"Field {column.title} is over ten years from the other dates ({usual[0]} to "
            f"{usual[-1]}) in {column.listed(stray)}. Correct it, or leave it out of the study.",
            *answers,
        )


def describe(steps: Steps, left_out: float, log: Log) -> None:
    days = (steps.last - steps.first) // DAY + 1
    longer = f" The first has {days[0]} days." if days[0] > 1.1 * steps.days else ""
    if not steps.regular:
        longer = f" They follow the rows, so they have from {days.min()} to {days.max()} days."
    log.note(
        f"The study period is {steps.start} to {steps.end}, in {len(steps):,} "
        f"{step_name(steps, 2)}.{longer}"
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
        name = step_name(steps, short + 1)
        latest = f"{short + 1} {name} have" if short else f"{name} has"
        log.warn(
            f"The last {latest} {seen[short]:,.10g} cases, "
            f"where about {usual[short]:,.0f} are usual. If reports are late, an outbreak there "
            "can be missed, and places that report early can look like one. Consider an earlier "
            "last day (END_DATE)."
        )
