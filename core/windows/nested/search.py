"""The search of a nested family: replicates side by side, and the observed data's clusters."""

from __future__ import annotations

import threading
from collections.abc import Iterator

import numpy as np

from ...areas import Areas
from ...draws import BLOCK, Draws
from ...models.base import HIGH, LOW, TIE, Model, signs_of
from ...run import Run, spans
from ..base import Family, Restriction, Search, Window
from .observed import Observed
from .rows import Key, Part, RowMaker
from .score import Rules
from .settings import Settings
from .sweep import LANES, aligned_zeros, fill_screens, new_lanes, new_screens, sweep_rows

BATCH_BYTES = 128 * 2**20
"""The most memory that replicates take at a time. More of them are scanned in batches."""

NO_KEY = np.iinfo(np.int64).max


class Nested(Settings, Family):
    def _search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        return NestedSearch(self, areas, model, direction, run)


class NestedSearch(Search):
    advice = (
        "To shorten it, lower the maximum share (MAX_SHARE), set a maximum number of areas "
        "(MAX_AREAS), or use fewer replicates."
    )
    observed_cost = 400

    def __init__(
        self, family: Settings, areas: Areas, model: Model, direction: int, run: Run
    ) -> None:
        self._family, self._direction, self._run = family, direction, run
        self._maker = RowMaker(family, areas, model, run)
        self._count = len(areas)
        self._observed: Observed | None = None

    def clusters(self, model: Model) -> Iterator[Window]:
        return self._observe(model, census=False).windows()

    def census(self, model: Model) -> np.ndarray:
        return self._observe(model, census=True).census

    def _observe(self, model: Model, census: bool) -> Observed:
        if self._observed is None:
            self._observed = Observed(self._family, self._maker, model, self._direction, self._run)
            self._observed.score(census)
        return self._observed

    def maxima(self, model: Model, draws: Draws) -> np.ndarray:
        return self._sweep(model, draws, 0.0)[0]

    def winners(self, model: Model, draws: Draws, floor: float) -> list[Window | None]:
        bests, keys = self._sweep(model, draws, floor)

        def name(trial: int) -> Window | None:
            if bests[trial] <= floor:
                return None
            key, low = divmod(int(keys[trial]), 2)
            length, row = divmod(key, len(self._maker.shapes) * self._count)
            named = Key(length, *divmod(row, self._count))
            return self._maker.window(named, bests[trial], LOW if low else HIGH)

        with self._run.part(1, 1):
            parts = self._run.map(lambda block: [name(trial) for trial in block], draws.blocks())
        return [window for part in parts for window in part]

    def _sweep(self, model: Model, draws: Draws, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """Each data set's best statistic (at least `floor`), and the code of its window."""
        # A restriction differs by direction, so then each has its own pass.
        alpha = self._family.restrict_alpha
        directions = signs_of(self._direction) if alpha is not None else (self._direction,)
        restrictions = [Restriction(model, direction, alpha) for direction in directions]
        kind = np.float32 if model._sums_fit_float32() else np.float64
        set_bytes = model._observed().size * np.dtype(kind).itemsize
        batch = max(1, BATCH_BYTES // (set_bytes * LANES)) * LANES
        best, key = np.full(draws.count, floor), np.full(draws.count, NO_KEY)
        passes = [(sets, one) for sets in spans(draws.count, batch) for one in restrictions]
        for number, (sets, restriction) in enumerate(passes):
            with self._run.part(number / len(passes), (number + 1) / len(passes)):
                with self._run.part(0, 0.1):
                    data = self._lay_out(model, draws, sets, restriction, kind)
                with self._run.part(0.1, 1):
                    within = slice(sets.start, sets.stop)
                    self._sweep_batch(model, data, restriction.sign, best[within], key[within])
                del data
        return best, key

    def _lay_out(
        self, model: Model, draws: Draws, sets: range, restriction: Restriction, kind: type
    ) -> np.ndarray:
        """Draw data sets into blocks of lanes. The interpreter does best with one wide block."""
        lanes = LANES if self._run.engine.compiles else -(-len(sets) // BLOCK) * BLOCK
        data = aligned_zeros((-(-len(sets) // lanes), *model._observed().shape, lanes), kind)

        def fill(block: range) -> None:
            number, lane = divmod(block.start - sets.start, lanes)
            drawn = restriction.apply(draws.block(block))
            data[number, :, :, lane : lane + len(block)] = drawn.transpose(1, 2, 0)

        self._run.map(fill, [block for block in draws.blocks() if block.start in sets])
        return data

    def _sweep_batch(
        self, model: Model, data: np.ndarray, direction: int, best: np.ndarray, key: np.ndarray
    ) -> None:
        # A lane with no data set has a best that nothing beats.
        shared = np.full((len(data), data.shape[-1]), np.inf)
        bests = shared.reshape(-1)[: len(best)]
        bests[:] = best
        merging = threading.Lock()
        entry = self._run.engine.entry
        keys_a_length = len(self._maker.shapes) * self._count

        def sweep(part: Part) -> None:
            rows = self._maker.rows(part)
            weight = self._maker.shapes[part.shape].weight
            min_cases = float(self._family.min_cases)
            rules = Rules(model.sizes, direction, min_cases, weight, self._run.stop)
            # The screens are tightest when their cap is just above the bests.
            screens = new_screens(rows, data.shape[2], data.dtype, max(10.0, float(bests.max())))
            entry(fill_screens)(model.terms, rules, rows, screens)
            keys = part.shape * self._count + part.centres.start, keys_a_length
            own = shared.copy(), np.full(shared.shape, NO_KEY)
            for block in zip(data, *own):
                entry(sweep_rows)(model.terms, rules, rows, screens, new_lanes(*block), keys)
            found, where = (lanes.ravel()[: len(best)] for lanes in own)
            with merging:
                key[found > bests * (1 + TIE)] = NO_KEY
                np.minimum(key, where, out=key, where=found >= bests * (1 - TIE))
                np.maximum(bests, found, out=bests)

        self._run.map(sweep, self._maker.parts)
        best[:] = bests
