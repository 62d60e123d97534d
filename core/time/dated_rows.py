"""Dated data as the caller gives them, with one count in each row."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..areas import MOST_AREAS, column
from ..errors import InputError, is_whole, require
from .steps import Steps, days_of

MOST_ROWS = 20_000_000


class NoCases(InputError):
    """The study period holds no case."""


@dataclass(frozen=True, eq=False, init=False)
class DatedRows:
    """A table of cases, controls or people, by area and date.

    Args:
        area: The position of each row's area.
        date: Each row's date, or ISO text. It may be None for a population that never changes.
        count: How many cases or people each row stands for. The default is 1.
        stratum: A label for each row's stratum, such as its age group.

    Example:
        >>> DatedRows([0, 2], ["2024-01-05", "2024-01-09"]).count.tolist()
        [1.0, 1.0]
    """

    area: np.ndarray
    date: np.ndarray | None
    count: np.ndarray
    stratum: np.ndarray | None

    def __init__(
        self,
        area: ArrayLike,
        date: ArrayLike | None,
        count: ArrayLike | None = None,
        stratum: ArrayLike | None = None,
    ) -> None:
        rows = np.size(area)
        require(
            rows <= MOST_ROWS,
            f"There are {rows:,} rows, and the limit is {MOST_ROWS:,}. Count the rows of each "
            "area and date first, or take a shorter study period.",
        )
        places = column(area, "area") if rows else np.empty(0)
        counts = column(count, "count", rows) if rows and count is not None else np.ones(rows)
        require(
            np.all((places >= 0) & (places < MOST_AREAS)) and not np.any(places % 1),
            "`area` must hold the positions of areas: whole numbers from 0.",
        )
        require(np.all(np.isfinite(counts) & (counts >= 0)), "`count` must hold numbers from 0.")
        days = None if date is None else days_of(date, "date")
        labels = None if stratum is None else np.array(stratum)
        for values, name in ((days, "date"), (labels, "stratum")):
            require(values is None or values.shape == (rows,), f"`{name}` needs one value a row.")
        if labels is not None and labels.dtype.kind == "O":
            labels = labels.astype(str)
        vars(self).update(area=places.astype(np.int64), date=days, count=counts, stratum=labels)


class RowsInSteps(NamedTuple):
    """The rows that count something in the study period, and the total of those outside it."""

    used: np.ndarray
    area: np.ndarray
    step: np.ndarray
    count: np.ndarray  # type: ignore[assignment]
    left_out: float


def place(rows: DatedRows, steps: Steps) -> RowsInSteps:
    if not isinstance(rows, DatedRows) or rows.date is None:
        raise InputError("Cases and controls must be `DatedRows`, with their dates.")
    step = steps.of(rows.date)
    used = (step >= 0) & (rows.count > 0)
    left_out = float(rows.count[step < 0].sum())
    return RowsInSteps(used, rows.area[used], step[used], rows.count[used], left_out)


def place_cases(rows: DatedRows, steps: Steps) -> RowsInSteps:
    placed = place(rows, steps)
    if placed.count.sum() < 0.5:
        raise NoCases(
            f"There are no cases from {steps.start} to {steps.end}. Check the study period, the "
            "dates and the counts."
        )
    return placed


def count_areas(n_areas: int | None, *tables: DatedRows) -> int:
    least = max(int(rows.area.max(initial=0)) for rows in tables) + 1
    require(n_areas is None or is_whole(n_areas, least), "`n_areas` must exceed every `area`.")
    return n_areas or least


def table(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> sparse.csr_matrix:
    """A sparse matrix, in which values with the same row and column are added up."""
    return sparse.csr_matrix((values, (rows, columns)), shape, dtype=np.float64)
