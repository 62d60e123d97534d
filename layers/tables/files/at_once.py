"""Large texts, split with array operations. Only each distinct value becomes a Python object.

Each function returns None for a text that it cannot be sure to split as `csv` or `str.split` would.
"""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

import numpy as np

from ....host.log import Log
from ..cells.column import Coded

LEAST_LETTERS = 100_000
"""A shorter text is split as quickly row by row."""
MOST_SPARE_CELLS = 8
_NEW_LINE, _QUOTE = b'\n"'
_QUOTED = re.compile(r'"[^"]*(?:""[^"]*)*"')
_MASKS = np.array([256**size - 1 for size in range(9)], np.uint64)
_MIX, _SLOTS = np.uint64(0x9E3779B97F4A7C15), 18


class CellColumns(NamedTuple):
    """A row for each line. A line with too few cells has None in the last columns."""

    numbers: np.ndarray
    columns: list[Coded]


class Words(NamedTuple):
    """The lines that have any words. Each has `widths` of them, from its place in `starts`."""

    numbers: np.ndarray
    words: Coded
    starts: np.ndarray
    widths: np.ndarray


class _Bytes:
    """The text's lines after the first `skipped`, as UTF-8, each with a line feed at its end."""

    def __init__(self, text: str, skipped: int) -> None:
        raw = text.encode()
        if b"\r" in raw:
            raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        start = 0
        for _ in range(skipped):
            start = raw.find(b"\n", start) + 1 or len(raw)
        end = b"" if start == len(raw) or raw.endswith(b"\n") else b"\n"
        self.raw = b"".join([memoryview(raw)[start:], end, bytes(8)])
        self.each = np.frombuffer(self.raw, np.uint8)[:-8]
        self._eights: np.ndarray = np.ndarray(len(self.each) + 1, "<u8", self.raw, strides=(1,))

    def _eight(self, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Up to eight bytes as one number. No text has a NUL, so that is no loss."""
        return np.asarray(self._eights[starts] & _MASKS[np.minimum(lengths, 8)])

    def texts(self, starts: np.ndarray, lengths: np.ndarray) -> Coded | None:
        """These pieces, numbered in the order in which they first appear."""
        keys, longest = self._eight(starts, lengths), int(lengths.max(initial=0))
        start, rows, later = keys, np.arange(len(keys)), []
        for done in range(8, longest, 8):
            rows = rows[lengths[rows] > done]
            later.append((done, rows, self._eight(starts[rows] + done, lengths[rows] - done)))
            keys = keys.copy() if keys is start else keys
            mixed = keys[rows] * _MIX
            keys[rows] = (mixed ^ mixed >> np.uint64(29)) * _MIX + later[-1][2]
        first = _first_alike(keys)
        # The key of a longer piece is a hash, so check that each does equal the first with its key.
        if later and (np.any(lengths[first] != lengths) or np.any(start[first] != start)):
            return None
        for done, rows, own in later:
            if np.any(self._eight(starts[first[rows]] + done, lengths[rows] - done) != own):
                return None
        new = np.flatnonzero(first == np.arange(len(first)))
        code = np.empty(len(first), np.int64)
        code[new] = np.arange(len(new))
        pieces = zip(starts[new].tolist(), lengths[new].tolist())
        return Coded(code[first], [self.raw[at : at + size].decode() for at, size in pieces])


def _first_alike(keys: np.ndarray) -> np.ndarray:
    """For each key, the first row that has it. Only keys that share a slot need to be sorted."""
    slot = (keys * _MIX >> np.uint64(64 - _SLOTS)).view(np.int64)
    table = np.empty(2**_SLOTS, np.int64)
    table[slot[::-1]] = np.arange(len(keys))[::-1]
    first = table[slot]
    if len(rows := np.flatnonzero(keys[first] != keys)):
        _, earliest, place = np.unique(keys[rows], return_index=True, return_inverse=True)
        first[rows] = rows[earliest][place]
    return np.asarray(first)


def split_cells(
    text: str, delimiter: str, skipped: int, width: int, log: Log
) -> CellColumns | None:
    """At least `width` columns."""
    own = _Bytes(text, skipped)
    ends = np.flatnonzero((own.each == ord(delimiter)) | (own.each == _NEW_LINE))
    breaks = own.each[ends] == _NEW_LINE
    if b'"' in own.raw:
        within = np.logical_xor.accumulate(own.each == _QUOTE)[ends]
        if np.any(within & breaks):
            return None
        ends, breaks = ends[~within], breaks[~within]
    last, lengths = np.flatnonzero(breaks), np.diff(ends, prepend=-1) - 1
    widths = np.diff(last, prepend=-1)
    first = last - widths + 1
    widths[(widths == 1) & (lengths[last] == 0)] = 0
    most = int(widths.max(initial=0))
    if most > width + MOST_SPARE_CELLS or lengths.max(initial=0) >= csv.field_size_limit():
        return None
    columns = []
    for place in range(max(width, most)):
        log.step()
        there = widths > place
        cells = (first if there.all() else first[there]) + place
        sizes = lengths[cells]
        found = own.texts(ends[cells] - sizes, sizes)
        if found is None or None in (found := found.map(_cell)).distinct:
            return None
        if not there.all():
            codes = np.full(len(there), len(found.distinct))
            codes[there] = found.codes
            found = Coded(codes, [*found.distinct, None])
        columns.append(found)
    return CellColumns(np.arange(len(last)) + skipped + 1, columns)


def _cell(piece: str) -> str | None:
    piece = piece.lstrip(" ")
    if '"' not in piece:
        return piece
    return piece[1:-1].replace('""', '"') if _QUOTED.fullmatch(piece) else None


def split_words(text: str, skipped: int) -> Words | None:
    if not text.isascii():
        return None
    own = _Bytes(text, skipped)
    gaps = np.flatnonzero(own.each <= ord(" "))
    marks = own.each[gaps]
    if not all(chr(mark).isspace() for mark in np.flatnonzero(np.bincount(marks))):
        return None
    lengths = np.diff(gaps, prepend=-1) - 1
    ending = lengths > 0
    after = np.cumsum(ending)[marks == _NEW_LINE]
    widths = np.diff(after, prepend=0)
    if not ending.all():
        gaps, lengths = gaps[ending], lengths[ending]
    if (words := own.texts(gaps - lengths, lengths)) is None:
        return None
    lines = np.flatnonzero(widths)
    return Words(lines + skipped + 1, words, (after - widths)[lines], widths[lines])
