"""Many data sets against a nested family's rows: the best of each, or each centre's best."""

from __future__ import annotations

import threading
from collections import defaultdict
from typing import Callable

import numpy as np

from ...draws import Draws
from ...models.model import TIE, Model, signs_of
from ...run import Run, spans
from ..family import Restriction
from .batches import AnyBatch, Batch, CountBatch
from .counts.array_kernels import MODELS
from .nested_family import NestedFamily
from .score import rules_of
from .sweep import LANES, NO_KEY, Keys
from .window_rows import Part, RowMaker, WindowRows

BATCH_BYTES = 128 * 2**20
"""The most memory that replicates take at a time. More of them are scanned in batches."""


class Replicates:
    """Finds the best windows of many data sets, and names each by a *code*.

    The code is 2 · ((length · shapes + shape) · centres + centre), plus 1 for a low window.
    """

    def __init__(
        self, family: NestedFamily, maker: RowMaker, model: Model, direction: int, run: Run
    ) -> None:
        self._family, self._maker, self._model, self._run = family, maker, model, run
        self._count, self._direction = len(maker.centres), direction
        self._keys_a_length = len(maker.shapes) * self._count

    def bests(self, draws: Draws, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """Each data set's best statistic (at least `floor`), and the code of its window."""
        best, key = np.full(draws.count, float(floor)), np.full(draws.count, NO_KEY)
        self._in_batches(draws, lambda sets, batch: self._sweep(batch, best[sets], key[sets]))
        return best, key

    def centre_bests(self, draws: Draws, floor: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same by data set and centre, and each window's farthest area."""
        shape = draws.count, self._count
        found = np.full(shape, floor), np.full(shape, NO_KEY), np.zeros(shape, np.uint32)
        self._in_batches(
            draws, lambda sets, batch: self._sweep_centres(batch, *(one[sets] for one in found))
        )
        return found

    def _in_batches(self, draws: Draws, sweep: Callable[[slice, Batch], None]) -> None:
        model, run, alpha = self._model, self._run, self._family.restrict_alpha
        # A restriction differs by direction, so then each has its own pass.
        directions = signs_of(self._direction) if alpha is not None else (self._direction,)
        restrictions = [Restriction(model, direction, alpha) for direction in directions]
        set_bytes = model.observed().size * (4 if model.sums_fit_float32() else 8)
        most = max(1, BATCH_BYTES // (set_bytes * LANES)) * LANES
        passes = [(sets, one) for sets in spans(draws.count, most) for one in restrictions]
        for number, (sets, restriction) in enumerate(passes):
            with run.part(number / len(passes), (number + 1) / len(passes)):
                batch: Batch | None = None
                with run.part(0, 0.1):
                    if alpha is None and isinstance(model, MODELS):
                        batch = CountBatch(model, draws, sets, run).lay_out(
                            model, signs_of(self._direction)
                        )
                with run.part(0.1, 0.1 if batch else 0.2):
                    batch = batch or AnyBatch(model, draws, sets, run).lay_out(restriction)
                with run.part(0.2, 1):
                    sweep(slice(sets.start, sets.stop), batch)

    def _sweep_part(
        self, batch: Batch, part: Part, best: np.ndarray, key: np.ndarray
    ) -> WindowRows:
        rows, weight = self._maker.rows(part), self._maker.weights[part.shape]
        keys = Keys(
            part.shape * self._count + np.array(part.centres, np.int64), self._keys_a_length
        )
        for direction in batch.directions:
            rules = rules_of(self._family, self._model, direction, weight, self._run)
            batch.raise_bests(rules, rows, keys, best, key)
        return rows

    def _sweep(self, batch: Batch, best: np.ndarray, key: np.ndarray) -> None:
        merging = threading.Lock()

        def sweep(part: Part) -> None:
            found, where = best.copy(), np.full(len(best), NO_KEY)
            self._sweep_part(batch, part, found[None], where[None])
            with merging:
                key[found > best * (1 + TIE)] = NO_KEY
                np.minimum(key, where, out=key, where=found >= best * (1 - TIE))
                np.maximum(best, found, out=best)

        self._run.map(sweep, self._maker.parts)

    def _sweep_centres(
        self, batch: Batch, best: np.ndarray, key: np.ndarray, edge: np.ndarray
    ) -> None:
        # A centre's shapes share its best, so they go in turn.
        alike = defaultdict(list)
        for part in self._maker.parts:
            alike[part.centres].append(part)

        def sweep_shapes(parts: list[Part]) -> None:
            centres = list(parts[0].centres)
            own, codes, edges = (
                np.ascontiguousarray(one[:, centres].T) for one in (best, key, edge)
            )
            for part in parts:
                self._run.check()
                before = codes.copy()
                rows = self._sweep_part(batch, part, own, codes)
                new = np.nonzero(codes != before)
                edges[new] = rows.order[new[0], codes[new] // (2 * self._keys_a_length) - 1]
            best[:, centres], key[:, centres], edge[:, centres] = own.T, codes.T, edges.T

        self._run.map(sweep_shapes, alike.values())
