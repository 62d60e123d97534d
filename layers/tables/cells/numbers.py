"""Numbers from a column that may hold them as text. Separators are judged by the whole column."""

import enum
import math
import re
import unicodedata

import numpy as np

from ....host.log import Log
from .column import Column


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
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\u200b": None, "\ufeff": None})


def tidy(text: str) -> str:
    """Text without padding, and with no-break spaces and full-width digits made ordinary."""
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip()


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(tidy(text)) for pattern in _CONVENTIONS.values())


def _read(text: str, decimal: str) -> float:
    if not _CONVENTIONS[decimal].fullmatch(text):
        return math.nan
    return float(re.sub(rf"[^\deE+{decimal}-]", "", text).replace(",", "."))


def read_numbers(column: Column, role: Role, log: Log) -> np.ndarray:
    """The numbers, with NaN for a value that is missing or withheld, like NULL, '*' or '<5'."""
    cells = column.coded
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
    if garbled.any():
        raise column.refusal(garbled, "is not a number", "Correct it, or choose another field.")
    not_point, not_comma = np.isnan(with_point), np.isnan(with_comma)
    if not_point.any() and not_comma.any():
        odd = min(not_point, not_comma, key=np.sum)
        raise column.refusal(
            rows(odd),
            "mixes decimal points and decimal commas. The other rows differ from those",
            "Write all its numbers in one way.",
        )
    read = with_comma if not_point.any() else with_point
    if not (not_point.any() or not_comma.any()) and np.any(either := with_point != with_comma):
        read = _settle(column, role, texts, with_point, with_comma, rows(either), log)
    for text, number in zip(texts, read):
        numbers[places[text]] = number
    numbers = numbers[cells.codes]
    if np.isinf(numbers).any():
        raise column.refusal(np.isinf(numbers), "is infinite", "Correct it.")
    if role is not Role.SIGNED and np.any(numbers < 0):
        remedy = "Correct it. If that is a code for a missing value, make it NULL."
        raise column.refusal(numbers < 0, "is negative", remedy)
    return numbers


def _settle(
    column: Column,
    role: Role,
    texts: list[str],
    with_point: np.ndarray,
    with_comma: np.ndarray,
    doubtful: np.ndarray,
    log: Log,
) -> np.ndarray:
    """Decide a column whose every mark has three digits after it, like 1,234 or 1.234."""
    marks = {mark for mark in ".," if any(mark in text for text in texts)}
    bare = with_point[with_point == with_comma]
    hundreds = bool(np.any(bare >= 100))
    whole = role in (Role.COUNT, Role.POPULATION)
    if marks == {"."} and not whole and not hundreds:
        return with_point
    commas = marks == {","}
    if (
        whole
        and len(marks) == 1
        and (hundreds or (commas and (role is Role.POPULATION or len(bare))))
    ):
        log.warn(
            f'In field "{column.field}", "{marks.pop()}" was read as a thousands separator, since '
            f"counts are whole numbers: {column.listed(doubtful)}. If it is a decimal mark, "
            "convert the field to numbers."
        )
        return with_point if commas else with_comma
    raise column.refusal(
        doubtful,
        "is ambiguous, since its mark could be a thousands separator or a decimal mark,",
        "Save it without thousands separators, or convert it to a number field.",
    )


def require_whole(column: Column, numbers: np.ndarray) -> None:
    if np.any(fractional := numbers % 1 > 0):
        raise column.refusal(fractional, "is not a whole number", "It must count observations.")
