"""Data sets laid side by side, and the sweep of one part's rows over them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Callable

import numpy as np

from ...draws import BLOCK, Draws
from ...models.counts import CountModel
from ...models.model import HIGH, Model
from ...run import Run, spans
from ..family import Restriction
from . import sweep
from .counts.count_sweep import WIDTH, sweep_counts
from .counts.sweep_input import CountedRows, new_count_lanes
from .counts.thresholds import BYTE, fill_thresholds, new_table, new_thresholds
from .score import ScoreRules
from .sweep import Keys, aligned_zeros
from .window_rows import STRIDE, WindowRows


class Batch(ABC):
    """Some data sets in blocks of lanes, to be searched in these directions."""

    data: np.ndarray
    directions: tuple[int, ...]
    lanes: int

    def __init__(self, model: Model, draws: Draws, sets: range, run: Run) -> None:
        self._model, self._draws, self._sets, self._run = model, draws, sets, run

    @abstractmethod
    def raise_bests(
        self, rules: ScoreRules, rows: WindowRows, keys: Keys, best: np.ndarray, key: np.ndarray
    ) -> None:
        """Update the bests and their keys. Both have a line for each row, or one for all."""

    def _lay_out(self, kind: Any, prepare: Callable[[np.ndarray], np.ndarray]) -> None:
        """Draw the data sets into blocks of lanes. Spare lanes repeat the last data set."""
        sets = self._sets
        lanes = self.lanes if self._run.engine.compiles else -(-len(sets) // BLOCK) * BLOCK
        data = aligned_zeros((-(-len(sets) // lanes), *self._model.observed().shape, lanes), kind)

        def fill(block: range) -> None:
            number, lane = divmod(block.start - sets.start, lanes)
            drawn = prepare(self._draws.block(block)).astype(kind, copy=False).transpose(1, 2, 0)
            data[number, :, :, lane : lane + len(block)] = drawn
            if block.stop == sets.stop:
                data[number, :, :, lane + len(block) :] = drawn[:, :, -1:]

        blocks = [block for block in self._draws.blocks() if block.start in sets]
        self._run.map(fill, blocks, preparing=True)
        self.data = data

    def _blocks(self) -> Iterator[tuple[int, slice]]:
        for number, sets in enumerate(spans(len(self._sets), self.data.shape[-1])):
            yield number, slice(sets.start, sets.stop)


class AnyBatch(Batch):
    """For any model, and for data with NaN."""

    lanes = sweep.LANES

    def lay_out(self, restriction: Restriction) -> AnyBatch:
        self.directions = (restriction.sign,)
        self._lay_out(
            np.float32 if self._model.sums_fit_float32() else np.float64, restriction.apply
        )
        return self

    def raise_bests(
        self, rules: ScoreRules, rows: WindowRows, keys: Keys, best: np.ndarray, key: np.ndarray
    ) -> None:
        entry, terms = self._run.engine.entry, self._model.terms
        channels, lanes = self.data.shape[2:]
        screens = sweep.new_screens(rows, channels, self.data.dtype, sweep.cap_for(best))
        entry(sweep.fill_screens)(terms, rules, rows, screens)
        task = sweep.ScreenedRows(rules, rows, keys, screens)
        for number, sets in self._blocks():
            # A lane with no data set has a best that nothing beats.
            own, codes = np.full((len(best), lanes), np.inf), np.zeros((len(best), lanes), np.int64)
            used = np.s_[:, : sets.stop - sets.start]
            own[used], codes[used] = best[:, sets], key[:, sets]
            entry(sweep.sweep_rows)(terms, task, sweep.new_lanes(self.data[number], own, codes))
            best[:, sets], key[:, sets] = own[used], codes[used]


class CountBatch(Batch):
    """For whole counts. A search for low clusters sweeps the negated counts.

    Where a model's replicates have `parts` of a case, those are counted. That multiplies the LLR by
    the same number, which the rules' weight then undoes.
    """

    lanes = WIDTH

    def lay_out(self, model: CountModel, directions: tuple[int, ...]) -> CountBatch | None:
        """Lay the counts out in the narrowest integers that serve. Returns None if any is NaN."""
        self.directions, self._parts, terms = directions, model.parts, model.terms
        self._terms = terms._replace(total=terms.total * model.parts, rate=terms.rate * model.parts)
        gains: list[float] = []

        def whole(drawn: np.ndarray) -> np.ndarray:
            # No window gains more than the sum of the areas' excesses, or loses more than that of
            # their shortfalls. The two are equal, as every data set has the model's total.
            excess = drawn[:, :, 0] - model.expected
            gains.append(np.abs(excess, out=excess).sum(axis=1).max() / 2 * model.parts)
            if not gains[-1] >= 0:
                return np.zeros(drawn.shape, np.int64)
            return (drawn if model.parts == 1 else drawn * model.parts).astype(np.int64)

        wanted = 6 * model.terms.total**0.5 * model.parts
        for kind in (np.int16, np.int32, np.int64):
            if _room(kind, gains) > wanted:
                self._lay_out(kind, whole)
                if np.isnan(gains).any():
                    return None
                if _room(kind, gains) > wanted:
                    break
        self._most = _room(kind, gains)
        self._peaks = self.data.max(axis=(0, 2, 3)).astype(np.int64)
        self._small = aligned_zeros(self.data.shape, np.uint8)
        self._small[:] = self.data
        self._signed = {sign: self.data if sign == HIGH else -self.data for sign in directions}
        return self

    def raise_bests(
        self, rules: ScoreRules, rows: WindowRows, keys: Keys, best: np.ndarray, key: np.ndarray
    ) -> None:
        parts, limits = self._parts, rules.limits
        limits = limits._replace(
            min_cases=limits.min_cases * parts, min_low_cases=limits.min_low_cases * parts
        )
        totals = rules.totals[0] * parts, rules.totals[1]
        rules = rules._replace(weight=rules.weight / parts, limits=limits, totals=totals)
        if len(best) == 1 and best.min() == 0:
            # Thresholds are set by the lowest best, so let the smallest windows raise that first.
            for some in (np.s_[:: len(rows.length) // 6 + 1], np.s_[:]):
                order, closes = (one[some, :STRIDE].copy() for one in rows[:2])
                first = WindowRows(order, closes, np.minimum(rows.length[some], STRIDE))
                self._sweep(rules, first, keys._replace(first=keys.first[some].copy()), best, key)
        self._sweep(rules, rows, keys, best, key)

    def _sweep(
        self, rules: ScoreRules, rows: WindowRows, keys: Keys, best: np.ndarray, key: np.ndarray
    ) -> None:
        entry, terms = self._run.engine.entry, self._terms
        table = new_table(terms, rules, best, self._most)
        task = CountedRows(rules, rows, keys, table, new_thresholds(rows, self.data.dtype))
        entry(fill_thresholds)(terms, rules, rows, table, self._peaks, task.thresholds)
        for number, sets in self._blocks():
            own, codes = best[:, sets].copy(), key[:, sets].copy()
            block = self._signed[rules.direction][number, :, 0]
            lanes = new_count_lanes(block, self._small[number, :, 0], len(rows.length), own, codes)
            entry(sweep_counts)(terms, task, lanes)
            best[:, sets], key[:, sets] = own, codes


def _room(kind: Any, gains: list[float]) -> float:
    """The largest threshold for which no step of the sweep overflows this type of integer."""
    return float(min(np.iinfo(kind).max, 2**46) - max(gains, default=0.0) - 4 * BYTE)
