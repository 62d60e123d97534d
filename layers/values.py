"""Measurements and ordered categories from the input's fields."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.errors import InputError, examples, require
from .counts import handle_missing
from .study import Missing, Rows, Study, make_study
from .tables.ids import as_id, loose
from .tables.numbers import Column, Role, read_numbers, require_whole


class Observations(NamedTuple):
    areas: np.ndarray
    values: np.ndarray
    counts: np.ndarray


def read_values(
    rows: Rows,
    fields: tuple[str, str],
    centre_fields: tuple[str, str],
    missing: Missing,
    categories: list[str] | None = None,
) -> tuple[Study, Observations]:
    """`fields` are the value's and the count's. `categories`, lowest first, is None for
    measurements, and empty for categories that are numbers."""
    column = rows.column(fields[0])
    if categories:
        values = _ranks(column, categories)
    else:
        if categories is not None:
            _refuse_words(column)
        values = read_numbers(column, Role.SIGNED, rows.log)
    left_out = handle_missing(rows, column, values, missing, zero_allowed=False)
    counts = np.ones(len(values))
    if fields[1]:
        column = rows.column(fields[1])
        counts = read_numbers(column, Role.COUNT, rows.log)
        require_whole(column, counts)
        left_out |= handle_missing(rows, column, counts, missing, zero_allowed=True)
    study = make_study(rows, centre_fields, missing, left_out)
    return study, Observations(study.area_of[study.used], values[study.used], counts[study.used])


def split_categories(text: str) -> list[str]:
    return [name.strip() for name in text.split(";" if ";" in text else ",") if name.strip()]


def _ranks(column: Column, categories: list[str]) -> np.ndarray:
    rank = {loose(name): place for place, name in enumerate(categories, 1)}
    require(len(rank) == len(categories), "The order of categories names one twice. Remove it.")
    keys = [loose(as_id(value)) for value in column.values]
    if (unknown := np.array([bool(key) and key not in rank for key in keys])).any():
        remedy = "Add it to Order of categories (CATEGORIES), or make it NULL if it means unknown."
        raise column.refusal(unknown, "has a category whose place in the order is unknown", remedy)
    return np.array([rank.get(key, np.nan) for key in keys], float)


def _refuse_words(column: Column) -> None:
    texts = {as_id(value) for value in column.values} - {""}
    words = [text for text in texts if any(map(str.isalpha, text)) or "-" in text[1:]]
    if len(words) > len(texts) / 2:
        raise InputError(
            f'Field "{column.field}" holds text categories whose order is unknown '
            f"({examples(sorted(texts))}). List them from lowest to highest in Order of "
            "categories (CATEGORIES), or choose a field that numbers them."
        )
