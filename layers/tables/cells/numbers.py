"""Numbers from a column that may hold them as text. Separators are judged by the whole column."""

import enum
import math
import re
import unicodedata

import numpy as np

from ....core.errors import require
from ....host.log import Log
from .column import Coded, Column

MISSING_CODES = (-88, -99, -888, -999, -8888, -9999, -99999)
"""If a column has no other negative numbers than these, they are no corrections."""


class Role(enum.Enum):
    """What a column holds, which decides what is plausible in it."""

    COUNT = enum.auto()
    POPULATION = enum.auto()
    AMOUNT = enum.auto()
    SIGNED = enum.auto()


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:(?:{thousands}|{lakhs}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?\d+)?")


_CONVENTIONS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_WITHHELD = re.compile(r"\D*|[<>≤≥]=? ?[\d.,]+|\d+ ?(?:[-\u2013]|to) ?\d+")
_TOO_SMALL = re.compile(
    r"(?i)[<≤]|\d ?(?:[-\u2013]|to) ?\d|^(\*+|x|s|\W*c\W*)$|suppress|withh|confid"
)
_FLAG = re.compile(
    r"(?<=\d)(?: [bcdefnprsuz]{1,3}| ?[pPrRE]|e| ?[(\[][a-zA-Z]{1,3}[)\]]| ?[*†‡§¶#]{1,3})$"
)
"""A publisher's mark after a count, such as p for provisional."""
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\u200b": None, "\ufeff": None})


def tidy(text: str) -> str:
    """Text without padding, and with no-break spaces and full-width digits made ordinary."""
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip()


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(_FLAG.sub("", tidy(text))) for pattern in _CONVENTIONS.values())


def is_withheld(value: object) -> bool:
    """Whether a cell says that its count is known, but too small to be published."""
    return isinstance(value, str) and _TOO_SMALL.search(tidy(value)) is not None


def _read(text: str, decimal: str) -> float:
    if not _CONVENTIONS[decimal].fullmatch(text):
        return math.nan
    return float(re.sub(rf"[^\deE+{decimal}-]", "", text).replace(",", "."))


def read_numbers(column: Column, role: Role, log: Log, corrections: bool = False) -> np.ndarray:
    """The numbers, with NaN for a value that is missing or withheld, like NULL, '*' or '<5'.

    With `corrections`, counts may be negative.
    """
    cells = column.coded if role is Role.SIGNED else _without_flags(column, log)
    numbers = np.full(len(cells.distinct), np.nan)
    odd_kind = np.zeros(len(numbers), bool)
    places: dict[str, list[int]] = {}
    for place, value in enumerate(log.each(cells.distinct, every=5000)):
        if isinstance(value, (int, float)):
            numbers[place] = value
        elif isinstance(value, str) and not re.search("[²³¹⁰-⁹]", value):
            places.setdefault(tidy(value), []).append(place)
        elif value is not None:
            odd_kind[place] = True
    texts = [text for text in places if not _WITHHELD.fullmatch(text)]
    with_point, with_comma = (np.array([_read(text, mark) for text in texts]) for mark in ".,")

    def rows(chosen: np.ndarray) -> np.ndarray:
        mask = np.zeros(len(numbers), bool)
        mask[[place for index in np.flatnonzero(chosen) for place in places[texts[index]]]] = True
        return mask[cells.codes]

    garbled = odd_kind[cells.codes] | rows(np.isnan(with_point) & np.isnan(with_comma))
    column.refuse(
        garbled, "Field {field} is not a number in {rows}. Correct it, or choose another field."
    )
    not_point, not_comma = np.isnan(with_point), np.isnan(with_comma)
    if not_point.any() and not_comma.any():
        column.refuse(
            rows(min(not_point, not_comma, key=np.sum)),
            "Field {field} mixes decimal points and decimal commas: the rarer mark is in {rows}. "
            "Write all its numbers in one way.",
        )
    read = with_comma if not_point.any() else with_point
    if not (not_point.any() or not_comma.any()) and np.any(either := with_point != with_comma):
        mark = _decimal_mark(column, role, texts, with_point[~either], rows(either), log)
        read = with_point if mark == "." else with_comma
    for text, number in zip(texts, read):
        numbers[places[text]] = number
    numbers = numbers[cells.codes]
    column.refuse(np.isinf(numbers), "Field {field} is infinite in {rows}. Correct it.")
    negative = (numbers < 0) & (role is not Role.SIGNED)
    column.refuse(
        negative & (not corrections or bool(np.isin(numbers[negative], MISSING_CODES).all())),
        "Field {field} is negative in {rows}. Correct it. If that is a code for a missing value, "
        "make it NULL.",
    )
    return numbers


def _without_flags(column: Column, log: Log) -> Coded:
    def flagged(value: object) -> bool:
        return isinstance(value, str) and _FLAG.search(tidy(value)) is not None

    cells = column.coded
    if not (rows := cells.array(flagged)).any():
        return cells
    log.note(f"In {column.title}, a flag after the number was ignored in {column.listed(rows)}.")
    return cells.map(lambda value: _FLAG.sub("", tidy(value)) if flagged(value) else value)


def _decimal_mark(
    column: Column, role: Role, texts: list[str], plain: np.ndarray, doubtful: np.ndarray, log: Log
) -> str:
    """Decide whether a column's 1,234 or 1.234 is above a thousand, where no other cell tells.

    `plain` are the column's numbers that have no point or comma.
    """
    marks = "".join(mark for mark in ".," if any(mark in text for text in texts))
    hundreds = np.any(plain >= 100)
    whole = role in (Role.COUNT, Role.POPULATION)
    if marks == "." and not whole and not hundreds:
        return "."
    likely = hundreds or (marks == "," and (role is Role.POPULATION or len(plain)))
    require(
        whole and len(marks) == 1 and likely,
        f"Field {column.title} is ambiguous in {column.listed(doubtful)}, since the mark could be "
        "a thousands separator or a decimal mark. Save it without thousands separators, or "
        "convert it to a number field.",
    )
    log.warn(
        f'In field "{column.field}", "{marks}" was read as a thousands separator, since counts are '
        f"whole numbers: {column.listed(doubtful)}. If it is a decimal mark, convert the field to "
        "numbers."
    )
    return "." if marks == "," else ","


def require_whole(column: Column, numbers: np.ndarray) -> None:
    column.refuse(
        numbers % 1 > 0,
        "Field {field} is not a whole number in {rows}. Choose a field that counts observations.",
    )
