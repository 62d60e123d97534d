"""The search of cylinders over a nested family's windows, or over the whole map."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...areas import Areas
from ...draws import BLOCK, Draws
from ...models.base import HIGH, LOW, TIE
from ...run import Run, spans
from ...windows.base import Window
from ...windows.disjoint import Candidate
from ...windows.nested.rows import Key, Part, RowMaker, Rows
from ...windows.nested.settings import Settings
from ..clashes import CylinderSearch, Taken, period_of
from ..durations import Durations, as_steps, within_touch
from ..layout import Ragged, in_pieces, sets_at_once
from ..models.base import Dated, held, joined
from .sweep import NO_KEY, read_key
from .sweeper import Sweeper
from .whole import OneRow, WholeMap

LANES = 128
WIDE_LANES = 1024
"""Without a compiler."""
TASKS_OF_LANES = 8
"""Laid out at a time, which with `ENTRIES_AT_ONCE` bounds the memory of the replicates."""


class NestedCylinders(CylinderSearch):
    advice = (
        "To shorten it, lower the maximum share (MAX_SHARE) or duration (MAX_DURATION), take "
        "longer steps, or use fewer replicates."
    )
    observed_cost = 100

    def __init__(
        self,
        family: Settings | WholeMap,
        areas: Areas,
        model: Dated,
        durations: Durations,
        direction: int,
        run: Run,
    ) -> None:
        self._family, self._direction, self.durations, self.run = family, direction, durations, run
        self._maker: RowMaker | OneRow
        if isinstance(family, WholeMap):
            model._refuse_whole_map()
            self._maker = OneRow(len(areas))
        else:
            self._maker = RowMaker(family, areas, model._outline(), run)
        self._last: Sweeper | None = None

    def _sweeper(self, model: Dated) -> Sweeper:
        """The replicates' serves the observed data too, unless their totals differ."""
        if self._last is None or self._last.model is not model:
            settings = self.durations, self._direction, self._family.min_cases, self.run
            with self.run.part(0, 0):
                self._last = self.run.call(lambda: Sweeper(model, *settings))
        return self._last

    def _tasks(self) -> list[list[Part]]:
        """Parts of one shape that are swept together. numpy does best with many rows at once."""
        tasks: list[list[Part]] = []
        most = 1 if self.run.engine.compiles else 8
        for part in self._maker.parts:
            if not tasks or len(tasks[-1]) == most or tasks[-1][0].shape != part.shape:
                tasks.append([])
            tasks[-1].append(part)
        return tasks

    def _rows(self, parts: list[Part]) -> tuple[Rows, float]:
        """The rows of a task, and their weight."""
        each, weight = (
            [self._maker.rows(part) for part in parts],
            self._maker.shapes[parts[0].shape].weight,
        )
        if len(each) == 1:
            return each[0], weight
        width = max(rows.order.shape[1] for rows in each)
        order, closes = (
            np.vstack([np.pad(one, ((0, 0), (0, width - one.shape[1]))) for one in field])
            for field in ([rows.order for rows in each], [rows.closes for rows in each])
        )
        return Rows(order, closes, np.concatenate([rows.length for rows in each])), weight

    def maxima(self, model: Any, draws: Draws) -> np.ndarray:
        sweeper, most = self._sweeper(model), sets_at_once(model, self.durations)
        draws, found = in_pieces(draws, model, self.durations), []
        width = min(LANES if self.run.engine.compiles else WIDE_LANES, most // BLOCK * BLOCK)
        groups = spans(len(draws.blocks()), max(1, width // BLOCK))
        batches = spans(len(groups), TASKS_OF_LANES if width else 1)
        for number, batch in enumerate(batches):
            with self.run.part(number / len(batches), (number + 1) / len(batches)):
                if width:
                    found += self._batch(sweeper, draws, groups[batch.start : batch.stop])
                else:
                    found += self._one_by_one(sweeper, draws, draws.blocks()[number])
        return np.concatenate(found)

    def _batch(self, sweeper: Sweeper, draws: Draws, groups: list[range]) -> list[np.ndarray]:
        """Each group of blocks fills the lanes once."""

        def lay_out(group: range) -> tuple[Ragged, np.ndarray]:
            blocks = draws.blocks()[group.start : group.stop]
            pieces = [
                data._replace(set=data.set + (block.start - blocks[0].start + sets.start))
                for block in blocks
                for sets, data in draws.block(block)
            ]
            count = blocks[-1].stop - blocks[0].start
            width = len(blocks) * BLOCK if self.run.engine.compiles else count
            # A lane with no data set has a best that nothing beats.
            best = np.where(np.arange(width) < count, 0.0, np.inf)[None]
            return sweeper.lay_out(joined(pieces), width), best

        with self.run.part(0, 0.05):
            laid_out = self.run.map(lay_out, groups)
        with self.run.part(0.05, 1):
            return self._sweep(sweeper, laid_out)

    def _one_by_one(self, sweeper: Sweeper, draws: Draws, block: range) -> list[np.ndarray]:
        """Where a block of data sets is too large to hold."""
        pieces, found = iter(draws.block(block)), []

        def lay_out() -> tuple[Ragged, np.ndarray]:
            sets, data = next(pieces)
            return sweeper.lay_out(data, len(sets)), np.zeros((1, len(sets)))

        done = 0
        while done < len(block):
            with self.run.part(done / len(block), done / len(block)):
                found += self._sweep(sweeper, [self.run.call(lay_out)])
            done += len(found[-1])
        return found

    def _sweep(
        self, sweeper: Sweeper, laid_out: list[tuple[Ragged, np.ndarray]]
    ) -> list[np.ndarray]:
        merging = threading.Lock()

        def sweep(parts: list[Part]) -> None:
            rows, weight = self._rows(parts)
            for data, shared in laid_out:
                own = shared.copy()
                sweeper.raise_bests(rows, weight, data, own)
                with merging:
                    np.maximum(shared, own, out=shared)

        self.run.map(sweep, self._tasks())
        return [best[best < np.inf] for _, best in laid_out]

    def clusters(self, model: Any) -> Iterator[Window]:
        sweeper = self._sweeper(model)
        data = sweeper.lay_out(held(model._entries(), self.durations), 1)

        def bests_of(parts: list[Part]) -> np.ndarray:
            rows, weight = self._rows(parts)
            best = np.zeros((len(rows.length), 1))
            sweeper.raise_bests(rows, weight, data, best)
            return best[:, 0]

        by_shape = np.concatenate(self.run.map(bests_of, self._tasks()))
        bests = by_shape.reshape(len(self._maker.shapes), -1)

        def follow(candidate: Candidate, taken: Taken) -> Candidate | None:
            centre, tried = candidate.detail
            tried = (*tried, period_of(candidate.window)) if candidate.window else tried
            floor = 0.0 if candidate.window else candidate.statistic * (1 - 100 * TIE)
            remaining = self._family.secondary == "remaining"
            if self.durations.starts == 1 and (
                taken.during(as_steps(self.durations, 0, 1))[centre] or (tried and not remaining)
            ):
                return None  # All periods overlap.
            shapes = np.flatnonzero(bests[:, centre] > floor).tolist()
            rules = taken if remaining and candidate.window else None
            window, tie = self._best_at(sweeper, data, centre, shapes, floor, rules or tried)
            return window and Candidate(window.statistic, tie, (centre, tried), window)

        candidates = (
            Candidate(best, (), (centre, ()))
            for centre, best in enumerate(bests.max(axis=0).tolist())
            if best > 0
        )
        return self._apart(candidates, follow, len(model.sizes))

    def _best_at(
        self,
        sweeper: Sweeper,
        data: Ragged,
        centre: int,
        shapes: list[int],
        floor: float,
        avoid: Any,
    ) -> tuple[Any, tuple[int, ...]]:
        """A centre's best cylinder above the floor, and what settles its ties. It keeps clear of
        the cylinders that are `Taken`, or of some periods."""
        best, winner = floor, None
        for shape in shapes:
            rows = self._maker.fresh_rows(Part(shape, range(centre, centre + 1)))
            if isinstance(avoid, Taken):
                free = avoid.free_along(rows.order[0, : rows.length[0]])
            else:
                free = np.full(self.durations.held, rows.length[0], np.int64)
                for period in avoid:
                    free[within_touch(self.durations, period)] = 0
            own, weight = np.full((1, 1), best * (1 - 2 * TIE)), self._maker.shapes[shape].weight
            key = int(sweeper.sweep(rows, weight, data, own, free).key[0, 0])
            if key != NO_KEY:
                length, start, end, low = read_key(self.durations, key)
                rival = length, shape, centre, end - start, -start, low
                if (
                    winner is None
                    or own[0, 0] > best * (1 + TIE)
                    or (own[0, 0] >= best * (1 - TIE) and rival < winner)
                ):
                    best, winner = float(own[0, 0]), rival
        if winner is None:
            return None, ()
        length, shape, _, duration, earliness, low = winner
        window = self._maker.window(Key(length, shape, centre), best, LOW if low else HIGH)
        period = as_steps(self.durations, -earliness, duration - earliness)
        return replace(window, period=period), winner
