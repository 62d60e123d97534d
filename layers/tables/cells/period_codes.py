"""Periods that are given by a year and a number: weeks, months, quarters and runs of years.

`2003-04` may be a month, a week or a fiscal year, so the codes of a column are judged together.
"""

from __future__ import annotations

import datetime
import enum
import re
from collections.abc import Collection
from typing import NamedTuple

from ....core.errors import Answer, Question, examples
from ....host.log import Log
from .months import plain_words
from .spans import YEARS, Day, Span, days_from, months_from
from .vocabulary import kinds_in, reads_as_unknown

YEAR_RANGE = re.compile(r"(?i)(?:fy ?)?(\d{4}) ?[-/\u2013] ?(\d\d|\d{4})")
_YEAR_FIRST = re.compile(r"(?P<a>\D*)(?P<year>\d{4})(?P<b>\D*)(?P<n>\d\d?)(?:-?(?P<day>[1-7]))?\D?")
_YEAR_LAST = re.compile(r"(?P<a>\D*)(?P<n>\d\d?)(?P<b>\D+)(?P<year>\d{4})(?P<day>)")
_FILLERS = frozenset(("st", "nd", "rd", "th", "of", "de", "del", "du", "no", "nr", "o", "第"))
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
UNKNOWN_NUMBERS = (0, 99)
FISCAL_MONTH = 4


class Weeks(enum.IntEnum):
    ISO = 0
    EPIDEMIOLOGICAL = 1


class Hints(NamedTuple):
    """What helps to read a column's codes. `weekly` says that the user chose steps of weeks."""

    name: str = ""
    weeks: Weeks = Weeks.ISO
    weekly: bool = False


class _Code(NamedTuple):
    """`kind` is empty where the code has no letters to say what its number counts."""

    year: int
    number: int
    kind: str
    weekday: int


class CodeReader:
    """`spans` has each text that is a code, with None if there is no such period. `unknown` has
    those that say that the period is not known. All other texts are left to the caller."""

    def __init__(self, texts: Collection[str], hints: Hints, title: str, log: Log) -> None:
        self._hints, self._title, self._log = hints, title, log
        self.spans: dict[str, Span | None] = {}
        self.unknown = {text for text in texts if _is_unknown(text)}
        texts = [text for text in texts if text not in self.unknown]
        if self._read_year_ranges(texts):
            return
        codes = {text: code for text in texts if (code := _code(text))}
        self.unknown |= {text for text, code in codes.items() if code.number in UNKNOWN_NUMBERS}
        codes = {text: code for text, code in codes.items() if text not in self.unknown}
        bare = {text: code for text, code in codes.items() if not code.kind}
        # Among full dates a bare code is a month, and 2024-13 is a slip.
        others = sum(text not in bare and not text.isdecimal() for text in texts)
        kind = self._kind_of(bare) if len(bare) > others else "month"
        halves = [code.number for code in codes.values() if code.kind == "half"]
        kinds = {"": kind, "half": "week" if max(halves, default=0) > 2 else "half"}
        weeks = {}
        for text, code in codes.items():
            if (own := kinds.get(code.kind, code.kind)) == "week":
                weeks[text] = code
            else:
                self.spans[text] = _months(code, _MONTHS_IN[own])
        if weeks:
            self._read_weeks(weeks)

    def _read_year_ranges(self, texts: list[str]) -> bool:
        """Fiscal years, such as 2003/04, and pooled years, such as 2001-03 or 2001-2003."""
        found = {text: parts for text in texts if (parts := YEAR_RANGE.fullmatch(text))}
        later = {text: (int(one[2]) - int(one[1])) % 100 for text, one in found.items()}
        starts = sorted({int(one[1]) for one in found.values()})
        if not all(len(one[2]) == 4 for one in found.values()):
            alike = len(set(later.values())) == 1 and max(later.values()) < 20
            if not (alike and len(starts) > 1):
                return False
        if len(found) <= len(texts) / 2 or not all(year in YEARS for year in starts):
            return False
        in_pairs = all((year - starts[0]) % 2 == 0 for year in starts)
        fiscal = [t for t in found if later[t] == 1 and ("/" in t or not in_pairs)]
        for text, one in found.items():
            months = (FISCAL_MONTH, 12) if text in fiscal else (1, 12 * (later[text] + 1))
            self.spans[text] = months_from(int(one[1]), *months)
        if fiscal:
            self._log.warn(
                f'Dates in {self._title} such as "{fiscal[0]}" were read as fiscal years, from 1 '
                "April to 31 March. If yours start in another month, the clusters' dates are off "
                "by as much. To mend that, give each year's first day, and set A date stands for "
                "(DATE_MEANS) to the first day of its period."
            )
        return True

    def _kind_of(self, codes: dict[str, _Code]) -> str:
        named = kinds_in(self._hints.name) & {"week", "month", "quarter"}
        numbers = {code.number for code in codes.values()}
        years = {code.year for code in codes.values()}
        if named in ({"month"}, {"quarter"}):
            return named.pop()
        if named == {"week"} or sum(number > 12 for number in numbers) > 1:
            return "week"
        if self._hints.weekly:
            if len(years) > 1 and max(numbers) == 12:
                self._log.warn(
                    f"Codes in {self._title} were read as weeks, since Time unit (TIME_UNIT) is a "
                    "week. But none is above 12. If they are months, choose months."
                )
            return "week"
        if max(numbers) > 12:
            raise Question(
                f'Field {self._title} has the code "{max(codes, key=lambda t: codes[t].number)}", '
                "which is no month. If the other codes are months, correct it or remove its rows.",
                Answer("The codes are weeks", "TIME_UNIT", 1),
            )
        if len(years) > 1 and numbers == {1, 2, 3, 4}:
            self._log.note(f"Codes in {self._title} were read as quarters, as none is above 4.")
            return "quarter"
        if len(years) == 1 and not any(" " in text or "/" in text for text in codes):
            self._log.note(
                f"Codes in {self._title} were read as months. If they are weeks, set Time unit "
                "(TIME_UNIT) to a week."
            )
        return "month"

    def _read_weeks(self, codes: dict[str, _Code]) -> None:
        weeks, other = self._hints.weeks, Weeks(1 - self._hints.weeks)
        self.spans.update({text: _week(code, weeks) for text, code in codes.items()})
        extra = [text for text, code in codes.items() if code.number == 53 and not self.spans[text]]
        names = "ISO weeks, from Monday", "epidemiological weeks, from Sunday"
        if extra and all(_week(codes[text], other) for text in extra):
            raise Question(
                f"Field {self._title} has a week 53 ({examples(extra, 3)}) that does not exist in "
                f"{names[weeks]}. If the table does count in those, correct that week.",
                Answer(f"They are {names[other]}", "WEEKS", int(other)),
            )
        # Some tables have a week 53 in every year, which is empty where there was none.
        self.unknown.update(extra)
        said = f"Week numbers in {self._title} were read as {names[weeks]}."
        words = " ".join([self._hints.name, next(iter(codes))])
        if weeks is Weeks.ISO and "epidemiological" in kinds_in(words):
            self._log.warn(
                f"{said} Their name suggests epidemiological weeks, which start on a Sunday and in "
                "some years a week later. For those, set Week numbers (WEEKS)."
            )
        else:
            self._log.note(f"{said} Week numbers (WEEKS) can change that.")


def is_lettered_code(text: str) -> bool:
    """Whether it is a code that says what it counts, such as 2024-W05 or 2024M01."""
    code = _code(text)
    return bool(code and code.kind)


def _is_unknown(text: str) -> bool:
    """Whether it is a year with a word for an unknown part of it, such as '2024-UNK'."""
    rest = re.sub(r"^\d{4}\W*(?=[^\W\d_])|(?<=[^\W\d_])\W*\d{4}$", "", text)
    return rest != text and not re.search(r"\d", rest) and reads_as_unknown(rest)


def _code(text: str) -> _Code | None:
    parts = _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)
    if not parts or int(parts["year"]) not in YEARS:
        return None
    letters = re.sub(r"\d+", " ", text)
    each = [kinds_in(word) for word in plain_words(letters) if word not in _FILLERS]
    kinds = set().union(*each) & {"week", *_MONTHS_IN}
    if not all(each) or len(kinds) != bool(each) or (parts["day"] and kinds != {"week"}):
        return None
    # 20241 is a spreadsheet's day, and 2024.1 a fraction of a year or October without its 0.
    if not kinds and re.fullmatch(r"\d{4}[.,]?\d", text):
        return None
    return _Code(int(parts["year"]), int(parts["n"]), "".join(kinds), int(parts["day"] or 0))


def _months(code: _Code, count: int) -> Span | None:
    fits = code.number * count <= 12
    return months_from(code.year, (code.number - 1) * count + 1, count) if fits else None


def _week(code: _Code, weeks: Weeks) -> Span | None:
    """In both calendars, week 1 is the first that has four days in its year."""
    fourth = Day(code.year, 1, 4)
    back = (fourth.weekday() + (weeks is Weeks.EPIDEMIOLOGICAL)) % 7
    week = days_from(fourth + datetime.timedelta(7 * (code.number - 1) - back), 7)
    if week.day.year != code.year:
        return None
    return days_from(week.first + datetime.timedelta(code.weekday - 1)) if code.weekday else week
