"""Dates from a column, however it writes them. An ambiguous date is read like the others."""

from __future__ import annotations

import datetime
import enum
import re

import numpy as np

from ....core.errors import Answer, Question
from ....host.log import Log
from . import months
from .column import Column
from .date_texts import in_common_era, plain_date, two_ends
from .period_codes import CodeReader, Hints, is_lettered_code
from .spans import YEARS, Dates, Day, Span, days_from, from_to, months_from
from .vocabulary import reads_as_total

SPREADSHEET_ZERO = Day(1899, 12, 30)
SERIALS = range(3000, 100_000)
NO_HINTS = Hints()
_SOME_DATE = re.compile(r"[1-9]|^[^\W\d]{3,}\.?['-]00$")
"""A text with no digit but 0 is no date, unless it is like Jan-00."""


class Order(enum.IntEnum):
    JUDGE = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3


_ORDERS = {
    Order.DAY_FIRST: "The day comes first",
    Order.MONTH_FIRST: "The month comes first",
    Order.YEAR_FIRST: "The year comes first",
}


def read_dates(
    column: Column, order: Order, log: Log, headings: bool = False, hints: Hints = NO_HINTS
) -> Dates:
    """`headings` are names of columns, which may share a word, as in cases_2019."""
    cells = column.coded.map(plain_date)
    if headings and not _is_readable(cells.distinct):
        start, end = (_shared_words([text[::way] for text in cells.distinct]) for way in (1, -1))
        cells = cells.map(lambda text: text[start : len(text) - end])
    if any(in_common_era(text) != text for text in cells.distinct):
        log.note(f"Years such as 2563 in {column.title} were read as Buddhist years.")
        cells = cells.map(in_common_era)
    ends = {text: two_ends(text) for text in cells.distinct if _SOME_DATE.search(text)}
    singles = list(dict.fromkeys(end for both in ends.values() for end in both))
    codes = CodeReader(singles, hints, column.title, log)
    ends = {text: both for text, both in ends.items() if codes.unknown.isdisjoint(both)}
    rest = [text for text in singles if text not in codes.spans and text not in codes.unknown]
    readings = {}
    for how, own in _readings(rest, order, log).items():
        own.update(codes.spans)
        readings[how] = {text: from_to(own[a], own[b]) for text, (a, b) in ends.items()}
    faults = [sum(span is None for span in spans.values()) for spans in readings.values()]
    best = {how: spans for (how, spans), n in zip(readings.items(), faults) if n == min(faults)}
    how, spans = next(iter(best.items()))
    if min(faults):
        bad = cells.array(lambda text: text in spans and spans[text] is None)
        column.refuse(
            bad,
            "Field {field} is not a date, or not in the order of the others, in {rows}. Write "
            "dates like 2024-01-31, 2024-W05, 2024-01 or 2024." + _advice(cells[bad.argmax()]),
        )
    if differing := {
        text for other in best.values() for text in ends if other[text] != spans[text]
    }:
        orders = dict.fromkeys(order for order, _ in best)
        raise Question(
            f"Field {column.title} is ambiguous in "
            f"{column.listed(cells.array(differing.__contains__))}, since the dates can be read in "
            "more than one way. Dates like 2024-01-31 leave no doubt.",
            *(Answer(_ORDERS[one], "DATE_ORDER", int(one)) for one in orders if len(orders) > 1),
        )
    if any(other != spans for other in readings.values()) and order is Order.JUDGE:
        first = how[0].name.lower().replace("_", " ")
        log.note(f"Dates in {column.title} were read with the {first}, as only that fits them all.")
    if any(_is_serial(text) for text in rest):
        log.note(f"Numbers in {column.title} were read as a spreadsheet's days since 1900.")
    none = (None, None, None)
    days = np.array([spans.get(text) or none for text in cells.distinct], "datetime64[D]")
    return Dates(*(own[cells.codes] for own in days.reshape(-1, 3).T))


def _advice(text: str) -> str:
    if re.fullmatch(r"\D*\d\d?\D*", text):
        return " If the year is in a field of its own, choose it as Year of the cases (CASE_YEAR)."
    return ""


def _shared_words(texts: list[str]) -> int:
    """How many characters they all start with, before any digit."""
    differing = (n for n, own in enumerate(zip(*texts)) if len(set(own)) > 1 or own[0].isdigit())
    return next(differing, 0)


def _is_readable(texts: list[str]) -> bool:
    rest = [text for text in texts if not is_lettered_code(text)]
    return any(all(spans.values()) for spans in _readings(rest, Order.JUDGE, None).values())


def _readings(
    texts: list[str], order: Order, log: Log | None
) -> dict[tuple[Order, int], dict[str, Span | None]]:
    """Each text's span under each order and language that might be meant."""
    words = {text: tuple(months.plain_words(text)) for text in texts}
    named = {own for own in words.values() if own}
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
    return max(days) - min(days) if days and len(days) == len(spans) else np.inf


def _is_whole_year(text: str) -> bool:
    """Whether it is like 'Total 2024', which a table may have beside that year's months."""
    year = re.fullmatch(r"(\D*)\d{4}(\D*)", text)
    return bool(year and (words := (year[1] + year[2]).strip()) and reads_as_total(words))


def _is_serial(text: str) -> bool:
    return (
        bool(re.fullmatch(r"\d{4,5}(?:[.,]\d+)?", text))
        and int(re.split(r"\D", text)[0]) in SERIALS
    )


def _span(text: str, month: int | None, order: Order) -> Span | None:
    """`month` is that of the text's words: 0 if it has none, and None if they name none."""
    try:
        if _is_whole_year(text):
            return months_from(int(re.sub(r"\D", "", text)), 1, 12)
        if _is_serial(text):
            return days_from(SPREADSHEET_ZERO + datetime.timedelta(int(re.split(r"\D", text)[0])))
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
        return days_from(Day(_year(year), month, int(day)))
    except (ValueError, TypeError):
        return None


def _numbered(numbers: list[str], order: Order) -> Span | None:
    if len(numbers[0]) != 4 and (len(numbers[-1]) == 4 or order is not Order.YEAR_FIRST):
        by_month = order is Order.MONTH_FIRST
        numbers = [numbers[-1], *(numbers[:-1] if by_month else numbers[-2::-1])]
    if len(numbers) == 3:
        return days_from(Day(_year(numbers[0]), int(numbers[1]), int(numbers[2])))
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
