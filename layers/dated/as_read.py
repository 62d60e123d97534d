"""What was read from a dated table, for the report and the dock to show."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.time.steps import DAY, Steps
from ..tables.cells.spans import Dates
from .reported_days import Runs

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_NAMES = (
    (1, 1, "one day"),
    (7, 7, "a week"),
    (14, 14, "a fortnight"),
    (28, 31, "a month"),
    (89, 92, "a quarter"),
    (181, 184, "half a year"),
    (364, 371, "a year"),
)


class AsRead(NamedTuple):
    """`cases` is a table of areas by steps. `absent` are the days with no row, where the table
    would have one, and `unobserved` those on which nobody was at risk. `odd` are the areas that
    drew a warning. `method` is what the methods paragraph says of the reading."""

    steps: Steps
    labels: list[str]
    cases: sparse.csr_matrix
    absent: Runs
    unobserved: Runs
    odd: np.ndarray
    method: str


def row_meaning(dates: Dates, counting: bool, totals: bool, wide: bool) -> str:
    """What a row stands for, as a sentence."""
    subject, period = "Each cell" if wide else "Each row", _period(dates)
    if totals:
        return (
            f"{subject} is an area's running total. Its rise since the one before is the new cases "
            f"of {period}."
        )
    if not counting:
        return f"{subject} is one case, dated to {period}."
    return f"{subject} gives an area's new cases in {period}."


def _period(dates: Dates) -> str:
    days = dates.days
    usual = int(np.bincount(days).argmax())
    own = int(np.argmax(days == usual))
    first, last = dates.first[own], dates.last[own]
    name = next((name for least, most, name in _NAMES if least <= usual <= most), "")
    is_months = first.item().day == (last + DAY).item().day
    if not name or (28 <= usual <= 31 and not is_months and not np.ptp(days)):
        name = f"{round(usual / 365.25)} years" if usual > 700 and is_months else f"{usual} days"
    if usual % 7 == 0 and usual <= 28 and not np.any((dates.first - first) % (7 * DAY)):
        name += f" from {WEEKDAYS[first.item().weekday()]} to {WEEKDAYS[last.item().weekday()]}"
    if usual > 1:
        name += f", such as {first} to {last}"
    if np.ptp(days) > (3 if usual >= 28 else 0):
        name += f" (the periods are from {days.min()} to {days.max()} days long)"
    return name
