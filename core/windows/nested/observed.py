"""The observed data's nested windows: each centre's best, and the clusters that follow."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...errors import require
from ...models.base import BOTH, TIE, Model, signs_of
from ...run import Run
from ..base import Restriction, Window
from ..disjoint import Candidate, disjoint
from .rows import Key, Part, RowMaker, Rows
from .score import Rules, score_rows
from .settings import Settings

MOST_COUNTED = 50_000_000


class Observed:
    def __init__(
        self, family: Settings, maker: RowMaker, model: Model, direction: int, run: Run
    ) -> None:
        self._family, self._maker, self._model, self._run = family, maker, model, run
        self._signs = signs_of(direction)
        self._data = {
            sign: Restriction(model, sign, family.restrict_alpha).apply(model._observed())
            for sign in signs_of(BOTH)
        }
        # Rows of statistic, length, shape and sign, with a column for each centre.
        self._bests = np.zeros((4, len(model.sizes)))
        self.census = np.empty(0)

    def score(self, census: bool) -> None:
        """Find each centre's best window. With `census`, also list all distinct windows."""
        # Two sets with equal sums of random 64-bit marks are the same set. Empty areas add nothing.
        marks = np.random.default_rng(0).integers(0, 2**64, len(self._model.sizes), np.uint64)
        marks[self._model.sizes == 0] = 0
        if census:
            self._refuse_vast_census()

        def score_part(part: Part) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            rows = self._maker.rows(part)
            signs = signs_of(BOTH) if census else self._signs
            scored = {sign: self._score_rows(part, rows, sign) for sign in signs}
            bests = self._best_in_rows(part, scored)
            if not census:
                return bests, np.empty(0), np.empty(0)
            either = np.maximum(*(scores for scores, _ in scored.values()))
            tested = ~np.isnan(either)
            return bests, np.cumsum(marks[rows.order], axis=1)[tested], either[tested]

        bests, sets, statistics = zip(*self._run.map(score_part, self._maker.parts))
        for part, found in zip(self._maker.parts, bests):
            within = slice(part.centres.start, part.centres.stop)
            self._bests[:, within] = _better(self._bests[:, within], found)
        if census:
            with self._run.part(1, 1):
                first = self._run.call(lambda: np.unique(np.concatenate(sets), True)[1])
            self.census = np.concatenate(statistics)[first]

    def windows(self) -> Iterator[Window]:
        candidates = (_candidate(best, centre) for centre, best in enumerate(self._bests.T))
        found = (candidate for candidate in candidates if candidate is not None)
        return disjoint(found, self._follow, len(self._model.sizes), self._run)

    def _follow(self, candidate: Candidate, taken: np.ndarray) -> Candidate | None:
        key, sign = candidate.detail
        if taken[key.centre]:
            return None
        if candidate.window is None:
            return candidate._replace(window=self._maker.window(key, candidate.statistic, sign))
        if self._family.secondary == "centres":
            return None
        best = np.zeros((4, 1))
        for shape in range(len(self._maker.shapes)):
            part = Part(shape, range(key.centre, key.centre + 1))
            rows = self._maker.fresh_rows(part)
            free = np.count_nonzero(np.cumsum(taken[rows.order]) == 0)
            rows = rows._replace(length=np.minimum(rows.length, free))
            scored = {sign: self._score_rows(part, rows, sign) for sign in self._signs}
            best = _better(best, self._best_in_rows(part, scored))
        return _candidate(best[:, 0], key.centre)

    def _score_rows(self, part: Part, rows: Rows, sign: int) -> tuple[np.ndarray, np.ndarray]:
        scores, reportable = np.full(rows.order.shape, np.nan), np.zeros(rows.order.shape, bool)
        weight, min_cases = self._maker.shapes[part.shape].weight, float(self._family.min_cases)
        rules = Rules(self._model.sizes, sign, min_cases, weight, self._run.stop)
        data = np.ascontiguousarray(self._data[sign])
        kernel = self._run.engine.entry(score_rows)
        kernel(self._model.terms, rules, rows, data, np.zeros(data.shape[1]), scores, reportable)
        return scores, reportable

    def _best_in_rows(
        self, part: Part, scored: dict[int, tuple[np.ndarray, np.ndarray]]
    ) -> np.ndarray:
        best = np.zeros((4, len(part.centres)))
        for sign in self._signs:
            scores, reportable = scored[sign]
            scores = np.where(reportable & (scores > 0), scores, 0.0)
            top = scores.max(axis=1)
            length = 1 + np.argmax(scores >= top[:, None] * (1 - TIE), axis=1)
            best = _better(best, np.array(np.broadcast_arrays(top, length, part.shape, sign)))
        return best

    def _refuse_vast_census(self) -> None:
        sample = self._maker.parts[:: max(1, len(self._maker.parts) // 8)]
        with self._run.part(0, 0):
            windows = self._run.map(lambda part: self._maker.rows(part).closes.sum(), sample)
        estimate = np.mean(windows) * len(self._maker.parts)
        require(
            estimate <= MOST_COUNTED,
            f"There are about {estimate / 1e6:,.0f} million windows, and this correction can "
            f"count {MOST_COUNTED // 10**6} million. Lower the maximum share, or set a maximum "
            "number of areas.",
        )


def _better(held: np.ndarray, rival: np.ndarray) -> np.ndarray:
    """In each column the higher statistic, or of equal ones the shorter window, or the held one."""
    tied = (rival[0] >= held[0] * (1 - TIE)) & (rival[1] < held[1])
    return np.where((rival[0] > held[0] * (1 + TIE)) | tied, rival, held)


def _candidate(best: np.ndarray, centre: int) -> Candidate | None:
    statistic, length, shape, sign = best.tolist()
    key = Key(int(length), int(shape), centre)
    return Candidate(statistic, key, (key, int(sign))) if statistic > 0 else None
