"""A column of a user's table, held so that work is done once for each distinct value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ....core.errors import InputError, counted

EXAMPLES = 8


class Coded(Sequence[Any]):
    """A sequence held as its `distinct` values and, in `codes`, each row's position among them."""

    def __init__(self, codes: np.ndarray, distinct: list[Any]) -> None:
        self.codes, self.distinct = codes, distinct

    @staticmethod
    def of(values: Iterable[Any]) -> Coded:
        if isinstance(values, Coded):
            return values
        places: dict[Any, int] = {}
        codes = [places.setdefault(value, len(places)) for value in values]
        return Coded(np.array(codes, np.int64), list(places))

    @staticmethod
    def row_by_row(columns: Sequence[Coded]) -> Coded:
        """The cells of several columns as one: the first row's, then the second's, and so on."""
        every = Coded.of(value for column in columns for value in column.distinct)
        starts = np.cumsum([0, *(len(column.distinct) for column in columns)])
        codes = np.column_stack([column.codes + start for column, start in zip(columns, starts)])
        return Coded(every.codes[codes.ravel()], every.distinct)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: Any) -> Any:
        return self.distinct[self.codes[row]]

    def __iter__(self) -> Iterator[Any]:
        return map(self.distinct.__getitem__, self.codes.tolist())

    def __array__(self, dtype: Any = None, copy: object = None) -> np.ndarray:
        return np.asarray(np.array(self.distinct, dtype)[self.codes])

    def map(self, change: Callable[[Any], Any]) -> Coded:
        changed = Coded.of(map(change, self.distinct))
        merged = len(changed.distinct) < len(self.distinct)
        return Coded(changed.codes[self.codes] if merged else self.codes, changed.distinct)

    def array(self, change: Callable[[Any], Any], kind: Any = bool) -> np.ndarray:
        each = np.array([change(value) for value in self.distinct], kind)
        alike = kind is bool and len(each) and (each.all() or not each.any())
        return np.full(len(self), each[0]) if alike else each[self.codes]

    def take(self, rows: np.ndarray | slice) -> Coded:
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        if used.all():
            return Coded(codes, self.distinct)
        distinct = [value for value, kept in zip(self.distinct, used.tolist()) if kept]
        return Coded((np.cumsum(used) - 1)[codes], distinct)


class Lines(Sequence[str]):
    """The names of a table's rows, such as '01007, line 8'."""

    def __init__(self, noun: str, numbers: np.ndarray, ids: Coded | None = None) -> None:
        self.noun, self.numbers, self.ids = noun, numbers, ids

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, row: Any) -> Any:
        area = f"{self.ids[row]}, " if self.ids and self.ids[row] else ""
        return f"{area}{self.noun} {self.numbers[row]}"

    def take(self, rows: np.ndarray) -> Lines:
        ids = self.ids and Coded(self.ids.codes[rows], self.ids.distinct)
        return Lines(self.noun, self.numbers[rows], ids)


class Column(NamedTuple):
    """A field's raw values, and a name for each row: its area's id, or its line."""

    field: str
    values: Sequence[Any]
    names: Sequence[str]
    noun: str = "area"
    table: str = ""

    @property
    def coded(self) -> Coded:
        return Coded.of(self.values)

    @property
    def title(self) -> str:
        return f'"{self.field}" of table "{self.table}"' if self.table else f'"{self.field}"'

    def take(self, rows: np.ndarray) -> Column:
        names = self.names if isinstance(self.names, Lines) else Coded.of(self.names)
        return self._replace(values=self.coded.take(rows), names=names.take(rows))

    def refuse(self, bad: np.ndarray, message: str) -> None:
        """Stop the run if any row is bad. The message names them as {rows}, and this as {field}."""
        if bad.any():
            raise InputError(message.format(field=self.title, rows=self.listed(bad)))

    def listed(self, bad: np.ndarray, each_once: bool = False) -> str:
        """The marked rows for a message, such as '2 areas (A: "<5", B: NULL)'.

        With `each_once`, no two of the examples have the same value.
        """
        rows = np.flatnonzero(bad).tolist()
        if not isinstance(self.names, Lines):
            rows = list({self.names[row]: row for row in rows}.values())
        some = [rows[n] for n in np.sort(firsts(self.coded.codes[rows]))] if each_once else rows
        # The cells of a wide table share their row's name, and often their value too.
        shown = (f"{self.names[row]}: {_shown(self.values[row])}" for row in some[:2000])
        first = list(dict.fromkeys(shown))[:EXAMPLES]
        more = f" and {len(rows) - len(first):,} more" * (len(rows) > len(first))
        return f"{counted(len(rows), self.noun)} ({', '.join(first)}{more})"


def _shown(value: Any) -> str:
    if value is None:
        return "NULL"
    return f'"{value[:40]}"' if isinstance(value, str) else str(value)[:40]


def groups(first: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """Number the rows 0, 1, 2 and so on. Rows share a number if they agree in all these codes."""
    numbers: np.ndarray = np.zeros(len(first), np.int64)
    for codes in (first, *others) if len(first) else ():
        numbers *= int(codes.max()) + 1
        numbers += codes
        if (most := numbers.max()) < 8 * len(numbers):
            used = np.zeros(most + 1, bool)
            used[numbers] = True
            numbers = numbers if used.all() else (np.cumsum(used) - 1)[numbers]
        else:
            numbers = np.unique(numbers, return_inverse=True)[1].astype(np.int64)
    return numbers


def firsts(numbers: np.ndarray) -> np.ndarray:
    """The first row of each group."""
    if not len(numbers) or numbers.min() < 0 or numbers.max() > 8 * len(numbers):
        return np.asarray(np.unique(numbers, return_index=True)[1])
    first = np.full(numbers.max() + 1, -1)
    first[numbers[::-1]] = np.arange(len(numbers))[::-1]
    return np.asarray(first[first >= 0])
