"""Lines of text as cells: between separators, or between runs of spaces."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ....core.errors import InputError

DELIMITERS = ",;\t|"

Row = tuple[int, Sequence[Any]]
"""A line's number and its cells."""

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_QUOTED = r'"[^"]*"|'
_PHRASE = re.compile(_QUOTED + r"\S+(?: \S+)*")
_WORD = re.compile(_QUOTED + r"\S+")
_NAME = re.compile(_QUOTED + r"\S+(?:(?<=[^\W\d_]) (?=[^\W\d_])\S+)*")
_FIRST_PHRASE = re.compile(r"^\S+(?: \S+)*(?=\s\s)|" + _NAME.pattern)


class Misfit(list[str]):
    """Cells that are too few for the header, so that their columns are a guess."""


def dialects(text: str, name: str) -> Iterator[Iterator[Row]]:
    """The text's rows under each way to split it, the likeliest first."""
    for delimiter in sorted(DELIMITERS, key=lambda mark: -text.count(mark, 0, 5000)):
        yield Delimited(text, delimiter, name)


class Delimited(Iterator[Row]):
    """A text's rows, one by one. `lines_read` says where the rest of them start."""

    def __init__(self, text: str, delimiter: str, name: str) -> None:
        self.text, self.delimiter, self._name = text, delimiter, name
        lines = (line[0] for line in _LINE.finditer(text))
        self._reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    @property
    def lines_read(self) -> int:
        return self._reader.line_num

    def __next__(self) -> Row:
        try:
            cells = next(self._reader)
        except csv.Error as error:
            raise InputError(
                f'"{self._name}" cannot be read at line {self.lines_read} ({error}). Look for an '
                "unclosed quotation mark."
            ) from None
        return self.lines_read, cells


def spaced(lines: list[str], start: int) -> Iterator[Iterator[Row]]:
    """The rows under each way to read line `start` as a header with spaces between its columns."""
    for pattern in (_PHRASE, _WORD):
        yield _spaced(lines, start, list(pattern.finditer(lines[start])))


def _spaced(lines: list[str], start: int, header: list[re.Match[str]]) -> Iterator[Row]:
    yield start + 1, [heading[0].strip('"') for heading in header]
    for number in range(start + 1, len(lines)):
        line = lines[number]
        found = _PHRASE.findall(line)
        if found and len(found) != len(header):
            aligned, counted = _aligned(line, header), _by_count(line.strip(), len(header))
            found = aligned if aligned and (aligned[-1] or type(counted) is Misfit) else counted
        yield number + 1, type(found)(cell.strip('"') for cell in found)


def _aligned(line: str, header: list[re.Match[str]]) -> list[str]:
    """Cells by the headings that they stand under, if each stands under one of its own."""
    cells = [""] * len(header)
    for cell in _PHRASE.finditer(line):
        under = [
            n for n, h in enumerate(header) if h.start() < cell.end() and cell.start() < h.end()
        ]
        if len(under) != 1 or cells[under[0]]:
            return []
        cells[under[0]] = cell[0]
    return cells


def _by_count(line: str, count: int) -> list[str]:
    """A single space may be within a name. Take the first reading that fills the header."""
    readings = [pattern.findall(line) for pattern in (_WORD, _NAME, _FIRST_PHRASE)]
    for cells in readings:
        if len(cells) == count:
            return cells
    first, *rest = readings[1]
    return Misfit([first, *[""] * (count - len(rest) - 1), *rest])
