"""Fields that the user did not choose, but whose names say that they hold a part of the date."""

from __future__ import annotations

import re

from ...core.errors import Answer, Question
from ..tables.cells.vocabulary import kinds_in
from ..tables.records import DATE, Records


def _named(cases: Records, kind: str, pattern: str) -> list[str]:
    return [
        column.field
        for column in (cases.table.columns if cases.table else ())
        if kind in kinds_in(column.field)
        and column.field != cases.keys[DATE].field
        and any(re.search(pattern, str(value)) for value in column.coded.distinct[:5])
    ][:2]


def ask_for_the_year(cases: Records) -> None:
    """Ask, if the dates are only the numbers of weeks or months and another field has years."""
    texts = [text for text in cases.texts(DATE).distinct[:100] if text]
    if texts and all(re.fullmatch(r"\D*\d\d?\D*", text) for text in texts):
        years = _named(cases, "year", r"^\d{4}")
        if answers := [Answer(f'The year is in "{name}"', "CASE_YEAR", name) for name in years]:
            raise Question(
                f'The dates in {cases.keys[DATE].title}, such as "{texts[0]}", have no year.',
                *answers,
            )


def last_days(cases: Records) -> list[Answer]:
    """The answers that would take each row's last day from a field."""
    names = _named(cases, "end", r"\d\W\w+\W\d")
    return [Answer(f'Each row ends on its date in "{name}"', "CASE_END", name) for name in names]
