"""A dated model's data, as the kernels take them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..draws import BLOCK, Draws
from ..run import spans
from .durations import Durations
from .models.dated_model import DatedModel, Entries

ENTRIES_AT_ONCE = 1_000_000
"""The entries that one task holds while it draws data sets, at about 60 bytes each."""


class Ragged(NamedTuple):
    """A sparse matrix: row r has its values from `start[r]`, each in the column at its `index`."""

    start: Any
    index: Any  # type: ignore[assignment]
    value: Any


def ragged(matrix: Any) -> Ragged:
    rows = matrix.tocsr()
    return Ragged(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data)


def gathered(row: np.ndarray, column: np.ndarray, value: np.ndarray, rows: int) -> Ragged:
    """Entries by their rows, with repeats kept. numpy sorts 16-bit numbers in one pass."""
    order = np.argsort(row.astype(np.uint16) if rows <= 2**16 else row, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(row, minlength=rows))).astype(np.uint32)
    return Ragged(start, column.astype(np.uint32)[order], value[order])


def side_by_side(matrices: list[Ragged]) -> Ragged:
    """Each row has the entries of that row of all the matrices."""
    start: Any = np.sum([one.start for one in matrices], axis=0, dtype=np.uint32)
    index, value = np.empty(start[-1], np.uint32), np.empty(start[-1], matrices[0].value.dtype)
    filled = start[:-1].astype(np.int64)
    for one in matrices:
        lengths = np.diff(one.start).astype(np.intp)
        places = np.repeat(filled - one.start[:-1], lengths) + np.arange(len(one.index))
        index[places], value[places] = one.index, one.value
        filled += lengths
    return Ragged(start, index, value)


def profiles_by_lag(model: DatedModel, durations: Durations) -> sparse.csr_matrix:
    """The model's profiles, with a column for each lag that is held and each series."""
    columns = np.arange(model.profiles.shape[1]).reshape(durations.steps, -1)
    return model.profiles[:, columns[::-1][: durations.held].ravel()]


def sets_at_once(model: DatedModel, durations: Durations, times: int = 1) -> int:
    """How many data sets have about `times` the entries that are drawn at once."""
    return max(1, int(times * ENTRIES_AT_ONCE / (model.entries_per_set(durations) + 1)))


def in_pieces(draws: Draws, model: DatedModel, durations: Durations) -> Draws:
    """Draws of the steps that are held, in pieces small enough for memory. Each block then yields
    pairs: a range of its data sets, and their entries."""
    draw, most = model.sampler(durations), min(BLOCK, sets_at_once(model, durations))

    def pieces(rng: np.random.Generator, count: int) -> Iterator[tuple[range, Entries]]:
        return ((sets, draw(rng, len(sets))) for sets in spans(count, most))

    return replace(draws, draw=pieces)  # type: ignore[arg-type]
