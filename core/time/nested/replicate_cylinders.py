"""The replicates' largest statistics over nested cylinders."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...draws import BLOCK, Draws
from ...run import Run, spans
from ...windows.nested.window_rows import Part
from ..layout import Ragged, in_pieces, sets_at_once
from ..models.dated_model import Entries
from .sweeper import Sweeper
from .tasks import RowTasks

IN_LANES = 8
IN_BATCH = 16
"""The most entries in a group of lanes, and in memory, as multiples of ENTRIES_AT_ONCE."""


class Group(NamedTuple):
    """Data sets in lanes, and their bests so far. A lane with no data set has one of infinity."""

    data: Ragged
    best: np.ndarray


class ReplicateCylinders:
    def __init__(self, sweeper: Sweeper, rows: RowTasks, run: Run) -> None:
        self._sweeper, self._rows, self._run = sweeper, rows, run

    def maxima(self, draws: Draws) -> np.ndarray:
        model, durations, run = self._sweeper.model, self._sweeper.durations, self._run
        most, in_batch = (sets_at_once(model, durations, times) for times in (IN_LANES, IN_BATCH))
        draws = in_pieces(draws, model, durations)
        blocks, found = draws.blocks(), []
        together = min(self._sweeper.lanes, most) // BLOCK
        groups = [blocks[one.start : one.stop] for one in spans(len(blocks), together or 1)]
        held = min(64, in_batch // (together * BLOCK)) if together else 1

        def lay_out(group: list[range]) -> Group:
            pieces = (piece for block in group for piece in draws.block(block))
            return self._group(pieces, sum(map(len, group)))

        for batch in spans(len(groups), held):
            with run.part(batch.start / len(groups), batch.stop / len(groups)):
                if not together:
                    found += self._piece_by_piece(draws, blocks[batch.start], most)
                    continue
                with run.part(0, 0.05):
                    laid_out = run.map(lay_out, groups[batch.start : batch.stop], preparing=True)
                with run.part(0.05, 1):
                    found += self._sweep(laid_out)
                del laid_out
        return np.concatenate(found)

    def _piece_by_piece(self, draws: Draws, block: range, most: int) -> list[np.ndarray]:
        """Where a block of data sets is too large to hold. Each piece is then one data set."""
        pieces, found = iter(draws.block(block)), []
        for sets in spans(len(block), most):
            with self._run.part(sets.start / len(block), sets.stop / len(block)):
                lay_out = partial(self._group, islice(pieces, len(sets)), len(sets))
                with self._run.part(0, 0):
                    group = self._run.call(lay_out)
                found += self._sweep([group])
        return found

    def _group(self, pieces: Iterable[tuple[range, Entries]], count: int) -> Group:
        width = self._sweeper.width_for(count)
        data = self._sweeper.lay_out(((len(sets), own) for sets, own in pieces), width)
        return Group(data, np.where(np.arange(width) < count, 0.0, np.inf)[None])

    def _sweep(self, groups: list[Group]) -> list[np.ndarray]:
        merging = threading.Lock()

        def sweep(task: tuple[Part, Group]) -> None:
            part, (data, shared) = task
            own = shared.copy()
            self._sweeper.raise_bests(self._rows.rows(part), self._rows.weight(part), data, own)
            with merging:
                np.maximum(shared, own, out=shared)

        self._run.map(sweep, [(part, group) for part in self._rows.tasks for group in groups])
        return [group.best[group.best < np.inf] for group in groups]
