"""Periods and recurrence intervals in words."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
"""The same on every computer, as the rest of the text is."""
LONGEST_YEARS = 1_000_000


def day(date: datetime.date) -> str:
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def period(start: datetime.date, end: datetime.date) -> str:
    """As short as is exact: '1985 to 1989', 'Feb to Apr 2007', '22 to 24 Nov 2001'."""
    first, last = day(start).split(), day(end).split()
    if start.day == 1 == (end + datetime.timedelta(1)).day:
        kept = 2 if (start.month, end.month) == (1, 12) else 1
        first, last = first[kept:], last[kept:]
    while first and first[-1] == last[len(first) - 1]:
        first.pop()
    return " ".join([*first, *["to"] * bool(first), *last])


def interval(days: float) -> str:
    """'3 years'. It is rounded down, so that it claims no more than was found."""
    if days >= 365 * LONGEST_YEARS:
        return "over a million years"
    unit, length = next(
        one
        for one in (("year", 365), ("month", 30.4), ("day", 1))
        if days >= 2 * one[1] or one[1] == 1
    )
    if 365 <= days < 380:
        return "a year"
    count = days / length + 1e-9
    if unit == "year" and count < 10:
        return f"{int(count * 10) / 10:g} years"
    whole = int(count) - int(count) % 10 ** max(len(str(int(count))) - 2, 0)
    return f"{whole:,} {unit}s" if whole > 1 else f"a {unit}"


def recurrence(days: float) -> str:
    return f"by chance once in {interval(days)}"


def of_record(record: Mapping[str, Any]) -> str:
    """A cluster's period, or '' if it has none."""
    return period(record["start_date"], record["end_date"]) if "start_date" in record else ""
