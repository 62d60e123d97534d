"""The observed data's nested windows: each centre's best, and the clusters that follow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...errors import require
from ...models.model import BOTH, TIE, Model, signs_of
from ...ranking.interface import SITE
from ...run import Run
from ..disjoint import Candidate, best_first, disjoint
from ..family import Restriction, Window, size_limit
from .counts.array_kernels import MODELS
from .counts.observed_counts import find_records
from .nested_family import NestedFamily
from .overlap import overlapping
from .score import ScoreRules, best_within, rules_of, score_rows
from .window_rows import Key, Part, RowMaker, WindowRows

MOST_COUNTED = 50_000_000


class Observed:
    """Ranks the observed windows: all of them, and those within each of `shares`, in percent."""

    def __init__(
        self,
        family: NestedFamily,
        maker: RowMaker,
        model: Model,
        direction: int,
        run: Run,
        shares: Sequence[float] = (),
    ) -> None:
        self._limits = np.array([*(size_limit(model.sizes, share) for share in shares), np.inf])
        self._family, self._maker, self._model, self._run = family, maker, model, run
        self._signs = signs_of(direction)
        self._data = {
            sign: Restriction(model, sign, family.restrict_alpha).apply(model.observed())
            for sign in signs_of(BOTH)
        }
        # Statistic, length, shape and sign, by limit and centre.
        self._bests = np.zeros((4, len(self._limits), len(maker.centres)))
        self.all_statistics = np.empty(0)
        self._noted: dict[Part, np.ndarray] = {}

    def note(self, part: Part, rows: WindowRows) -> None:
        """Score rows that were made for another purpose, so that they need not be made again."""
        if part not in self._noted:
            self._noted[part] = self._best_in_rows(part, rows, self._limits)

    def score(self, keep_all: bool) -> None:
        """Find each centre's best window. With `keep_all`, also list all distinct windows."""
        # Two sets with equal sums of random 64-bit marks are the same set. Empty areas add nothing.
        marks = np.random.default_rng(0).integers(0, 2**64, len(self._model.sizes), np.uint64)
        marks[self._model.sizes == 0] = 0
        if keep_all:
            self._refuse_too_many()

        def score_part(part: Part) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            if part in self._noted and not keep_all:
                return self._noted.pop(part), np.empty(0), np.empty(0)
            rows = self._maker.rows(part)
            if not keep_all:
                return self._best_in_rows(part, rows, self._limits), np.empty(0), np.empty(0)
            scored = {sign: self._score_rows(part, rows, sign) for sign in signs_of(BOTH)}
            bests = self._best_in_rows(part, rows, self._limits, scored)
            either = np.maximum(*(scores for scores, _ in scored.values()))
            tested = ~np.isnan(either)
            return bests, np.cumsum(marks[rows.order], axis=1)[tested], either[tested]

        bests, sets, statistics = zip(*self._run.map(score_part, self._maker.parts))
        for part, found in zip(self._maker.parts, bests):
            within = list(part.centres)
            self._bests[..., within] = _better(self._bests[..., within], found)
        if keep_all:
            with self._run.part(1, 1):
                first = self._run.call(lambda: np.unique(np.concatenate(sets), True)[1])
            self.all_statistics = np.concatenate(statistics)[first]

    def windows(self, limit: int = -1) -> Iterator[Window]:
        """The ranking of all windows, or of those within the share at this position."""
        follow = partial(self._follow, self._limits[limit])
        return disjoint(self._candidates(limit), follow, len(self._model.sizes), self._run)

    def overlapping(self, overlap: str) -> Iterator[Window]:
        """The ranking of each centre's best window, where clusters may share areas."""

        def named(candidate: Candidate, done: bool) -> Candidate | None:
            key, sign = candidate.detail
            if done:
                return None
            return candidate._replace(window=self._maker.window(key, candidate.statistic, sign))

        ranked = best_first(self._candidates(-1), lambda _: True, named, self._run)
        return overlapping(((Key(*tie), window) for tie, window in ranked), overlap, self._maker)

    def _candidates(self, limit: int) -> Iterator[Candidate]:
        bests = self._bests[:, limit].T.tolist()
        return filter(None, (_candidate(best, centre) for centre, best in enumerate(bests)))

    def _follow(self, limit: float, candidate: Candidate, taken: np.ndarray) -> Candidate | None:
        key, sign = candidate.detail
        area = self._maker.centres[key.centre]
        if area != SITE and taken[area]:
            return None
        if candidate.window is None and not taken[self._maker.known_members(key)].any():
            return candidate._replace(window=self._maker.window(key, candidate.statistic, sign))
        if self._family.secondary == "centres":
            return None
        best = np.zeros((4, 1, 1))
        for shape in range(len(self._maker.shapes)):
            part = Part(shape, range(key.centre, key.centre + 1))
            rows = self._maker.fresh_rows(part)
            free = np.count_nonzero(np.cumsum(taken[rows.order]) == 0)
            rows = rows._replace(length=np.minimum(rows.length, free))
            best = _better(best, self._best_in_rows(part, rows, np.array([limit])))
        return _candidate(best.ravel().tolist(), key.centre)

    def _score_rows(self, part: Part, rows: WindowRows, sign: int) -> tuple[np.ndarray, np.ndarray]:
        scores, reportable = np.full(rows.order.shape, np.nan), np.zeros(rows.order.shape, bool)
        rules = self._rules(part, sign)
        data = np.ascontiguousarray(self._data[sign])
        kernel = self._run.engine.entry(score_rows)
        kernel(self._model.terms, rules, rows, data, np.zeros(data.shape[1]), scores, reportable)
        return scores, reportable

    def _rules(self, part: Part, sign: int) -> ScoreRules:
        return rules_of(self._family, self._model, sign, self._maker.weights[part.shape], self._run)

    def _best_in_rows(
        self,
        part: Part,
        rows: WindowRows,
        limits: np.ndarray,
        scored: dict[int, tuple[np.ndarray, np.ndarray]] | None = None,
    ) -> np.ndarray:
        best = np.zeros((4, len(limits), len(part.centres)))
        for sign in self._signs:
            own = np.empty_like(best)
            own[2], own[3] = part.shape, sign
            if isinstance(self._model, MODELS):
                cases, rules = np.ascontiguousarray(self._data[sign][:, 0]), self._rules(part, sign)
                kernel = self._run.engine.entry(find_records)
                kernel(self._model.terms, rules, rows, cases, np.zeros(1), limits, own[:2])
            else:
                scores, reportable = scored[sign] if scored else self._score_rows(part, rows, sign)
                sizes = np.cumsum(self._model.sizes[rows.order], axis=1)
                own[:2] = best_within(
                    np.where(reportable & (scores > 0), scores, 0.0), sizes, limits
                )
            best = _better(best, own)
        return best

    def _refuse_too_many(self) -> None:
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


def _candidate(best: list[float], centre: int) -> Candidate | None:
    statistic, length, shape, sign = best
    key = Key(int(length), int(shape), centre)
    return Candidate(statistic, key, (key, int(sign))) if statistic > 0 else None
