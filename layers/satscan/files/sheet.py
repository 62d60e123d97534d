"""A SaTScan data file as rows of words, each with its line number for messages."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ....core.errors import InputError
from ...tables.cells.column import Coded, firsts, groups
from ...tables.files.at_once import Words


def words_of(lines: Sequence[int], rows: Sequence[Sequence[str]]) -> Words:
    widths = np.array([len(row) for row in rows], np.int64)
    words = Coded.of(itertools.chain.from_iterable(rows))
    return Words(np.array(lines, np.int64), words, np.cumsum(widths) - widths, widths)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`noun` is what `lines` count: lines, or the records of a dBase file. `layout` says in
    messages what a row should hold. A row has `widths` of the `words`, from `starts` on."""

    name: str
    noun: str
    layout: str
    lines: np.ndarray
    words: Coded
    starts: np.ndarray
    widths: np.ndarray

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        return [self.words[self.starts[row] + place] for place in range(self.widths[row])]

    @cached_property
    def rows(self) -> list[list[str]]:
        """Every row as a list, which is too slow for a file of cases."""
        words, ends = list(self.words), self.starts + self.widths
        return [words[start:end] for start, end in zip(self.starts.tolist(), ends.tolist())]

    def take(self, rows: np.ndarray) -> Sheet:
        if rows.dtype == bool and rows.all():
            return self
        own = self.lines[rows], self.starts[rows], self.widths[rows]
        return replace(self, lines=own[0], starts=own[1], widths=own[2])

    def where(self, row: int) -> str:
        return f'"{self.name}", {self.noun} {self.lines[row]}'

    def fault(self, row: int, text: str) -> InputError:
        return InputError(f"{self.where(row)}: {text}")

    def misread(self, row: int, text: str) -> InputError:
        """A fault in the form of a row. The message goes on to say what a row should hold."""
        header = " If this line is a header, delete it." if self.lines[row] == 1 else ""
        return self.fault(row, f"{text} Each {self.noun} should hold: {self.layout}.{header}")

    def texts(self, place: int, absent: str = "") -> Coded:
        """Each row's word at this place, or `absent` if it has none."""
        codes = self.words.codes.take(self.starts + place, mode="clip") if len(self.words) else 0
        codes = np.where(place < self.widths, codes, len(self.words.distinct))
        return Coded(codes, [*self.words.distinct, absent]).take(np.s_[:]).map(str)

    def column(self, place: int, what: str, read: Callable[[str], Any], absent: str = "") -> Coded:
        """`absent` stands in for a word that may be left out."""
        texts, values, faults = self.texts(place, absent), {}, {}
        for code, text in enumerate(texts.distinct):
            if not text:
                faults[code] = f"the {what} is missing."
                continue
            try:
                values[text] = read(text)
            except ValueError as error:
                faults[code] = f"the {what} cannot be read. {error}"
        if faults:
            row = int(np.isin(texts.codes, list(faults)).argmax())
            raise self.misread(row, faults[texts.codes[row]])
        return texts.map(values.__getitem__)

    def covariates(self, place: int, count: int | None = None) -> Coded:
        """Each row's words from `place` on. There must be `count`, or as many as in the first."""
        count = int(self.widths[0]) - place if count is None else count
        further = (self.texts(one).codes for one in range(place, place + count))
        codes = groups(np.maximum(self.widths, place), *further)
        rows = firsts(codes).tolist()
        found = Coded(codes, [tuple(self.row(row)[place:]) for row in rows])
        for row, own in sorted(zip(rows, found.distinct)):
            if "" in own:
                raise self.misread(row, "a covariate is empty.")
            if len(own) != count:
                raise self.misread(
                    row,
                    f"the number of covariates is {len(own)}, and should be {count}. All rows of "
                    "cases and population need the same ones.",
                )
        return found
