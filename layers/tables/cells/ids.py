"""Ids as text, and matching a table's ids to the areas'."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFields
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from ....core.errors import InputError, counted, examples
from ....host.compat import plain
from ....host.formulas import unmarked
from ....host.log import Log
from .numbers import tidy

UNKNOWN = -1


def as_cell(value: Any) -> Any:
    """An attribute as a number, a text or None. A time stays as it is written, in its own zone."""
    if isinstance(value, (str, int, float)):
        return value
    if isinstance(value, (QDate, QDateTime)):
        # An hour that this computer's clocks skipped is invalid here, but its day is not.
        day = value.date() if isinstance(value, QDateTime) and not value.isValid() else value
        return str(day.toString(Qt.DateFormat.ISODate)) or None
    return None if plain(value) is None else str(value)


def as_id(value: Any) -> str:
    """A value as text, which is empty for NULL. Leading zeros stay, and 12.0 becomes "12"."""
    if type(value) is int or (type(value) is str and value.isascii()):
        return str(value).strip()
    value = as_cell(value)
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value)).strip()


def loose(text: str) -> str:
    """Text without what a spreadsheet changes: case, spacing, leading zeros, a trailing '.0'."""
    text = " ".join(tidy(unmarked(text)).casefold().split())
    number = re.fullmatch(r"0*(\d+)(?:[.,]0{1,2})?", text)
    return number[1] if number else text


@functools.lru_cache(maxsize=2**16, typed=True)
def label(value: Any) -> str:
    """The form of a value in which strata are compared, so that "Male" and "male " are one."""
    return loose(as_id(value))


def field_index(fields: QgsFields, name: str, layer: str) -> int:
    index = fields.lookupField(name)
    if index < 0:
        raise InputError(
            f'Layer "{layer}" has no field "{name}". Choose one of: {examples(fields.names(), 20)}.'
        )
    return int(index)


def match_ids(given: Sequence[str], ids: Sequence[str], source: str, log: Log) -> np.ndarray:
    """The position in `ids` of each given id, or UNKNOWN."""
    exact = {name: place for place, name in enumerate(ids)}
    alike: dict[str, list[int]] = {}
    for place, name in enumerate(log.each(ids, every=5000)):
        alike.setdefault(loose(name), []).append(place)
    distinct = dict.fromkeys(given, UNKNOWN)
    keeps_zeros = any(re.match(r"0\d", name) for name in distinct)
    unsure, loosely = [], []
    for name in log.each(list(distinct), every=5000):
        places = alike.get(loose(name), [])
        if len(places) == 1:
            distinct[name] = places[0]
            loosely += [] if name in exact else [f'"{name}" as "{ids[places[0]]}"']
        elif name in exact and (keeps_zeros or not name.isdigit()):
            distinct[name] = exact[name]
        elif places:
            unsure.append(f'"{name}" could be ' + " or ".join(f'"{ids[p]}"' for p in places))
    if unsure:
        raise InputError(
            f"{source} has ambiguous ids: {examples(unsure, 4)}. Store its ids as text, exactly "
            "as in the layer, leading zeros included."
        )
    if loosely:
        log.note(
            f"{source} has {counted(len(loosely), 'id')} that matched apart from leading zeros, "
            f"spacing or letter case ({examples(loosely, 3)})."
        )
    return np.array([distinct[name] for name in given], np.int64)
