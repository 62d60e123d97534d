"""Dates from a column, however it writes them. An ambiguous date is read like the others."""

from __future__ import annotations

import calendar
import datetime
import enum
import re
from typing import NamedTuple

import numpy as np

from ....host.log import Log
from . import months
from .column import Column
from .ids import as_id
from .numbers import tidy

Day = datetime.date
SPREADSHEET_ZERO = Day(1899, 12, 30)
YEARS, SERIALS = range(1500, 2200), range(3000, 100_000)

_TIME = re.compile(r"(?i)(?:(?<=\d)t|[\s,]+(?:at )?)\d{1,2}:\d\d.*|(?<=\d{8})t\d{4}.*")
_PART_OF_YEAR = re.compile(r"(?i)(\d{4})?\W?(k?w|cw|wk|week|q)\W?(\d\d?)(?:\W(\d{4})|-?([1-7]))?")
_MARKS = str.maketrans("年月日년월일_", "       ")


class Order(enum.IntEnum):
    JUDGE = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3


class Span(NamedTuple):
    """The days that a date stands for, and the one that represents them."""

    first: Day
    day: Day
    last: Day


class Dates(NamedTuple):
    """As `Span`, for each row. A row with no date has NaT."""

    first: np.ndarray
    day: np.ndarray
    last: np.ndarray

    @property
    def days(self) -> np.ndarray:
        return np.asarray((self.last - self.first).astype(np.int64) + 1)

    def take(self, rows: np.ndarray) -> Dates:
        return Dates(*(days[rows] for days in self))


def read_dates(column: Column, order: Order, log: Log, headings: bool = False) -> Dates:
    """`headings` are names of columns, which may share a word, as in cases_2019."""
    cells = column.coded.map(
        lambda value: _TIME.sub("", tidy(as_id(value))).translate(_MARKS).strip()
    )
    if headings and not _is_readable(cells.distinct):
        start, end = (_shared_words([text[::way] for text in cells.distinct]) for way in (1, -1))
        cells = cells.map(lambda text: text[start : len(text) - end])
    dated = [text for text in cells.distinct if re.search("[1-9]", text)]
    readings = _readings(dated, order, log)
    faults = [sum(span is None for span in spans.values()) for spans in readings.values()]
    best = {how: spans for (how, spans), n in zip(readings.items(), faults) if n == min(faults)}
    how, spans = next(iter(best.items()))
    if min(faults):
        column.refuse(
            cells.array(lambda text: text in spans and spans[text] is None),
            "Field {field} is not a date, or not in the order of the others, in {rows}. "
            "Write dates like 2024-01-31, 2024-W05, 2024-01 or 2024.",
        )
    differing = {text for other in best.values() for text in dated if other[text] != spans[text]}
    column.refuse(
        cells.array(differing.__contains__),
        "Field {field} is ambiguous in {rows}, since the day and month can be read in two ways. "
        "Say which comes first in Order in dates (DATE_ORDER), or write dates like 2024-01-31.",
    )
    if any(other != spans for other in readings.values()) and order is Order.JUDGE:
        first = how[0].name.lower().replace("_", " ")
        log.note(f"Dates in {column.title} were read with the {first}, as only that fits them all.")
    if any(_is_serial(text) for text in dated):
        log.note(f"Numbers in {column.title} were read as a spreadsheet's days since 1900.")
    none = (None, None, None)
    days = np.array([spans.get(text) or none for text in cells.distinct], "datetime64[D]")
    return Dates(*days.reshape(-1, 3)[cells.codes].T)


def _shared_words(texts: list[str]) -> int:
    """How many characters they all start with, before any digit."""
    differing = (n for n, own in enumerate(zip(*texts)) if len(set(own)) > 1 or own[0].isdigit())
    return next(differing, 0)


def _is_readable(texts: list[str]) -> bool:
    return any(all(spans.values()) for spans in _readings(texts, Order.JUDGE, None).values())


def _readings(
    texts: list[str], order: Order, log: Log | None
) -> dict[tuple[Order, int], dict[str, Span | None]]:
    """Each text's span under each order and language that might be meant."""
    words = {text: tuple(months.plain_words(text)) for text in texts}
    named = {own for text, own in words.items() if own and not _PART_OF_YEAR.fullmatch(text)}
    in_doubt = any(re.match(r"\d\d?\D", text) for text in texts)
    orders = [order] if order else list(Order)[1 : 4 if in_doubt else 2]
    languages = list({tuple(one.items()): one for one in months.readings(named)}.values())
    readings = {
        (how, number): {
            text: _span(text, month_of.get(words[text], 0), how)
            for text in (log.each(texts, every=5000) if log else texts)
        }
        for how in orders
        for number, month_of in enumerate(languages)
    }
    # Years of two digits seldom come first. So that reading is kept only if its dates lie
    # closer together than those of the other two.
    for how, number in list(readings) if len(orders) == 3 else ():
        if how is Order.YEAR_FIRST:
            rivals = (_extent(readings[other, number]) for other in orders[:2])
            if _extent(readings[how, number]) >= min(rivals):
                del readings[how, number]
    return readings


def _extent(spans: dict[str, Span | None]) -> float:
    days = [span.day.toordinal() for span in spans.values() if span]
    return max(days) - min(days) if len(days) == len(spans) else np.inf


def _is_serial(text: str) -> bool:
    return (
        bool(re.fullmatch(r"\d{4,5}(?:[.,]\d+)?", text))
        and int(re.split(r"\D", text)[0]) in SERIALS
    )


def _span(text: str, month: int | None, order: Order) -> Span | None:
    """`month` is that of the text's words: 0 if it has none, and None if they name none."""
    try:
        if part := _PART_OF_YEAR.fullmatch(text):
            return _week_or_quarter(*part.groups())
        if _is_serial(text):
            return _days(SPREADSHEET_ZERO + datetime.timedelta(int(re.split(r"\D", text)[0])))
        numbers = re.findall(r"\d+", text)
        if month == 0 and len(numbers) == 1 and len(text) in (6, 8):
            numbers = [part for part in (text[:4], text[4:6], text[6:]) if part]
        if re.fullmatch(r"\d{4}[.,]\d", text):  # A fraction of a year, or October without its 0.
            return None
        if month is None or not 1 <= len(numbers) + bool(month) <= 3:
            return None
        if not month:
            return _numbered(numbers, order)
        if len(numbers) == 1:
            # Jan-24 is a spreadsheet's month, and 24 Jan or Jan 24 a day of no year.
            is_year = len(numbers[0]) == 4 or re.search(r"\D['-]\d\d$", text)
            return months_from(_year(numbers[0]), month) if is_year else None
        day, year = (
            numbers[::-1]
            if len(numbers[0]) == 4 or order is Order.YEAR_FIRST > len(numbers[1])
            else numbers
        )
        return _days(Day(_year(year), month, int(day)))
    except (ValueError, TypeError):
        return None


def _numbered(numbers: list[str], order: Order) -> Span | None:
    if len(numbers[0]) != 4 and (len(numbers[-1]) == 4 or order is not Order.YEAR_FIRST):
        by_month = order is Order.MONTH_FIRST
        numbers = [numbers[-1], *(numbers[:-1] if by_month else numbers[-2::-1])]
    if len(numbers) == 3:
        return _days(Day(_year(numbers[0]), int(numbers[1]), int(numbers[2])))
    if (year := int(numbers[0])) not in YEARS:
        return None
    return months_from(year, int(numbers[1])) if numbers[1:] else months_from(year, 1, 12)


def _year(digits: str) -> int:
    """Two digits are the latest such year up to the next one."""
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        raise ValueError(digits)
    latest = datetime.datetime.now().astimezone().year + 1
    return latest - (latest - int(digits)) % 100


def _days(first: Day, count: int = 1) -> Span:
    return Span(*(first + datetime.timedelta(days) for days in (0, count // 2, count - 1)))


def months_from(year: int, month: int, count: int = 1) -> Span:
    """A year is represented by 1 July, as in SaTScan, and a month by its 15th."""
    end = month + count - 1
    middle = Day(year, month + count // 2, 15 if count % 2 else 1)
    return Span(Day(year, month, 1), middle, Day(year, end, calendar.monthrange(year, end)[1]))


def _week_or_quarter(before: str, kind: str, number: str, after: str, weekday: str) -> Span:
    year = int(before or after)
    if kind.lower() == "q":
        return months_from(year, 3 * int(number) - 2, 3)
    return _days(Day.fromisocalendar(year, int(number), int(weekday or 1)), 1 if weekday else 7)
