"""The text of a date, made plain, and split if it names a first and a last day."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from .ids import as_id
from .months import without_thai_months
from .numbers import tidy
from .period_codes import YEAR_RANGE

BUDDHIST_YEARS, BUDDHIST_ERA = range(2480, 2644), 543
UNTIL = " to "

_TIME = re.compile(
    r"(?i)(?:(?:(?<=\d)t|[\s,]+(?:at )?)\d{1,2}:\d\d|(?<=\d{8})t\d{4}).*?(?= (?:to|-) |/\d{4}|$)"
)
_MARKS = str.maketrans("年月日년월일_", "       ")
_YEAR = re.compile(r"^2\d{3}(?=\d\d$|\d{4}$)|(?<![\d.])2\d{3}(?!\d)|(?<=\d\.)2\d{3}$")
_BETWEEN = re.compile(
    r"(?i) (?:to|until|through|bis|au|al|a|até|t/m|-) "
    r"| ?(?:[\u2013\u2014~]|\.\.+|--) ?|(?P<bare>[-/])"
)
_IN_ONE_YEAR = re.compile(r"([^\W\d]{3,})\.? ?[-\u2013] ?([^\W\d]{3,})\.?( \d{4})")
_IN_ONE_MONTH = re.compile(r"(\d\d?) ?[-\u2013] ?(\d\d?)( [^\W\d]{3,}\.? \d{4})")


def plain_date(value: Any) -> str:
    """Without its time of day, and in the digits 0 to 9."""
    text = _TIME.sub("", tidy(as_id(value)))
    text = re.sub(r"^(\d+)\.0$", r"\1", text)  # A whole number that was written as a decimal.
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(unicodedata.digit(digit[0])), text)
        text = without_thai_months(text)
    return text.translate(_MARKS).strip()


def in_common_era(text: str) -> str:
    """With a Buddhist year, such as 2563, changed to ours. Its leap years are the same."""

    def changed(year: re.Match[str]) -> str:
        return str(int(year[0]) - BUDDHIST_ERA) if int(year[0]) in BUDDHIST_YEARS else year[0]

    return _YEAR.sub(changed, text)


def two_ends(text: str) -> tuple[str, str]:
    """The first and the last date of a period. A single date is both."""
    if YEAR_RANGE.fullmatch(text):
        return text, text
    if short := _IN_ONE_YEAR.fullmatch(text) or _IN_ONE_MONTH.fullmatch(text):
        return short[1] + short[3], short[2] + short[3]
    for mark in _BETWEEN.finditer(text):
        ends = text[: mark.start()].strip(), text[mark.end() :].strip()
        if all(re.search(r"\d{4}|\d+\W\w+\W\d+", end) for end in ends):
            forms = {re.sub(r"\d+", "0", end) for end in ends}
            if not mark["bare"] or len(forms) == 1:
                return ends
    return text, text
