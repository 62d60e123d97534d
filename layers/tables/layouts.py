"""Dated tables with a column for each area, or with the parts of a date in several columns."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Callable

import numpy as np

from ...core.errors import require
from ...host.log import Log
from .cells.column import Coded, Column, firsts, groups
from .cells.date_texts import UNTIL, plain_date
from .cells.ids import as_id
from .cells.numbers import is_number
from .files.note_rows import find_note_rows
from .files.reader import Table
from .records import DATE

AREA, COUNT = "(headings)", "(counts)"
"""The columns that a table gets in place of those of its areas."""
YEAR, END = "(year)", "(end)"
"""The names of the keys that hold the year, and the last day, until they join the date."""


def with_a_row_for_each_area(table: Table, date: str, areas: Sequence[str], log: Log) -> Table:
    """The long form of a table that has periods down and areas across."""
    counting = [table.column(area).coded.map(as_id).array(is_number) for area in areas]
    dated = table.column(date).coded.map(as_id).array(lambda text: text[:1].isdigit())
    data = np.any(counting, axis=0)
    kept = ~find_note_rows(table, date, areas, data, log) | (dated & ~table.misfit)
    table.refuse_misfits(kept)
    table = table.take(kept)
    own = [table.column(area) for area in areas]
    rows, which = np.divmod(np.arange(len(table.lines) * len(own)), len(own))
    fields = {column.field for column in own}
    long = table._replace(columns=[c for c in table.columns if c.field not in fields]).take(rows)
    cells = {
        AREA: Coded(which, [column.field for column in own]),
        COUNT: Coded.row_by_row([column.coded for column in own]),
    }
    added = [Column(name, values, long.lines, "cell", table.name) for name, values in cells.items()]
    return long._replace(columns=[*long.columns, *added])


def with_whole_dates(
    keys: Mapping[str, Column], titles: str, headings: bool, log: Log
) -> dict[str, Column]:
    """The keys, with any year and last day written into the date, as in 'W05 2024'.

    Headings such as 'Week 05' may also get their year from the `titles` above the table.
    """
    keys = dict(keys)
    date, year, end = keys[DATE], keys.pop(YEAR, None), keys.pop(END, None)
    if headings and not year and all(map(_lacks_year, date.coded.distinct)):
        years = set(re.findall(r"(?<![\d.,])(?:19|20)\d\d(?!\d)", titles))
        require(
            len(years) == 1,
            f'The columns of cases in table "{date.table}", such as "{date.values[0]}", name no '
            "year. Add a field with the year, and choose it as Year of the cases (CASE_YEAR).",
        )
        log.warn(
            f'The columns of table "{date.table}" name no year, so they were taken to be of '
            f"{min(years)}, as its title says. If they are not, add a field with the year, and "
            "choose it as Year of the cases (CASE_YEAR)."
        )
        year = date._replace(values=Coded(np.zeros(len(date.values), np.int64), list(years)))
    if year:
        date, end = _joined(date, year, _in_year), end and _joined(end, year, _in_year)
    if end:
        date = _joined(date, end, lambda first, last: first and f"{first}{UNTIL}{last or '?'}")
    return {**keys, DATE: date}


def _lacks_year(heading: str) -> bool:
    """A number of two digits is a year only after a month's name and a mark, as in Jan-24."""
    return re.fullmatch(r"\D*(?:(?<!['-])(?<!\d)\d\d?\D*)?", heading) is not None


def _in_year(part: str, year: str) -> str:
    if re.search(r"\d{4}", part):
        return part
    return f"{part} {year}" if re.search(r"\w", part) and re.search("[1-9]", year) else ""


def _joined(one: Column, other: Column, join: Callable[[str, str], str]) -> Column:
    left, right = one.coded.map(plain_date), other.coded.map(plain_date)
    pairs = groups(left.codes, right.codes)
    texts = Coded.of(join(left[row], right[row]) for row in firsts(pairs))
    return one._replace(values=Coded(texts.codes[pairs], texts.distinct))
