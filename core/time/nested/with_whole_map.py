"""Cylinders, with the whole map as one more window."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...draws import Draws
from ...models.model import Model
from ...run import Run
from ...windows.disjoint import rounded
from ...windows.family import Search, Window


class WithWholeMap(Search):
    """Both searches draw the same data sets. The whole map's best period takes its rank among the
    clusters. It bars none of the others, since it would share areas with them all."""

    def __init__(self, cylinders: Search, whole: Search, run: Run) -> None:
        self._cylinders, self._whole, self._run = cylinders, whole, run
        self.advice, self.observed_cost = cylinders.advice, cylinders.observed_cost
        self.sets_at_once = cylinders.sets_at_once

    def maxima(self, model: Model, draws: Draws) -> np.ndarray:
        with self._run.part(0, 0.9):
            found = self._cylinders.maxima(model, draws)
        with self._run.part(0.9, 1):
            return np.asarray(np.maximum(found, self._whole.maxima(model, draws)))

    def clusters(self, model: Model) -> Iterator[Window]:
        return self._with_whole(model, self._cylinders.clusters(model))

    def overlapping(self, model: Model, overlap: str) -> Iterator[Window]:
        return self._with_whole(model, self._cylinders.overlapping(model, overlap))

    def _with_whole(self, model: Model, cylinders: Iterator[Window]) -> Iterator[Window]:
        with self._run.part(0, 0):
            whole = islice(self._whole.clusters(model), 1)
        return iter(heapq.merge(whole, cylinders, key=lambda window: -rounded(window.statistic)))
