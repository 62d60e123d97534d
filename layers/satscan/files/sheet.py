"""A SaTScan data file as rows of words, each with its line number for messages."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Callable, NamedTuple, TypeVar

from ....core.errors import InputError
from ...tables.cells.column import Coded, firsts

T = TypeVar("T")


class Sheet(NamedTuple):
    """`noun` is what `lines` count: lines, or the records of a dBase file. `layout` says in
    messages what a row should hold."""

    name: str
    noun: str
    lines: list[int]
    rows: list[list[str]]
    layout: str = ""

    def take(self, kept: Iterable[object]) -> Sheet:
        marks = list(kept)
        lines, rows = (list(itertools.compress(own, marks)) for own in (self.lines, self.rows))
        return self._replace(lines=lines, rows=rows)  # type: ignore[arg-type]

    def where(self, row: int) -> str:
        return f'"{self.name}", {self.noun} {self.lines[row]}'

    def fault(self, row: int, text: str) -> InputError:
        return InputError(f"{self.where(row)}: {text}")

    def misread(self, row: int, text: str) -> InputError:
        """A fault in the form of a row. The message goes on to say what a row should hold."""
        header = " If this line is a header, delete it." if self.lines[row] == 1 else ""
        return self.fault(row, f"{text} Each {self.noun} should hold: {self.layout}.{header}")

    def column(self, place: int, what: str, read: Callable[[str], T], absent: str = "") -> list[T]:
        """`absent` stands in for a word that may be left out."""
        texts = [row[place] if place < len(row) else absent for row in self.rows]
        values = {}
        for text in dict.fromkeys(texts):
            if not text:
                raise self.misread(texts.index(text), f"the {what} is missing.")
            try:
                values[text] = read(text)
            except ValueError as error:
                fault = f"the {what} cannot be read. {error}"
                raise self.misread(texts.index(text), fault) from None
        return [values[text] for text in texts]

    def covariates(self, place: int, count: int | None = None) -> Coded:
        """Each row's words from `place` on. There must be `count`, or as many as in the first."""
        count = len(self.rows[0]) - place if count is None else count
        found = Coded.of(tuple(row[place:]) for row in self.rows)
        for row, own in zip(firsts(found.codes), found.distinct):
            if "" in own:
                raise self.misread(row, "a covariate is empty.")
            if len(own) != count:
                raise self.misread(
                    row,
                    f"the number of covariates is {len(own)}, and should be {count}. All rows of "
                    "cases and population need the same ones.",
                )
        return found
