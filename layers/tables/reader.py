"""Columns of a user's table: a layer, a spreadsheet or a text file."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ...core.errors import InputError, examples, require
from ...host.compat import plain
from ...host.log import Log
from ..snapshot import Snapshot
from .ids import as_id, loose
from .numbers import Column
from .text import DELIMITERS, read_text, split_rows

HEADER_WITHIN = 30
"""Rows in which the header is looked for, below titles and notes."""

Row = tuple[int, Sequence[Any]]


def read_table(source: Snapshot | Path, wanted: Sequence[str], log: Log) -> list[Column]:
    """A text file is read here, since QGIS guesses its encoding, header and number types."""
    name = source.name
    seen: list[Row] = []
    path = source if isinstance(source, Path) else source.is_whole_text_file and source.path
    if path:
        text = read_text(path, log)
        for delimiter in sorted(DELIMITERS, key=lambda mark: -text.count(mark, 0, 5000)):
            rows = split_rows(text, delimiter, name)
            if table := _columns(rows, wanted, "line", name, seen, log):
                return table
    if isinstance(source, Snapshot):
        features = (
            (feature.id(), [plain(value) for value in feature.attributes()])
            for feature in source.features()
        )
        header: list[Row] = [(0, source.fields.names())]
        if table := _columns(itertools.chain(header, features), wanted, "row", name, seen, log):
            return table
    keys = {_key(field) for field in wanted}
    likeliest = max(
        ([as_id(cell) for cell in cells] for _, cells in seen),
        key=lambda cells: (len(keys.intersection(map(_key, cells))), sum(map(bool, cells))),
        default=[],
    )
    absent = [f'"{field}"' for field in wanted if _key(field) not in map(_key, likeliest)]
    raise InputError(
        f'Table "{name}" has no column {examples(absent)}. Its header seems to be: '
        f"{examples(likeliest, 20) or 'nothing'}. Choose from those, or rename the column."
    )


def _key(heading: str) -> str:
    return loose(heading.replace("_", " "))


def _columns(
    rows: Iterator[Row], wanted: Sequence[str], noun: str, name: str, seen: list[Row], log: Log
) -> list[Column] | None:
    for number, cells in itertools.islice(rows, HEADER_WITHIN):
        seen.append((number, cells))
        header = [as_id(cell) for cell in cells]
        if places := _places(header, wanted, name):
            break
    else:
        return None
    kept = list(_data_rows(log.each(rows, every=5000), header, noun, name, log))
    require(kept, f'Table "{name}" is empty: it has no rows below its header. Check the file.')
    names = [f"{noun} {number}" for number, _ in kept]
    return [
        Column(
            field, [row[place] if place < len(row) else None for _, row in kept], names, "row", name
        )
        for field, place in zip(wanted, places)
    ]


def _places(header: list[str], wanted: Sequence[str], name: str) -> list[int] | None:
    places = []
    for field in wanted:
        alike = [place for place, cell in enumerate(header) if _key(cell) == _key(field)]
        places.append([place for place in alike if header[place] == field] or alike)
    if not all(places):
        return None
    for field, found in zip(wanted, places):
        require(len(found) == 1, f'Table "{name}" has two columns "{field}". Rename one.')
    return [found[0] for found in places]


def _data_rows(
    rows: Iterable[Row], header: list[str], noun: str, name: str, log: Log
) -> Iterator[Row]:
    """Without empty rows and repeats of the header."""
    for number, cells in rows:
        texts = [as_id(cell) for cell in cells]
        require(
            not any(texts[len(header) :]),
            f'In table "{name}", {noun} {number} has more cells than the header. Put quotation '
            "marks round any value that holds the separator.",
        )
        if texts == header:
            log.note(f'In table "{name}", {noun} {number} repeats the header and was skipped.')
        elif any(texts):
            yield number, cells
