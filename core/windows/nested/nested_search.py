"""The search of a nested family: replicates side by side, and the observed data's clusters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...areas import Areas
from ...draws import Draws
from ...models.model import Model
from ...ranking.interface import Ranker
from ...ranking.straight import ranker_of
from ...run import Run
from ..family import Family, Search, Wanted, Window
from .centre_clusters import best_clusters
from .counts.array_kernels import MODELS
from .nested_family import NestedFamily
from .observed import Observed
from .replicates import Replicates
from .sweep import LANES
from .window_rows import RowMaker


class Nested(NestedFamily, Family):
    def search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        ranker = ranker_of(self.ranking, areas, order, run)
        return NestedSearch(self.in_order(order), ranker, model, direction, run)


class NestedSearch(Search):
    observed_cost = 400
    sets_at_once = LANES

    def __init__(
        self, family: NestedFamily, ranker: Ranker, model: Model, direction: int, run: Run
    ) -> None:
        self._family, self._direction, self._run = family, direction, run
        regrouped = isinstance(model, MODELS)
        self._maker = RowMaker(family, ranker, model.size_model(), run, regrouped)
        self._model, self._scored = model, False
        self._observed = Observed(family, self._maker, model, direction, run)
        if isinstance(model, MODELS):
            self._maker.on_dropping = self._observed.note

    def clusters(self, model: Model) -> Iterator[Window]:
        return self._observe(model, keep_all=False).windows()

    def overlapping(self, model: Model, overlap: str) -> Iterator[Window]:
        return self._observe(model, keep_all=False).overlapping(overlap)

    def all_statistics(self, model: Model) -> np.ndarray:
        return self._observe(model, keep_all=True).all_statistics

    def clusters_within(self, model: Model, shares: Sequence[float]) -> list[Iterator[Window]]:
        """As `clusters`, once for each limit on the share of a window that may be reported."""
        self._maker.on_dropping = None
        observed = Observed(self._family, self._maker, model, self._direction, self._run, shares)
        observed.score(keep_all=False)
        return [observed.windows(limit) for limit in range(len(shares))]

    def _observe(self, model: Model, keep_all: bool) -> Observed:
        self._maker.on_dropping = None
        if model is not self._model:
            self._model, self._scored = model, False
            self._observed = Observed(self._family, self._maker, model, self._direction, self._run)
        if not self._scored:
            self._observed.score(keep_all)
            self._scored = True
        return self._observed

    def maxima(self, model: Model, draws: Draws) -> np.ndarray:
        return self._replicates(model).bests(draws, 0.0)[0]

    def winners(self, model: Model, draws: Draws, floor: float) -> list[Window | None]:
        bests, keys = self._replicates(model).bests(draws, floor)

        def name(trial: int) -> Window | None:
            if bests[trial] <= floor:
                return None
            key, sign = self._maker.key_of(int(keys[trial]))
            return self._maker.window(key, bests[trial], sign)

        with self._run.part(1, 1):
            parts = self._run.map(lambda block: [name(trial) for trial in block], draws.blocks())
        return [window for part in parts for window in part]

    def best_clusters(
        self, model: Model, data: np.ndarray, wanted: Wanted, run: Run
    ) -> list[list[np.ndarray]]:
        if self._family.secondary == "remaining":
            return super().best_clusters(model, data, wanted, run)
        return best_clusters(self._replicates(model), self._maker, data, wanted, run)

    def _replicates(self, model: Model) -> Replicates:
        return Replicates(self._family, self._maker, model, self._direction, self._run)
