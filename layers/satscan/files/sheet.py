"""A data file's rows of words, which know their lines."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Callable, NamedTuple, TypeVar

from ....core.errors import InputError
from ..words import short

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
        header = " If this line is a header, delete it." * (self.lines[row] == 1)
        return self.fault(row, f"{text}. Each {self.noun} should hold: {self.layout}.{header}")

    def column(self, place: int, what: str, read: Callable[[str], T], absent: str = "") -> list[T]:
        """`absent` stands in for a word that may be left out."""
        texts = [row[place] if place < len(row) else absent for row in self.rows]
        values = {}
        for text in dict.fromkeys(texts):
            if not text:
                raise self.misread(texts.index(text), f"the {what} is missing")
            try:
                values[text] = read(text)
            except ValueError as error:
                fault = f'the {what} "{short(text)}" {error}'
                raise self.misread(texts.index(text), fault) from None
        return [values[text] for text in texts]

    def covariates(self, place: int, count: int, as_in: str) -> list[tuple[str, ...]]:
        """Each row's words from `place` on, of which there must be `count`."""
        found = [tuple(row[place:]) for row in self.rows]
        for row, own in enumerate(found):
            if "" in own:
                raise self.misread(row, "a covariate is empty")
            if len(own) != count:
                fault = f"the number of covariates is {len(own)}, and {count} {as_in}"
                raise self.misread(row, fault)
        return found
