"""Plain dates that are spaced like periods, such as Mondays, each stand for a whole period."""

from __future__ import annotations

import enum

import numpy as np
from scipy import special

from ...core.time.steps import DAY, MONTH
from ...host.log import Log
from ..tables.cells.column import firsts, groups
from ..tables.cells.period_codes import Hints, Weeks
from ..tables.cells.spans import Dates, distinct_days
from ..tables.cells.vocabulary import kinds_in
from ..tables.records import DATE, Records

MOST_MOVED = 4
"""Days by which a holiday or a weekend may move the date of a month."""
LEAST_CASES = 10
"""With this many cases on a usual date, the days between cannot all be empty by chance."""
MONDAY, SATURDAY, SUNDAY = 0, 5, 6

Spans = tuple[np.ndarray, np.ndarray]


class Means(enum.IntEnum):
    JUDGE = 0
    THAT_DAY = 1
    FIRST = 2
    LAST = 3


def widened(cases: Records, counting: bool, means: Means, hints: Hints, log: Log) -> Dates:
    """Each row's run of days. `counting` says that the rows hold counts, and not single cases."""
    dates = cases.runs
    if means is Means.THAT_DAY or np.any(dates.days > 1):
        return dates
    spacing = _Spacing(cases, counting, means, hints)
    if len(spacing.days) < 2 or not (found := spacing.spans()):
        return dates
    first, last = (days[spacing.place] for days in found)
    if np.all(first == last):
        return dates
    title, example = cases.keys[DATE].title, np.argmax(last > first)
    said = (
        f"The dates in {title} are spaced like periods, so each stands for one: "
        f"{dates.day[example]} for {first[example]} to {last[example]}."
    )
    if spacing.guessed:
        log.warn(
            f"{said} But they could be the first or the last days of their periods, and the "
            "clusters' dates depend on that. Say which in A date stands for (DATE_MEANS)."
        )
    else:
        log.note(said)
    return Dates(first, np.clip(dates.day, first, last), last)


class _Spacing:
    """`days` are the distinct dates. `guessed` says that nothing told which end they are."""

    def __init__(self, cases: Records, counting: bool, means: Means, hints: Hints) -> None:
        self.days, self.place = distinct_days(cases.runs.day)
        self._counting, self._stated = counting, means is not Means.JUDGE
        self._from_sunday, self.guessed = hints.weeks is Weeks.EPIDEMIOLOGICAL, False
        named = kinds_in(hints.name) & {"start", "end"}
        by_name = {"start": Means.FIRST, "end": Means.LAST}[min(named)] if len(named) == 1 else None
        self._side = means or by_name
        pairs = firsts(groups(cases.area, self.place))
        self._area, self._date = cases.area[pairs], self.place[pairs]
        sizes = np.bincount(self.place, np.abs(np.nan_to_num(cases.counts)))
        self._is_panel = bool(
            counting
            and np.median(np.bincount(self._date)) >= np.count_nonzero(np.bincount(self._area)) / 2
            and (np.median(sizes) >= LEAST_CASES or np.any(cases.counts == 0))
        )

    def spans(self) -> Spans | None:
        """The first and the last day of each distinct date's period."""
        return self._months() or self._weeks_of_each_year() or self._weeks() or self._uneven()

    def _starts(self, usually: bool, sure: bool) -> bool:
        """Whether the dates start their periods. `usually` is what such dates mostly do."""
        self.guessed = not (self._side or sure)
        return self._side is Means.FIRST if self._side else usually

    def _collide(self, due: np.ndarray) -> bool:
        """Whether some dates that were due on one day are different days of a finer table."""
        place = np.unique(due, return_inverse=True)[1]
        if not self._counting:
            return bool(place.max() + 1 < len(due))
        return bool(groups(self._area, place[self._date]).max() + 1 < 0.98 * len(self._area))

    def _months(self) -> Spans | None:
        days, month = self.days, self.days.astype("M8[M]")
        usual = int(np.bincount((days - month).astype(np.int64)).argmax()) + 1
        options = {number: _nearest_in_month(days, number) for number in (31, 1, usual)}
        number = max(options, key=lambda one: np.sum(options[one] == days))
        due, at_an_end = options[number], number in (1, 31)
        if np.all(due == days):
            fits = len(days) >= 3 or self._stated or (self._is_panel and at_an_end)
        else:
            near = np.abs(due - days).max() <= MOST_MOVED * DAY and np.mean(due == days) >= 0.5
            fits = near and len(days) >= (4 if self._is_panel else 6) and not self._collide(due)
        month = due.astype("M8[M]")
        if not fits or not (apart := int(np.gcd.reduce(np.diff(month).astype(np.int64)))):
            return None
        # Every fifth year is a year, and the four between were not observed.
        length = 12 if apart % 12 == 0 else apart
        into = month.astype(np.int64) % length
        aligned = at_an_end and bool(np.all(into == (0 if number == 1 else length - 1)))
        starts = self._starts(number == 1, aligned or length == 1)
        if not self._side and (length in (1, 12) or not at_an_end):
            first = month - into * MONTH
            return first.astype("M8[D]"), (first + length * MONTH).astype("M8[D]") - DAY
        if starts:
            return due, _in_month(month + length * MONTH, number) - DAY
        return _in_month(month - length * MONTH, number) + DAY, due

    def _weeks_of_each_year(self) -> Spans | None:
        """Weeks that are counted from 1 January, so that a year's last is longer or shorter."""
        days, year = self.days, self.days.astype("M8[Y]")
        into = (days - year).astype(np.int64) % 7
        year_end = (year + np.timedelta64(1, "Y")).astype("M8[D]") - DAY
        starts = not into.any()
        if len(days) < 5 or not np.ptp(_weekday(days)):
            return None
        if not (starts or np.all((into == 6) | (days == year_end))):
            return None
        first, last = _until_next(days, self._starts(starts, sure=True), 7)
        return (
            (first, last) if self._side else (np.maximum(first, year), np.minimum(last, year_end))
        )

    def _weeks(self) -> Spans | None:
        days, weekday = self.days, _weekday(self.days)
        usual = int(np.bincount(weekday[self._date]).argmax())
        due = days + ((usual - weekday + 3) % 7 - 3) * DAY
        on_time = int(np.sum(due == days))
        if on_time == len(days):
            fits = len(days) >= 5 or self._stated or (self._is_panel and len(days) >= 3)
        else:
            by_chance = 7 * special.bdtrc(on_time - 1, len(days), 1 / 7)
            gaps = np.diff(days[self._date])[np.diff(self._area) == 0].astype(np.int64)
            by_area = self._counting and len(gaps) >= 20 and np.mean(gaps % 7 == 0) >= 0.7
            by_date = on_time >= 0.75 * len(days) and (by_chance < 0.001 or self._is_panel)
            fits = (by_area or by_date) and not self._collide(due)
        apart = np.diff(np.unique(due)).astype(np.int64)
        if not fits or not len(apart):
            return None
        length = int(np.gcd.reduce(apart))
        if self._is_panel and np.median(apart) > 2 * length:
            return None  # Such as the first Monday of each month.
        from_sunday = usual == SUNDAY and self._from_sunday
        if self._starts(usual == MONDAY or from_sunday, usual in (MONDAY, SATURDAY) or from_sunday):
            return due, due + (length - 1) * DAY
        return due - (length - 1) * DAY, due

    def _uneven(self) -> Spans | None:
        """Reports at other intervals, such as every ten days, or daily at first and then weekly."""
        days, gaps = self.days, np.diff(self.days).astype(np.int64)
        spaced = np.median(gaps) >= 2 or _in_runs(gaps >= 5, 4).any()
        if not (self._stated or (self._is_panel and spaced and len(days) >= 4)):
            return None
        by_month = np.mean(days == days.astype("M8[M]")) >= 0.25
        mondays = np.median(gaps) >= 7 and np.mean(_weekday(days) == MONDAY) > 0.5
        starts = self._starts(bool(by_month or mondays), sure=False)
        first, last = _until_next(days, starts, int(np.median(gaps)))
        month_end = _nearest_in_month(last[-1:], 31)[0]
        if starts and by_month and first[-1] <= month_end and abs(month_end - last[-1]) <= 3 * DAY:
            last[-1] = month_end
        return first, last


def _weekday(days: np.ndarray) -> np.ndarray:
    return (days.astype(np.int64) + 3) % 7


def _in_month(months: np.ndarray, number: int) -> np.ndarray:
    """That day of each month, or its last if it has fewer."""
    last = (months + MONTH).astype("M8[D]") - DAY
    return np.asarray(np.minimum(months.astype("M8[D]") + (number - 1) * DAY, last))


def _nearest_in_month(days: np.ndarray, number: int) -> np.ndarray:
    near = np.array([_in_month(days.astype("M8[M]") + n * MONTH, number) for n in (-1, 0, 1)])
    return np.asarray(near[np.abs(near - days).argmin(axis=0), np.arange(len(days))])


def _in_runs(marked: np.ndarray, least: int) -> np.ndarray:
    """Which of the marked places are among at least so many in a row."""
    run = np.cumsum(~marked)
    return np.asarray(marked & (np.bincount(run, marked)[run] >= least))


def _until_next(days: np.ndarray, starts: bool, usual: int) -> Spans:
    """Each date reaches to the next, or back to the one before. A lone long gap is a period that
    is missing, and several in a row are longer periods."""
    gaps = np.diff(days).astype(np.int64)
    long = gaps > 1.55 * usual
    gaps = np.where(long & ~_in_runs(long, 3), usual, gaps)
    if starts:
        return days, days + (np.append(gaps, max(gaps[-1], min(usual, gaps.max()))) - 1) * DAY
    return days - (np.append(gaps[0], gaps) - 1) * DAY, days
