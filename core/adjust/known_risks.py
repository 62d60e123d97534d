"""Relative risks that are known beforehand, by which the expected cases are multiplied."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..areas import MOST_AREAS, column
from ..errors import require
from ..time.steps import DAY, EARLIEST, LATEST, Steps, days_of

ALL_AREAS = -1
MOST_RISKS = 50_000_000
"""The most areas with risks of their own, times the spans of days in which no risk changes."""


@dataclass(frozen=True, eq=False, init=False)
class KnownRisks:
    """Relative risks that are known beforehand, each for one area and one run of days.

    The expected cases of those days are multiplied by the risk, so a risk of 0 marks missing data.
    Where rows overlap, their risks are multiplied together.

    Args:
        area: The position of each row's area, or -1 for all areas.
        risk: Each row's relative risk.
        first: Each row's first day. By default the risks hold from the start of the study.
        last: Each row's last day. By default they hold to its end.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-02")
        >>> cases, closed = DatedRows([0, 1], steps.first, [2, 4]), ["2024-01-02"]
        >>> model = DatedPoisson(steps, cases, [5, 5], risks=KnownRisks([0], [0], closed, closed))
        >>> model.by_area()["expected"].round(1).tolist()
        [2.0, 4.0]
    """

    area: np.ndarray
    risk: np.ndarray
    first: np.ndarray
    last: np.ndarray

    def __init__(
        self,
        area: ArrayLike,
        risk: ArrayLike,
        first: ArrayLike | None = None,
        last: ArrayLike | None = None,
    ) -> None:
        rows = np.size(area)
        places = column(area, "area") if rows else np.empty(0)
        risks = column(risk, "risk", rows) if rows else np.empty(0)
        require(
            np.all((places >= ALL_AREAS) & (places < MOST_AREAS)) and not np.any(places % 1),
            "`area` must hold the positions of areas, or -1 for all areas.",
        )
        require(np.all(np.isfinite(risks) & (risks >= 0)), "`risk` must hold numbers from 0.")
        firsts = np.full(rows, EARLIEST) if first is None else days_of(first, "first")
        lasts = np.full(rows, LATEST) if last is None else days_of(last, "last")
        require(firsts.shape == lasts.shape == (rows,), "`first` and `last` need one date a row.")
        require(np.all(firsts <= lasts), "A risk's `first` day must not be after its `last`.")
        vars(self).update(area=places.astype(np.int64), risk=risks, first=firsts, last=lasts)

    @classmethod
    def of_cells(cls, steps: Steps, risks: ArrayLike) -> KnownRisks:
        """From a table of areas by steps. A step is 1 if nothing is known of its risk."""
        table = np.asarray(risks, np.float64)
        require(table.shape[1:] == (len(steps),), "`risks` must be a table of areas by steps.")
        changes, known = np.ones((len(table), len(steps) + 1), bool), table != 1
        changes[:, 1:-1] = table[:, 1:] != table[:, :-1]
        area, first = np.nonzero(changes[:, :-1] & known)
        last = np.nonzero(changes[:, 1:] & known)[1]
        return cls(area, table[area, first], steps.first[first], steps.last[last])

    def applied(
        self, steps: Steps, weights: sparse.csr_matrix, daily: sparse.csr_matrix
    ) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
        """The `weights` and `profiles` of the expected cases under these risks.

        `weights @ daily` is the expected cases by area and day. Areas with the same risks over
        time share a *pattern*, and each profile is repeated for each pattern.
        """
        n_areas, n_profiles = weights.shape
        require(np.all(self.area < n_areas), "`risks` name an area that the model does not have.")
        begins = (steps.first - steps.start) // DAY
        edges, patterns, pattern_of = self._patterns(steps, n_areas)

        days = daily.tocoo()
        step = np.searchsorted(begins, days.col, "right") - 1
        cells, cell = np.unique(days.row.astype(np.int64) * len(steps) + step, return_inverse=True)
        span = np.searchsorted(edges, days.col, "right") - 1
        by_span = sparse.csr_matrix((days.data, (cell, span)), (len(cells), len(edges)))
        values = (by_span @ patterns.T).T
        require(np.isfinite(values).all(), "The known risks multiply to too large a number.")
        profile, step = np.divmod(cells, len(steps))
        rows = np.arange(len(patterns))[:, None] * n_profiles + profile
        count = len(patterns) * n_profiles
        places = rows.ravel(), np.tile(step, len(patterns))
        profiles = sparse.csr_matrix((values.ravel(), places), (count, len(steps)))

        own = weights.tocoo()
        places = own.row, pattern_of[own.row] * n_profiles + own.col
        return sparse.csr_matrix((own.data, places), (n_areas, count)), profiles

    def _patterns(self, steps: Steps, n_areas: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The first day of each span in which no risk changes, the distinct risks as patterns by
        spans, and each area's pattern. The patterns are sorted, so the areas' order is no part."""
        n_days = (steps.end - steps.start) // DAY + 1
        first, after = (
            np.clip((days - steps.start) // DAY, 0, n_days)
            for days in (self.first, self.last + DAY)
        )
        edges = np.unique(np.concatenate([[0], first, after]))
        areas, line = np.unique(np.append(ALL_AREAS, self.area), return_inverse=True)
        require(
            len(areas) * max(len(edges), len(steps)) <= MOST_RISKS,
            f"{len(areas) - 1:,} areas have risks of their own, which is too many to hold over so "
            "long a study period. Take a shorter period or longer steps.",
        )
        table = np.ones((len(areas), len(edges)))
        begin, end = np.searchsorted(edges, first), np.searchsorted(edges, after)
        with np.errstate(over="ignore", invalid="ignore"):
            for row in np.argsort(self.risk, kind="stable").tolist():
                table[line[row + 1], begin[row] : end[row]] *= self.risk[row]
            table[1:] *= table[0]
        keys = [own.tobytes() for own in table]
        example = dict(sorted(zip(keys, range(len(keys)))))
        number = {key: place for place, key in enumerate(example)}
        pattern_of = np.full(n_areas, number[keys[0]])
        pattern_of[areas[1:]] = [number[key] for key in keys[1:]]
        return edges, table[list(example.values())], pattern_of
