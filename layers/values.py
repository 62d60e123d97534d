"""Measurements, survival times and categories from a layer's or a table's columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..core.errors import InputError, examples, require
from ..host.log import Log
from .rows import Rows
from .study import Missing, Study, make_study
from .tables.cells.ids import as_id, label, loose
from .tables.cells.numbers import Column, Role, read_numbers, require_whole
from .tables.rules.missing import settle_numbers


def place_rows(
    rows: Rows,
    read: Sequence[tuple[Column, np.ndarray]],
    count_field: str,
    centre_fields: tuple[str, str],
    missing: Missing,
) -> tuple[Study, np.ndarray]:
    """The study of the rows that have all of these numbers, and each row's observations."""
    left_out = np.zeros(len(rows.ids), bool)
    for column, numbers in read:
        left_out |= settle_numbers(column, numbers, missing, rows.log)
    counts = np.ones(len(rows.ids))
    if count_field:
        column = rows.column(count_field)
        counts = read_numbers(column, Role.COUNT, rows.log)
        require_whole(column, counts)
        left_out |= settle_numbers(column, counts, missing, rows.log, may_be_zero=True)
    return make_study(rows, centre_fields, missing, left_out), counts


def split_categories(text: str) -> list[str]:
    return [name.strip() for name in text.split(";" if ";" in text else ",") if name.strip()]


def read_ordered(column: Column, categories: Sequence[str], log: Log) -> np.ndarray:
    """Each row's place among `categories`, from 1. Without any, the column must hold numbers."""
    if not categories:
        _refuse_words(column)
        return read_numbers(column, Role.SIGNED, log)
    rank = {loose(name): place for place, name in enumerate(categories, 1)}
    require(len(rank) == len(categories), "The order of categories names one twice. Remove it.")
    keys = column.coded.map(label)
    column.refuse(
        keys.array(lambda key: bool(key) and key not in rank),
        "Field {field} has a category whose place in the order is unknown in {rows}. Add it to "
        "Order of categories (CATEGORIES), or make it NULL if it means unknown.",
    )
    return keys.array(lambda key: rank.get(key, np.nan), float)


def _refuse_words(column: Column) -> None:
    texts = {as_id(value) for value in column.values} - {""}
    words = [text for text in texts if any(map(str.isalpha, text)) or "-" in text[1:]]
    if len(words) > len(texts) / 2:
        raise InputError(
            f'Field "{column.field}" holds text categories whose order is unknown '
            f"({examples(sorted(texts))}). List them from lowest to highest in Order of "
            "categories (CATEGORIES), or choose a field that numbers them. If they have no order, "
            "choose the multinomial model."
        )


def read_unordered(column: Column, log: Log) -> tuple[np.ndarray, list[str]]:
    """Each row's category as a number from 1, and the names of the categories in that order."""
    texts = ["" if value != value else as_id(value) for value in column.values]
    names = sorted(set(texts) - {""}, key=_natural)
    spellings = Counter(map(loose, names))
    # They are not merged, since genotypes such as Aa and AA differ by their case alone.
    if alike := [f'"{name}"' for name in names if spellings[loose(name)] > 1]:
        log.warn(
            f'In field "{column.field}", some categories differ only in letter case, spacing or '
            f"leading zeros ({examples(alike)}). They were kept apart. If they are the same, "
            "write them in one way."
        )
    place = {name: number for number, name in enumerate(names, 1)}
    return np.array([place.get(text, np.nan) for text in texts], float), names


def _natural(text: str) -> tuple[list[str], str]:
    """An order in which 6B comes before 19A."""
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())
    ], text
