"""Survival times, and which of them are censored, from a layer's or a table's columns."""

from __future__ import annotations

import re

import numpy as np

from ..core.errors import examples
from ..host.log import Log
from .tables.cells.ids import as_id, label
from .tables.cells.numbers import Column, Role, read_numbers

MEANING = (
    "1, true or yes means censored: the event had not happened when follow-up ended. 0, false or "
    "no means that it happened."
)

_FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "censored"), 1.0),
    **dict.fromkeys(("0", "false", "f", "no", "n", "uncensored", "not censored"), 0.0),
}
_OUTCOMES = {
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
    column.refuse(
        times < 0,
        "Field {field} has a negative time in {rows}. A survival time runs from the start of "
        "follow-up. Correct it, or make it NULL if it is a code for unknown.",
    )
    return times


def refuse_instant_events(column: Column, times: np.ndarray, censored: np.ndarray) -> None:
    column.refuse(
        (times == 0) & (censored == 0),
        "Field {field} has a time of 0 that is not censored in {rows}. An event at time 0 would be "
        "an infinite hazard. Give it a short time, such as half a unit, or leave it out.",
    )


def read_censored(column: Column, log: Log) -> np.ndarray:
    """1 where the time is censored, 0 where it ends in the event, and NaN for NULL."""
    keys = column.coded.map(label)
    known = {**_FLAGS, **_OUTCOMES, "": np.nan, "nan": np.nan}
    column.refuse(
        keys.array(lambda key: key not in known),
        "Field {field} does not say whether the time is censored in {rows}. Recode it. " + MEANING,
    )
    name = column.field.casefold()
    if outcomes := sorted(t for t in column.coded.map(as_id).distinct if label(t) in _OUTCOMES):
        read = (f'"{t}" as {"censored" if _OUTCOMES[label(t)] else "an event"}' for t in outcomes)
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
    return keys.array(known.get, float)
