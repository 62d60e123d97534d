"""A population file, as censuses whose interpolation gives the same people as SaTScan's."""

from __future__ import annotations

import datetime

import numpy as np

from ....core.errors import counted
from ....core.time.dated_rows import DatedRows
from ....core.time.steps import DAY
from ...tables.cells.column import firsts
from ..date_formats import Precision, has_two_digit_year
from ..prm.file_paths import read_sheet
from ..prm.request import Request
from ..words import decimal, short
from .case_files import Counted, Locations, on_the_map
from .sheet import Sheet

MOST_CELLS = 5_000_000


def read_population(
    analysis: Request, name: str, places: Locations, cases: Counted
) -> tuple[DatedRows, np.ndarray]:
    """The censuses, and the stratum of each row of cases. Strata are numbered from 0."""
    layout = "id, date, population, any covariates"
    sheet = read_sheet(analysis.file, name, analysis.paths[name], layout)
    sheet, area = on_the_map(analysis, sheet, places)
    dated = sheet.column(1, "date", analysis.period.census_date)
    people = np.array(sheet.column(2, "population", decimal(0)))
    _warn_of_centuries(analysis, sheet)
    labels = sheet.covariates(3)
    number_of = {label: number for number, label in enumerate(sorted(labels.distinct))}
    stratum = labels.array(number_of.get, np.int64)

    dates = sorted({date for date, _ in dated.distinct})
    place_of = {date: place for place, date in enumerate(dates)}
    when = dated.array(lambda own: place_of[own[0]], np.int64)
    groups, group = np.unique(area * len(number_of) + stratum, return_inverse=True)
    if len(groups) * len(dates) > MOST_CELLS:
        raise sheet.fault(
            0,
            f"there are {len(dates):,} dates for {len(groups):,} locations and covariates, which "
            "is too many to hold. Give fewer dates.",
        )
    table, rows = np.zeros((2, len(groups), len(dates)))
    np.add.at(table, (group, when), people)
    rows[group, when] = 1
    used = _needed_dates(analysis, dates)
    _check_dates(analysis, sheet, when, table, rows, used)
    whole = {date for date, is_day in dated.distinct if is_day}
    days, table = _with_whole_days(dates[used], table[:, used], whole)

    group_area, group_stratum = np.divmod(groups, len(number_of))
    inhabited = table.any(axis=1)
    own = cases.sheet.covariates(analysis.period.after_the_date, len(labels[0]))
    strata = own.array(lambda label: number_of.get(label, -1), np.int64)
    no_stratum = ~np.isin(strata, group_stratum[inhabited])
    if len(lost := np.flatnonzero(no_stratum | ~np.isin(cases.area, group_area[inhabited]))):
        row = lost[0]
        what = "covariates" if no_stratum[row] else "id"
        words = " ".join(own[row]) if no_stratum[row] else cases.sheet.row(row)[0]
        raise cases.sheet.fault(
            row,
            f'there are cases, but "{sheet.name}" has no population with the {what} '
            f'"{short(words)}". Correct one of the files.',
        )
    censuses = DatedRows(
        np.repeat(group_area, len(days)),
        np.tile(days, len(groups)),
        table.ravel(),
        np.repeat(group_stratum, len(days)),
    )
    return censuses, strata


def _needed_dates(analysis: Request, dates: list[datetime.date]) -> slice:
    """From the last census before the study period to the first one after it."""
    start, end = analysis.period[:2]
    before, within = sum(date <= start for date in dates), sum(date <= end for date in dates)
    return slice(max(before - 1, 0), within + 1)


def _check_dates(
    analysis: Request,
    sheet: Sheet,
    when: np.ndarray,
    table: np.ndarray,
    rows: np.ndarray,
    used: slice,
) -> None:
    for date in range(table.shape[1])[used]:
        if not table[:, date].any():
            fault = "the population is 0 everywhere at this date. Correct it, or delete the date."
            raise sheet.fault(int(np.argmax(when == date)), fault)
    if absent := int((rows[:, used] == 0).sum()):
        date = range(table.shape[1])[used][rows[:, used].sum(axis=0).argmin()]
        analysis.file.log.warn(
            f"{sheet.where(int(np.argmax(when == date)))}: this date is not given for every "
            f"location and covariate. As in SaTScan, {counted(absent, 'absent row')} counted as a "
            "population of 0."
        )


def _with_whole_days(
    dates: list[datetime.date], table: np.ndarray, whole: set[datetime.date]
) -> tuple[np.ndarray, np.ndarray]:
    """Adjust the censuses so that our interpolation agrees with SaTScan's.

    SaTScan holds a population that is dated to the day until that day ends, so we repeat it on the
    next day. Between dates one day apart we do not interpolate, so such a day gets their mean.
    """
    days = np.array(dates, "datetime64[D]")
    gaps = np.diff(days) // DAY
    kept = np.array([date in whole for date in dates[:-1]], bool)
    means = (table[:, :-1] + table[:, 1:]) / 2
    again = np.flatnonzero(kept & (gaps > 1))
    added = np.where(gaps[again] == 2, means[:, again], table[:, again])
    passing = np.flatnonzero(~kept & (gaps == 1) & np.append(True, gaps[:-1] == 1))
    table = table.copy()
    table[:, passing] = means[:, passing]
    return np.append(days, days[again] + DAY), np.hstack([table, added])


def _warn_of_centuries(analysis: Request, sheet: Sheet) -> None:
    period = analysis.period
    if period.precision is Precision.GENERIC:
        return
    texts = sheet.texts(1)
    for text, row in zip(texts.distinct, firsts(texts.codes).tolist()):
        year = period.census_date(text)[0].year
        if has_two_digit_year(text) and not period.start.year - 50 < year < period.end.year + 50:
            analysis.file.log.warn(
                f'{sheet.where(row)}: as in SaTScan, the year of "{text}" was read as {year}, in '
                "the century of StartDate. If that is wrong, write it with four digits."
            )
