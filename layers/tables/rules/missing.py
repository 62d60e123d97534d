"""What follows from a value that is missing or withheld, in a layer's field or in a table."""

from __future__ import annotations

import enum

import numpy as np

from ....core.errors import require
from ....host.log import Log
from ..cells.column import Column
from ..records import DATE, Records


class Missing(enum.IntEnum):
    STOP = 0
    ZERO = 1
    LEAVE_OUT = 2


def settle_numbers(
    column: Column, numbers: np.ndarray, missing: Missing, log: Log, may_be_zero: bool = False
) -> np.ndarray:
    """Apply the user's choice to the NaNs in `numbers`, and return the rows to leave out.

    Only cases may be zero, and then `numbers` is changed in place.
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
    require(
        may_be_zero,
        f"{fault} Fill these in (a join may have missed them), or set Missing values (MISSING) to "
        "leave them out.",
    )
    require(
        missing is Missing.ZERO,
        f"{fault} Fill these in (a join may have missed them), or set Missing values (MISSING) to "
        "count them as zero or leave them out. Do not delete rows whose counts were withheld: "
        "their areas would look lower than they are.",
    )
    log.warn(
        f"A missing {column.title} was counted as zero in {column.listed(absent)}. If those "
        "counts were withheld, these areas look lower than they are."
    )
    numbers[absent] = 0
    return np.zeros_like(absent)


def drop_rows(table: Records, key: str, absent: np.ndarray, missing: Missing, log: Log) -> None:
    """Apply the user's choice to cases that lack a date or a value. The caller leaves them out."""
    column, what = table.keys[key], "date" if key == DATE else "value"
    require(
        not absent.all(), f"Field {column.title} has no {what} in any row. Choose another field."
    )
    if (lost := absent & (table.counts > 0)).any():
        fault = f"Field {column.title} has no {what} in {column.listed(lost)}."
        require(
            missing is not Missing.STOP,
            f"{fault} Fill these in, or set Missing values (MISSING) to leave out those rows.",
        )
        log.warn(f"{fault} They were left out, with a count of {table.counts[lost].sum():,.10g}.")
