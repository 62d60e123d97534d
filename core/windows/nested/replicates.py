"""Many data sets against a nested family's rows: the best of each, or each centre's best."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...draws import BLOCK, Draws
from ...models.base import TIE, Model, signs_of
from ...run import Run, spans
from ..base import Restriction
from .rows import Part, RowMaker, Rows
from .score import Rules, rules_of
from .settings import Settings
from .sweep import (
    LANES,
    Screens,
    aligned_zeros,
    fill_screens,
    new_lanes,
    new_screens,
    sweep_each_row,
    sweep_rows,
)

BATCH_BYTES = 128 * 2**20
"""The most memory that replicates take at a time. More of them are scanned in batches."""

NO_KEY = np.iinfo(np.int64).max
CENTRE_CAP = 50.0


class Replicates:
    """A window's code is 2 · ((length · shapes + shape) · areas + centre), plus 1 if it is low."""

    def __init__(
        self, family: Settings, maker: RowMaker, model: Model, direction: int, run: Run
    ) -> None:
        self._family, self._maker, self._model, self._run = family, maker, model, run
        self._count = len(model.sizes)
        # A restriction differs by direction, so then each has its own pass.
        alpha = family.restrict_alpha
        directions = signs_of(direction) if alpha is not None else (direction,)
        self._restrictions = [Restriction(model, direction, alpha) for direction in directions]

    def bests(self, draws: Draws, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """Each data set's best statistic (at least `floor`), and the code of its window."""
        best, key = np.full(draws.count, floor), np.full(draws.count, NO_KEY)
        for sets, data, direction in self._passes(draws):
            self._sweep(data, direction, best[sets], key[sets])
            del data
        return best, key

    def centre_bests(self, draws: Draws, floor: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same by data set and centre, and each window's farthest area."""
        shape = draws.count, self._count
        found = np.full(shape, floor), np.full(shape, NO_KEY), np.zeros(shape, np.uint32)
        for sets, data, direction in self._passes(draws):
            self._sweep_centres(data, direction, *(one[sets] for one in found))
            del data
        return found

    def _passes(self, draws: Draws) -> Iterator[tuple[slice, np.ndarray, int]]:
        kind = np.float32 if self._model._sums_fit_float32() else np.float64
        set_bytes = self._model._observed().size * np.dtype(kind).itemsize
        batch = max(1, BATCH_BYTES // (set_bytes * LANES)) * LANES
        passes = [(sets, one) for sets in spans(draws.count, batch) for one in self._restrictions]
        for number, (sets, restriction) in enumerate(passes):
            with self._run.part(number / len(passes), (number + 1) / len(passes)):
                with self._run.part(0, 0.1):
                    data = self._lay_out(draws, sets, restriction, kind)
                with self._run.part(0.1, 1):
                    yield slice(sets.start, sets.stop), data, restriction.sign
                del data

    def _lay_out(
        self, draws: Draws, sets: range, restriction: Restriction, kind: type
    ) -> np.ndarray:
        """Draw data sets into blocks of lanes. The interpreter does best with one wide block."""
        lanes = LANES if self._run.engine.compiles else -(-len(sets) // BLOCK) * BLOCK
        data = aligned_zeros((-(-len(sets) // lanes), *self._model._observed().shape, lanes), kind)

        def fill(block: range) -> None:
            number, lane = divmod(block.start - sets.start, lanes)
            drawn = restriction.apply(draws.block(block))
            data[number, :, :, lane : lane + len(block)] = drawn.transpose(1, 2, 0)

        self._run.map(fill, [block for block in draws.blocks() if block.start in sets])
        return data

    def _prepared(
        self, part: Part, data: np.ndarray, direction: int, cap: float
    ) -> tuple[Rules, Rows, Screens, tuple[int, int]]:
        rows, weight = self._maker.rows(part), self._maker.shapes[part.shape].weight
        rules = rules_of(self._family, self._model, direction, weight, self._run)
        screens = new_screens(rows, data.shape[2], data.dtype, cap)
        self._run.engine.entry(fill_screens)(self._model.terms, rules, rows, screens)
        keys = part.shape * self._count + part.centres.start, len(self._maker.shapes) * self._count
        return rules, rows, screens, keys

    def _sweep(self, data: np.ndarray, direction: int, best: np.ndarray, key: np.ndarray) -> None:
        # A lane with no data set has a best that nothing beats.
        shared = np.full((len(data), data.shape[-1]), np.inf)
        bests = shared.reshape(-1)[: len(best)]
        bests[:] = best
        merging = threading.Lock()
        kernel = self._run.engine.entry(sweep_rows)

        def sweep(part: Part) -> None:
            # The screens are tightest when their cap is just above the bests.
            cap = max(10.0, float(bests.max()))
            rules, rows, screens, keys = self._prepared(part, data, direction, cap)
            own = shared.copy(), np.full(shared.shape, NO_KEY)
            for block in zip(data, *own):
                kernel(self._model.terms, rules, rows, screens, new_lanes(*block), keys)
            found, where = (lanes.ravel()[: len(best)] for lanes in own)
            with merging:
                key[found > bests * (1 + TIE)] = NO_KEY
                np.minimum(key, where, out=key, where=found >= bests * (1 - TIE))
                np.maximum(bests, found, out=bests)

        self._run.map(sweep, self._maker.parts)
        best[:] = bests

    def _sweep_centres(
        self, data: np.ndarray, direction: int, best: np.ndarray, key: np.ndarray, edge: np.ndarray
    ) -> None:
        kernel, lanes = self._run.engine.entry(sweep_each_row), data.shape[-1]

        def sweep(part: Part) -> None:
            rules, rows, screens, keys = self._prepared(part, data, direction, CENTRE_CAP)
            for block, sets in zip(data, spans(len(best), lanes)):
                at = np.s_[sets.start : sets.stop, part.centres.start : part.centres.stop]
                shape = len(part.centres), lanes
                own, codes = np.full(shape, np.inf), np.full(shape, NO_KEY)
                own[:, : len(sets)], codes[:, : len(sets)] = best[at].T, key[at].T
                room = new_lanes(block, own[0], codes[0])
                kernel(self._model.terms, rules, rows, screens, room, keys, (own, codes))
                own, codes = own[:, : len(sets)].T, codes[:, : len(sets)].T
                new = np.nonzero(codes != key[at])
                edge[at][new] = rows.order[new[1], codes[new] // (2 * keys[1]) - 1]
                best[at], key[at] = own, codes

        # A centre's shapes share its best, so they go in turn.
        alike = defaultdict(list)
        for part in self._maker.parts:
            alike[part.centres].append(part)

        def sweep_shapes(parts: list[Part]) -> None:
            for part in parts:
                self._run.check()
                sweep(part)

        self._run.map(sweep_shapes, alike.values())
