"""The columns of a user's table: a layer, a spreadsheet or a text file."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, examples, require
from ....host.log import Log
from ...snapshot import Snapshot
from ..cells.column import Coded, Column, Lines
from ..cells.ids import as_cell, as_id, loose
from . import at_once
from .split import Delimited, Misfit, Row, dialects, spaced
from .text import read_text

HEADER_WITHIN = 30
"""Rows in which the header is looked for, below titles and notes."""
ROWS_AT_ONCE = 500


class Table(NamedTuple):
    """A table's columns. `misfit` marks the rows whose cells do not fit the header.

    A table that was read through QGIS has its `layer`, and feature ids as the numbers of its lines.
    `titles` is the text above the header.
    """

    name: str
    columns: list[Column]
    lines: Lines
    misfit: np.ndarray
    layer: Snapshot | None = None
    titles: str = ""

    def column(self, field: str) -> Column:
        (place,) = _places([column.field for column in self.columns], field)
        return self.columns[place]

    def take(self, rows: np.ndarray) -> Table:
        if rows.dtype == bool and rows.all():
            return self
        columns = [column.take(rows) for column in self.columns]
        return self._replace(columns=columns, lines=self.lines.take(rows), misfit=self.misfit[rows])

    def refuse_misfits(self, among: np.ndarray) -> None:
        if len(rows := np.flatnonzero(self.misfit & among)):
            raise InputError(
                f'In table "{self.name}", {self.lines[rows[0]]} has more cells than the header, or '
                "too few to place. Put quotation marks round any value that holds the separator."
            )


def read_columns(source: Snapshot | Path, wanted: Sequence[str], log: Log) -> list[Column]:
    table = read_table(source, wanted, log)
    table.refuse_misfits(table.misfit)
    return [table.column(field) for field in wanted]


def read_table(
    source: Snapshot | Path,
    wanted: Sequence[str],
    log: Log,
    sought: Iterable[str] = (),
    keep_empty: bool = False,
) -> Table:
    """The rows below the first header that has the wanted columns.

    `sought` are names that the table should hold, by which its encoding can be told.
    """
    seen: list[list[str]] = []
    for rows, within, layer in _readings(source, log, [*wanted, *sought]):
        start = len(seen)
        for _, cells in itertools.islice(rows, within):
            seen.append(header := [as_id(cell) for cell in cells])
            if all(_places(header, field) for field in wanted):
                table = _table(source.name, header, wanted, rows, layer, log, keep_empty)
                return table._replace(titles=" ".join(itertools.chain(*seen[start:-1])))
    likeliest = max(
        seen, key=lambda row: sum(bool(_places(row, field)) for field in wanted), default=[]
    )
    absent = [f'"{field}"' for field in dict.fromkeys(wanted) if not _places(likeliest, field)]
    raise InputError(
        f'Table "{source.name}" has no column {examples(absent)}. Its header seems to be: '
        f"{examples(likeliest, 20) or 'nothing'}. Choose from those, or rename the column."
    )


def possible_headers(source: Snapshot | Path, log: Log) -> Iterator[list[str]]:
    """The rows that `read_table` would look at, in its order."""
    for rows, within, _ in _readings(source, log, []):
        for _, cells in itertools.islice(rows, within):
            yield [as_id(cell) for cell in cells]


def _readings(
    source: Snapshot | Path, log: Log, sought: list[str]
) -> Iterator[tuple[Iterator[Row], int, Snapshot | None]]:
    """Each way to split the source into rows, the likeliest first.

    With each come the number of rows to search for the header, and the layer if QGIS read it. We
    read a text file ourselves, since QGIS guesses its encoding, header and number types.
    """
    path = source if isinstance(source, Path) else source.is_whole_text_file and source.path
    if path:
        text = read_text(path, log, getattr(source, "encoding", ""), sought)
        yield from ((rows, HEADER_WITHIN, None) for rows in dialects(text, source.name))
        lines = re.split(r"\r\n?|\n", text)
        for start in range(min(len(lines), HEADER_WITHIN)):
            yield from ((rows, 1, None) for rows in spaced(lines, start))
    if isinstance(source, Snapshot):
        features = ((f.id(), [as_cell(v) for v in f.attributes()]) for f in source.features())
        yield itertools.chain([(0, source.fields.names())], features), HEADER_WITHIN, source


def _places(header: list[str], field: str) -> list[int]:
    def key(heading: str) -> str:
        return loose(heading.replace("_", " "))

    exact = [place for place, cell in enumerate(header) if cell == field]
    return exact or [place for place, cell in enumerate(header) if key(cell) == key(field)]


def _table(
    name: str,
    header: list[str],
    wanted: Sequence[str],
    rows: Iterator[Row],
    layer: Snapshot | None,
    log: Log,
    keep_empty: bool,
) -> Table:
    """The table of these rows, without those that are empty or repeat the header."""
    for field in wanted:
        twice = len(_places(header, field)) > 1
        require(not twice, f'Table "{name}" has two columns "{field}". Rename one.')
    numbers, misfit, cells = _by_column(rows, len(header), log)
    lines = Lines("row" if layer else "line", numbers)
    columns = [Column(field, own, lines, "row", name) for field, own in zip(header, cells)]
    texts = [own.map(as_id) for own in cells]
    empty = np.all([~text.array(bool) for text in texts], axis=0) & ~misfit
    again = np.all([text.array(field.__eq__) for text, field in zip(texts, header)], axis=0)
    if again.any() and not keep_empty:
        repeats = examples(lines[row] for row in np.flatnonzero(again))
        log.note(f'In table "{name}", the header is repeated, which was skipped ({repeats}).')
    table = Table(name, columns, lines, misfit, layer).take(~(empty | again) | keep_empty)
    require(table.lines, f'Table "{name}" is empty: it has no rows below its header. Check it.')
    return table


def _by_column(rows: Iterator[Row], width: int, log: Log) -> tuple[Any, Any, list[Coded]]:
    """Each row's number, whether it is a misfit, and the columns. Few rows are held at once."""
    if isinstance(rows, Delimited) and len(rows.text) >= at_once.LEAST_LETTERS:
        found = at_once.split_cells(rows.text, rows.delimiter, rows.lines_read, width, log)
        if found is not None:
            spare = (own.map(as_id).array(bool) for own in found.columns[width:])
            too_many = np.any([np.zeros(len(found.numbers), bool), *spare], axis=0)
            return found.numbers, too_many, found.columns[:width]
    places: list[dict[Any, int]] = [{} for _ in range(width)]
    codes: list[list[int]] = [[] for _ in range(width)]
    numbers: list[int] = []
    misfit: list[bool] = []
    while part := list(itertools.islice(rows, ROWS_AT_ONCE)):
        log.step()
        numbers += [number for number, _ in part]
        misfit += [
            type(cells) is Misfit or (len(cells) > width and any(map(as_id, cells[width:])))
            for _, cells in part
        ]
        padded = (c if len(c) >= width else [*c, *[None] * (width - len(c))] for _, c in part)
        for known, own, values in zip(places, codes, zip(*padded)):
            own += [known.setdefault(value, len(known)) for value in values]
    columns = [Coded(np.array(own, np.int64), list(known)) for known, own in zip(places, codes)]
    return np.array(numbers, np.int64), np.array(misfit, bool), columns
