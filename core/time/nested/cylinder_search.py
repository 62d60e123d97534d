"""The search of cylinders over a nested family's windows, or over the whole map."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...draws import Draws
from ...run import Run
from ...windows.cluster_limits import limits_of
from ...windows.family import Search, Window
from ...windows.nested.nested_family import NestedFamily
from ...windows.nested.window_rows import RowMaker
from ..durations import Durations
from ..models.dated_model import DatedModel
from .lines import LANES
from .observed_cylinders import ObservedCylinders
from .replicate_cylinders import ReplicateCylinders
from .sweeper import Sweeper
from .tasks import RowTasks
from .whole import OneRow, WholeMap


class NestedCylinders(Search):
    advice = (
        "To shorten it, lower the maximum share (MAX_SHARE) or duration (MAX_DURATION), take "
        "longer steps, or use fewer replicates."
    )
    observed_cost = 100
    sets_at_once = LANES

    def __init__(
        self,
        family: NestedFamily | WholeMap,
        maker: RowMaker | OneRow,
        model: DatedModel,
        durations: Durations,
        direction: int,
        run: Run,
    ) -> None:
        self._family, self._run = family, run
        self._settings = durations, direction, limits_of(family), run
        self._own = run.call(lambda: Sweeper(model, *self._settings))
        self._rows = RowTasks(maker, self._own.window_cost, run)

    def _sweeper(self, model: DatedModel) -> Sweeper:
        """The data's sweeper, unless the replicates' model differs because its total is rounded."""
        return self._own if model is self._own.model else Sweeper(model, *self._settings)

    def maxima(self, model: Any, draws: Draws) -> np.ndarray:
        return ReplicateCylinders(self._sweeper(model), self._rows, self._run).maxima(draws)

    def clusters(self, model: Any) -> Iterator[Window]:
        return self._observed(model).windows()

    def overlapping(self, model: Any, overlap: str) -> Iterator[Window]:
        return self._observed(model).overlapping(overlap)

    def _observed(self, model: Any) -> ObservedCylinders:
        secondary = self._family.secondary
        return ObservedCylinders(self._sweeper(model), self._rows, secondary, self._run)
