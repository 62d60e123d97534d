"""A table's counts, each with its area and its labels."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .cells.column import Coded, Column, firsts, groups
from .cells.ids import as_id, label
from .cells.numbers import is_number
from .cells.spans import Dates
from .files.reader import Table

DATE = "(date)"
"""The name of the key that holds the dates. The brackets keep it apart from users' strata."""


@dataclass(frozen=True, eq=False)
class Records:
    """The counts in one column of a table. A count that is missing is NaN.

    `row` is each record's place in its table. `keys` are the columns that the user chose, such as
    strata and the date. `splits` are the other columns that tell rows apart, such as the cause.
    A population that shares its table with the cases has those in `cases`. `dates` are the
    days that each record stands for, once they have been read.
    """

    row: np.ndarray
    area: np.ndarray
    counts: np.ndarray
    column: Column
    keys: Mapping[str, Column] = field(default_factory=dict)
    splits: Mapping[str, Column] = field(default_factory=dict)
    cases: np.ndarray | None = None
    table: Table | None = None
    dates: Dates | None = None

    def take(self, rows: np.ndarray) -> Records:
        if rows.dtype == bool and rows.all():
            return self
        return Records(
            self.row[rows],
            self.area[rows],
            self.counts[rows],
            self.column.take(rows),
            {name: column.take(rows) for name, column in self.keys.items()},
            {name: column.take(rows) for name, column in self.splits.items()},
            None if self.cases is None else self.cases[rows],
            self.table,
            self.dates and self.dates.take(rows),
        )

    @property
    def runs(self) -> Dates:
        """The `dates` of a table that is known to have them."""
        assert self.dates is not None  # nosec B101
        return self.dates

    @property
    def columns(self) -> dict[str, Column]:
        return {**self.keys, **self.splits}

    def labels(self, name: str) -> Coded:
        return self.columns[name].coded.map(label)

    def texts(self, name: str) -> Coded:
        return self.columns[name].coded.map(as_id)

    def combined(self, names: Iterable[str]) -> Coded:
        """Each row's labels in these columns, as a tuple."""
        own = [self.labels(name) for name in names]
        codes = groups(np.zeros(len(self.row), np.int64), *(labels.codes for labels in own))
        return Coded(codes, [tuple(labels[row] for labels in own) for row in firsts(codes)])

    def cells(self, across: Collection[str] = ()) -> np.ndarray:
        """Number the cells. A cell is the rows of one area that differ only in `across`."""
        return groups(self.area, *(self.labels(n).codes for n in self.columns if n not in across))

    def without_splits(self, names: Collection[str]) -> Records:
        return replace(self, splits={n: c for n, c in self.splits.items() if n not in names})

    def with_needed_splits(self) -> Records:
        """Keep the fewest splits that tell the rows apart, and drop columns of names or rates."""
        fixed = self.cells(across=self.splits)
        codes = {name: column.coded for name, column in self.splits.items()}
        # A column of mostly distinct values is a serial number or a measure.
        names = [name for name in codes if 1 < len(codes[name].distinct) <= len(fixed) / 2 + 1]
        numeric = {name for name in names if _is_measure(codes[name].distinct)}

        def count(chosen: Iterable[str]) -> int:
            return int(groups(fixed, *(codes[name].codes for name in chosen)).max(initial=0)) + 1

        chosen: list[str] = []
        for name in sorted(names, key=lambda name: (name in numeric, len(codes[name].distinct))):
            if count(chosen) == len(fixed):
                break
            chosen.append(name)
        if count(chosen) < len(fixed):
            chosen = [name for name in chosen if name not in numeric]
        cells = count(chosen)
        for name in sorted(chosen, key=lambda name: name not in numeric):
            if count(other for other in chosen if other != name) == cells:
                chosen.remove(name)
        return replace(self, splits={name: self.splits[name] for name in chosen})


def _is_measure(values: list[object]) -> bool:
    """Whether the values are mostly numbers, other than years."""
    texts = [label(value) for value in values[:200]]
    years = all(text.isdecimal() and 1900 <= int(text) <= 2100 for text in texts)
    return not years and sum(map(is_number, texts)) > len(texts) / 2


def unit_of(counts: np.ndarray) -> float:
    """What the counts seem to be rounded to."""
    known = counts[np.isfinite(counts)]
    if np.any(known % 1) or not known.any():
        return 1.0
    common = int(np.gcd.reduce(known.astype(np.int64)))
    return float(next(unit for unit in (1000, 100, 10, 5, 1) if common % unit == 0))
