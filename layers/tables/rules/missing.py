"""What follows from a value that is missing or withheld, in a layer's field or in a table."""

from __future__ import annotations

import enum
from collections.abc import Sequence

import numpy as np

from ....core.errors import Answer, Question, require
from ....host.log import Log
from ..cells.column import Column
from ..records import Records


class Missing(enum.IntEnum):
    STOP = 0
    ZERO = 1
    LEAVE_OUT = 2


def settle_numbers(
    column: Column,
    numbers: np.ndarray,
    missing: Missing,
    log: Log,
    may_be_zero: bool = False,
    or_else: Sequence[Answer] = (),
) -> np.ndarray:
    """Apply the user's choice to the NaNs in `numbers`, and return the rows to leave out.

    Only cases may be zero, and then `numbers` is changed in place. `or_else` are further answers,
    for when the user has not chosen.
    """
    absent = np.isnan(numbers)
    if not absent.any():
        return absent
    require(
        not absent.all(),
        f"Field {column.title} has no number at all in its {column.listed(absent)}. Choose a "
        "field of numbers. If it comes from a join, check that the ids match.",
    )
    fault = f"Field {column.title} is missing, withheld or not a number in {column.listed(absent)}."
    if missing is Missing.LEAVE_OUT:
        log.warn(f"{fault} These were left out.")
        return absent
    advice = "Fill these in (a join may have missed them), or say what to do."
    leave_out = Answer("Leave them out", "MISSING", int(Missing.LEAVE_OUT))
    if not may_be_zero:
        raise Question(f"{fault} {advice}", *or_else, leave_out)
    if missing is Missing.STOP:
        raise Question(
            f"{fault} {advice} Do not delete rows whose counts were withheld: their areas would "
            "look lower than they are.",
            *or_else,
            Answer("Count them as zero", "MISSING", int(Missing.ZERO)),
            leave_out._replace(text="Leave their areas out"),
        )
    log.warn(
        f"A missing {column.title} was counted as zero in {column.listed(absent)}. If those "
        "counts were withheld, these areas look lower than they are."
    )
    numbers[absent] = 0
    return np.zeros_like(absent)


def drop_rows(
    table: Records, key: str, absent: np.ndarray, missing: Missing, log: Log, what: str = "value"
) -> None:
    """Apply the user's choice to cases that lack a date or a value. The caller leaves them out."""
    column = table.keys[key]
    require(
        not absent.all(), f"Field {column.title} has no {what} in any row. Choose another field."
    )
    if (lost := absent & (np.abs(table.counts) > 0)).any():
        fault = f"Field {column.title} has no {what} in {column.listed(lost)}."
        if missing is Missing.STOP:
            raise Question(
                f"{fault} Fill these in if you can.",
                Answer("Leave out those rows", "MISSING", int(Missing.LEAVE_OUT)),
            )
        log.warn(f"{fault} They were left out, with a count of {table.counts[lost].sum():,.10g}.")
