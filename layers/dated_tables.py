"""Dated cases, and the controls or the people that they are compared with, from tables.

Each row of cases stands for a run of days. This is the order of the rules that find that run, and
the row's new cases in it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..core.errors import Answer, Question, require
from ..core.time.steps import DAY, EARLIEST
from ..host.log import Log
from .dated.long_rows import with_lone_years, without_period_totals
from .dated.mixed_calendars import with_slower_areas, within_years
from .dated.other_fields import ask_for_the_year
from .dated.running_totals import CountsAre, as_new_cases, notice_totals
from .dated.spacing import Means, widened
from .period import Calendar
from .study import Missing, Study
from .tables.cells.column import groups
from .tables.cells.dates import Order, read_dates
from .tables.cells.numbers import Role, is_withheld
from .tables.cells.period_codes import Hints, Weeks
from .tables.cells.spans import Dates, distinct_days
from .tables.joining import Rules, on_the_map, settle_missing
from .tables.layouts import END
from .tables.records import DATE, Records
from .tables.rules.missing import drop_rows, settle_numbers
from .tables.rules.strata import check_at_risk, stratify
from .tables.rules.stratum_labels import with_strata_alike
from .tables.source_rows import Source

SERIES = "(series)"
"""The name of the key that holds the series."""
_GAPS = [Answer("Those periods were not reported", "GAPS", 1)]


class Stated(NamedTuple):
    """What the user said about the tables. `of_values` says that each count is that of a value."""

    calendar: Calendar
    rules: Rules
    missing: Missing
    order: Order
    means: Means
    weeks: Weeks
    counts: CountsAre
    of_values: bool


class DatedTable(NamedTuple):
    """A table's records, with each one's stratum. `blanks` says that some were not reported."""

    records: Records
    stratum: np.ndarray
    blanks: bool = False

    @property
    def dates(self) -> Dates | None:
        return self.records.dates


def read_dated(
    study: Study, sources: Sequence[Source], strata: Sequence[str], reading: Stated
) -> tuple[Study, list[DatedTable]]:
    """Join the tables to the areas, and read their dates and strata. The cases come first."""
    log, has_people = study.rows.log, sources[-1].role is Role.POPULATION
    tables = on_the_map(study, sources, reading.rules)
    counts = [_counts(tables[0], sources[0], reading, len(sources) == 1 or has_people, log)]
    if len(sources) > 1 and not has_people:
        # The controls are on the cases' rows, so all that could be said of their dates has been.
        counts.append(_counts(tables[1], sources[1], reading, False, Log(QgsProcessingFeedback())))
    blanks = any(_are_blank(table).any() for table in counts)
    if blanks and reading.rules.gaps:
        counts = _without_blanks(counts)
    people = [_people(tables[-1], tables[0], reading, log)] if has_people else []
    asks = blanks and not (reading.rules.gaps or reading.of_values)
    study, tables = settle_missing(study, [*counts, *people], reading.missing, _GAPS * asks)
    if asks:
        log.warn(
            "If the blank counts are periods that an area did not report, set Periods with no row "
            '(GAPS) to "Not reported". The area then stays, and nobody is at risk in those periods.'
        )
    tables = with_strata_alike(tables, strata, has_people, reading.missing, log)
    stratified = stratify(tables, strata)
    if has_people:
        check_at_risk(study, stratified, tables)
    return study, [
        DatedTable(table, cells.stratum, blanks and reading.rules.gaps)
        for table, cells in zip(tables, stratified.tables)
    ]


def _counts(table: Records, source: Source, reading: Stated, alone: bool, log: Log) -> Records:
    """Cases or controls with their runs of days. `alone` says that cases have no controls."""
    column, wide = table.keys[DATE], source.across == DATE
    name = re.sub(r"\d", " ", column.values[0]) if wide else column.field
    hints = Hints(name, reading.weeks, reading.calendar.unit == "week")
    if not wide:
        ask_for_the_year(table)
    dates = read_dates(column, reading.order, log, wide, hints)
    if reading.missing is Missing.STOP and np.any(np.isnat(dates.day) & (table.counts > 0)):
        _ask_of_missing_counts(table.take(~np.isnat(dates.day)), reading, log)
    drop_rows(table, DATE, np.isnat(dates.day), reading.missing, log, "date")
    table = replace(table, dates=_without_next_days(dates, log)).take(~np.isnat(dates.day))
    counting, stated = bool(source.counts) and not reading.of_values, END in source.keys
    if not stated:
        table = replace(table, dates=widened(table, counting, reading.means, hints, log))
    if not counting:
        table.column.refuse(table.counts < 0, "Field {field} is negative in {rows}. Correct it.")
        return table
    if reading.counts is CountsAre.RUNNING:
        known = table.runs.last[~np.isnan(table.counts)]
        if not len(known) or known.min() == known.max():
            raise Question(
                f"Running totals need two dates or more, and {table.column.title} has fewer. "
                "Check the dates.",
                Answer("The counts are new cases", "COUNTS", int(CountsAre.NEW)),
            )
        table = as_new_cases(table, reading.rules.gaps, log)
        require(len(table.row), f"No area has two totals in {table.column.title}. Check it.")
        return table
    table = without_period_totals(within_years(table, reading.calendar, log), reading.calendar, log)
    if reading.counts is CountsAre.JUDGE:
        notice_totals(table, log)
    if alone and not stated:
        for find in (with_lone_years, with_slower_areas):
            table = find(table, reading.calendar, reading.means, log)
    return table


def _ask_of_missing_counts(table: Records, reading: Stated, log: Log) -> None:
    """These come before missing dates, whose answer would settle them too and drop their areas."""
    blank = _are_blank(table)
    offer = _GAPS * bool(blank.any() and not (reading.rules.gaps or reading.of_values))
    counts = np.where(blank & reading.rules.gaps, 0, table.counts)
    settle_numbers(table.column, counts, Missing.STOP, log, True, offer)


def _without_next_days(dates: Dates, log: Log) -> Dates:
    """Some tables end each period with the day on which the next one starts."""
    known = ~np.isnat(dates.day)
    if not known.any() or np.any(dates.first[known] == dates.last[known]):
        return dates
    starts, ends = (distinct_days(days[known])[0] for days in (dates.first, dates.last))
    shared = np.isin(ends, starts)
    # Moving sums also end on days that start others, but more of them start in between.
    moving = np.searchsorted(starts, dates.last[known]) - np.searchsorted(
        starts, dates.first[known]
    )
    if (
        np.mean(shared) < 0.5
        or np.median(moving) > 1
        or np.any(np.isin(ends + DAY, starts) & ~shared)
    ):
        return dates
    log.note("Each period ends on the day on which the next starts, so that day is the next's.")
    return Dates(dates.first, np.minimum(dates.day, dates.last - DAY), dates.last - DAY)


def _are_blank(table: Records) -> np.ndarray:
    """Which counts are not known at all. A withheld count, such as <5, was reported."""
    unknown = np.isnan(table.counts)
    return unknown & ~table.column.coded.array(is_withheld) if unknown.any() else unknown


def _without_blanks(tables: list[Records]) -> list[Records]:
    """A period that is blank in one stratum goes for all, or it would look low."""
    parts = [
        [
            table.area,
            (table.runs.last - EARLIEST) // DAY,
            *(table.labels(name).codes for name in table.keys if name == SERIES),
        ]
        for table in tables
    ]
    cells = groups(*map(np.concatenate, zip(*parts)))
    blank = (np.bincount(cells, np.concatenate([_are_blank(one) for one in tables])) > 0)[cells]
    require(not blank.all(), f"Field {tables[0].column.title} has no full report. Check it.")
    own = np.split(blank, [len(tables[0].row)])
    return [table.take(~rows) for table, rows in zip(tables, own)]


def _people(table: Records, cases: Records, reading: Stated, log: Log) -> Records:
    if DATE not in table.keys:
        return table
    column = table.keys[DATE]
    shared = column.title == cases.keys[DATE].title
    hints = Hints(column.field, reading.weeks, shared and reading.calendar.unit == "week")
    dates = read_dates(
        column, reading.order, Log(QgsProcessingFeedback()) if shared else log, False, hints
    )
    undated = np.isnat(dates.day)
    column.refuse(
        undated & (table.counts > 0) & (not shared),
        "Field {field} has no date in {rows}. Fill it in.",
    )
    return replace(table, dates=dates).take(~undated)
