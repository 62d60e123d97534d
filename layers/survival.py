"""Survival times, and which of them are censored, from a layer's or a table's columns."""

from __future__ import annotations

import re

import numpy as np

from ..core.errors import examples
from ..host.log import Log
from .tables.cells.ids import as_id, loose
from .tables.cells.numbers import Column, Role, read_numbers

MEANING = (
    "1, true or yes means censored: the event had not happened when follow-up ended. 0, false or "
    "no means that it happened."
)

_FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "censored"), 1.0),
    **dict.fromkeys(("0", "false", "f", "no", "n", "uncensored", "not censored"), 0.0),
}
_FATES = {
    **dict.fromkeys(("alive", "living", "survived", "lost", "no event"), 1.0),
    **dict.fromkeys(("dead", "died", "death", "deceased", "event"), 0.0),
}
_NAMES_EVENT = re.compile(
    "died|dead|death|dth|deceas|event|status|vital|fail|relaps|recur|mort|fatal|outcome|observed|"
    "delta|(un|not?.?)cens"
)
_NAMES_CENSORING = re.compile("(?<!un)(?<!no)(?<!no.)(?<!not.)cens|alive|no.?event|event.?free")


def read_times(column: Column, log: Log) -> np.ndarray:
    times = read_numbers(column, Role.SIGNED, log)
    if np.any(times < 0):
        remedy = (
            "A survival time runs from the start of follow-up. Correct it, or make it NULL if it "
            "is a code for unknown."
        )
        raise column.refusal(times < 0, "has a negative time", remedy)
    return times


def refuse_instant_events(column: Column, times: np.ndarray, censored: np.ndarray) -> None:
    if np.any(instant := (times == 0) & (censored == 0)):
        remedy = (
            "An event at time 0 would be an infinite hazard. Give it a short time, such as half a "
            "unit, or leave it out."
        )
        raise column.refusal(instant, "has a time of 0 that is not censored", remedy)


def read_censored(column: Column, log: Log) -> np.ndarray:
    """1 where the time is censored, 0 where it ends in the event, and NaN for NULL."""
    raw = [as_id(value) for value in column.values]
    key_of = {text: loose(text) for text in set(raw)}
    known = {**_FLAGS, **_FATES, "": np.nan, "nan": np.nan}
    if (unknown := np.array([key_of[text] not in known for text in raw])).any():
        remedy = f"Recode it. {MEANING}"
        raise column.refusal(unknown, "does not say whether the time is censored", remedy)
    name = column.field.casefold()
    if fates := sorted(text for text, key in key_of.items() if key in _FATES):
        read = (f'"{t}" as {"censored" if _FATES[key_of[t]] else "an event"}' for t in fates)
        log.warn(
            f'Field "{column.field}" says what happened, not what is censored. Its words were '
            f"read by their meaning: {examples(read)}. Check that."
        )
    elif _NAMES_EVENT.search(name) and not _NAMES_CENSORING.search(name):
        log.warn(
            f'By its name, field "{column.field}" marks the events, such as deaths, but it was '
            f"read as marking the censored times. {MEANING} If 1 marks an event in your data, this "
            "result is wrong: make a field with the opposite values, and choose that."
        )
    return np.array([known[key_of[text]] for text in raw])
