"""One model's sweeps: its data sets laid out in lanes, and the screen that suits it."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...run import Run
from ...windows.nested.rows import Rows
from ..durations import Durations
from ..layout import Ragged, profiles_by_age, ragged
from ..models.base import Dated, Entries
from ..models.terms import DatedCountTerms
from .arrays import ArraySweep
from .frontier import frontier
from .lines import new_lines
from .quadratics import new_quadratics
from .sweep import Job, Lanes, new_lanes, sweep_rows


class Sweeper:
    def __init__(
        self, model: Dated, durations: Durations, direction: int, min_cases: float, run: Run
    ) -> None:
        self.model, self._run = model, run
        weights, profiles = model._weights, profiles_by_age(model, durations)
        free = np.full(durations.held, len(model.sizes), np.int64)
        self._job = Job(
            ragged(weights),
            ragged(profiles),
            durations,
            model._series,
            direction,
            float(min_cases),
            1.0,
            free,
            run.stop,
        )
        self._counts = isinstance(model.terms, DatedCountTerms)
        self._kind: type = np.float64
        self._frontier = None
        if self._counts and model._series == 1 and not model.terms.stepwise[0]:
            self._kind = np.float32 if model._sums_fit_float32() else np.float64
            smallest = weights.data.min() * model._profiles.data.min()
            rounding = float(np.finfo(self._kind).eps) * (durations.held + 8)
            self._frontier = frontier(model.terms, smallest, direction, min_cases, rounding)
        self.arrays = None
        if self._counts and not run.engine.compiles:
            self.arrays = ArraySweep(model.terms, self._job, weights, profiles, self._frontier)

    def lay_out(self, data: Entries, width: int) -> Ragged:
        """Areas by the places in `Lanes.cases`. Each set of the data is a lane."""
        durations, channels = self._job.durations, self.model._channels
        age = durations.steps - 1 - data.step.astype(np.int64)
        place = (age * channels + data.channel) * width + data.set
        shape = len(self.model.sizes), durations.held * channels * width
        # Fractions of cases would not add up exactly in 32 bits.
        kind = self._kind if width > 1 else np.float64
        return ragged(sparse.csr_matrix((data.value.astype(kind), (data.area, place)), shape))

    def raise_bests(self, rows: Rows, weight: float, data: Ragged, best: np.ndarray) -> None:
        """`best` has a column for each lane, and one row or one for each of `rows`."""
        if self.arrays:
            self.arrays.raise_bests(rows, weight, data, best)
        else:
            self.sweep(rows, weight, data, best)

    def sweep(
        self,
        rows: Rows,
        weight: float,
        data: Ragged,
        best: np.ndarray,
        free: np.ndarray | None = None,
    ) -> Lanes:
        """The same, with the keys of the bests."""
        job = self._job._replace(weight=weight, free=self._job.free if free is None else free)
        lanes = new_lanes(job, data, self.model._channels, best)
        screen = (
            new_lines(self._frontier, lanes)
            if self._frontier
            else new_quadratics(job, lanes, self._counts)
        )
        self._run.engine.entry(sweep_rows)(self.model.terms, job, rows, lanes, screen)
        return lanes
