"""Names of months, in the languages that Qt knows them in."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator

from qgis.PyQt.QtCore import QLocale

LANGUAGES = (
    "de de_AT fr es pt it nl pl cs sk sl hr hu ro da nb sv fi et lv lt ru uk bg el tr id ca sw"
)


def plain_words(text: str) -> list[str]:
    """In lower case and without accents."""
    if text.isascii():
        return re.findall("[a-z]+", text.lower())
    bare = (
        c for c in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", "".join(bare))


@functools.cache
def _names(language: str) -> dict[str, int]:
    locale, kinds = QLocale(language), QLocale.FormatType
    return {
        max(plain_words(name(month, kind)), key=len, default=""): month
        for month in range(1, 13)
        for name in (locale.monthName, locale.standaloneMonthName)
        for kind in (kinds.LongFormat, kinds.ShortFormat)
    }


def without_thai_months(text: str) -> str:
    """With a Thai month in English, since its short names, such as ม.ค., are no single words."""
    for name, english in _thai_names():
        text = text.replace(name, f" {english} ")
    return text.replace("พ.ศ.", "")


@functools.cache
def _thai_names() -> list[tuple[str, str]]:
    kinds = QLocale.FormatType
    return [
        (QLocale("th").monthName(month, kind), QLocale("en").monthName(month))
        for kind in (kinds.LongFormat, kinds.ShortFormat)
        for month in range(1, 13)
    ]


def _month(words: Iterable[str], language: str) -> int | None:
    found = {
        month
        for word in words
        for name, month in _names(language).items()
        if len(word) > 2 and name.startswith(word)
    }
    return found.pop() if len(found) == 1 else None


def readings(phrases: set[tuple[str, ...]]) -> Iterator[dict[tuple[str, ...], int | None]]:
    """The month in each phrase, in each language that knows the most of them. English is first."""
    english = {phrase: _month(phrase, "en") for phrase in phrases}
    if all(english.values()):
        yield english
        return
    each = [english, *({p: _month(p, language) for p in phrases} for language in LANGUAGES.split())]
    most = max(sum(map(bool, one.values())) for one in each)
    yield from (one for one in each if sum(map(bool, one.values())) == most)
