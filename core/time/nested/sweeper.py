"""One model's sweeps: its data sets laid out in lanes, and the screen that suits it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from ...draws import BLOCK
from ...models.model import HIGH
from ...run import Run
from ...windows.cluster_limits import ClusterLimits
from ...windows.nested.window_rows import WindowRows
from ..durations import Durations
from ..layout import Ragged, gathered, profiles_by_lag, ragged, side_by_side
from ..models.dated_model import DatedModel, Entries
from ..models.terms import DatedCountTerms
from .array_sweep import ArraySweep
from .cylinder_sweep import CylinderLanes, SweepTask, new_lanes, sweep_rows
from .frontier import frontier
from .lines import LANES, new_lines
from .lists import new_lists
from .quadratics import new_quadratics

LISTED_LANES = 512
WIDE_LANES = 1024
"""The lanes in a group where there is no compiler."""
FEW_CASES = 0.4
"""With fewer cases for each area than this, the screen of `lists` is quicker than `lines`."""


class Sweeper:
    """`lanes` is how many data sets it takes at a time, and `window_cost` is for `RowTasks`."""

    def __init__(
        self,
        model: DatedModel,
        durations: Durations,
        direction: int,
        limits: ClusterLimits,
        run: Run,
    ) -> None:
        self.model, self.durations, self._run = model, durations, run
        weights, profiles = model.weights, profiles_by_lag(model, durations)
        counts = isinstance(model.terms, DatedCountTerms)
        job = SweepTask(
            weights=ragged(weights),
            profiles=ragged(profiles),
            durations=durations,
            series=model.n_series,
            direction=direction,
            by_cases=counts and direction == HIGH,
            limits=limits._replace(by_ratio=model.risk_is_ratio),
            adjusting=model.adjusting,
            empty_steps_count=model.empty_steps_count,
            weight=1.0,
            free=np.full(durations.held, len(model.sizes), np.int64),
            stop=run.stop,
        )
        self._jobs = [job._replace(durations=own) for own in durations.parts()]
        self._kind: type = np.float64
        self._frontier, self._listed = None, False
        self._arrays: list[ArraySweep] = []
        self.window_cost = float(durations.starts * durations.most * model.n_channels)
        if counts and model.n_series == 1 and not model.terms.stepwise[0]:
            self._kind = np.float32 if model.sums_fit_float32() else np.float64
            smallest = weights.data.min() * model.profiles.data.min()
            rounding = float(np.finfo(self._kind).eps) * (durations.held + 8)
            self._frontier = frontier(model.terms, smallest, direction, limits.min_cases, rounding)
            few = model.entries_per_set(durations) < FEW_CASES * len(model.sizes)
            self._listed = (
                few and durations.starts == 1 and not durations.whole and direction == HIGH
            )
            self.window_cost = durations.held
        if counts and not run.engine.compiles:
            self._arrays = [
                ArraySweep(model.terms, own, weights, profiles, self._frontier)
                for own in self._jobs
            ]
            self.window_cost /= 20  # numpy does best with many rows at once.
        self.lanes = (
            (LISTED_LANES if self._listed else LANES) if run.engine.compiles else WIDE_LANES
        )

    def width_for(self, count: int) -> int:
        """The lanes that hold so many replicates."""
        if not self._run.engine.compiles:
            return count
        return LANES if self._frontier and not self._listed else -(-count // BLOCK) * BLOCK

    def lay_out(self, pieces: Iterable[tuple[int, Entries]], width: int) -> Ragged:
        """The data of `CylinderLanes`, from numbers of data sets with their entries."""
        durations, channels, n_areas = self.durations, self.model.n_channels, len(self.model.sizes)
        lane, each = 0, []
        for sets, data in pieces:
            lag = durations.steps - 1 - data.step.astype(np.int64)
            place = (lag * channels + data.channel) * width + data.set + lane
            each.append(gathered(data.area, place, data.value.astype(self._kind), n_areas))
            lane += sets
        found = side_by_side(each)
        if self._run.engine.compiles:
            return found
        matrix = sparse.csr_matrix(found[::-1], (n_areas, durations.held * channels * width))
        matrix.sum_duplicates()
        return ragged(matrix)

    def raise_bests(self, rows: WindowRows, weight: float, data: Ragged, best: np.ndarray) -> None:
        """`best` has a column for each lane, and one row or one for each of `rows`."""
        for arrays in self._arrays:
            arrays.raise_bests(rows, weight, data, best)
        if not self._arrays:
            self.sweep(rows, weight, data, best)

    def sweep(
        self,
        rows: WindowRows,
        weight: float,
        data: Ragged,
        best: np.ndarray,
        free: np.ndarray | None = None,
    ) -> CylinderLanes:
        """The same by the kernel. In a single lane, it gives the keys of the bests too."""
        lanes = new_lanes(self._jobs[0], data, self.model.n_channels, best)
        for own in self._jobs:
            job = own._replace(weight=weight, free=own.free if free is None else free)
            screen = self._screen(job, lanes)
            self._run.engine.entry(sweep_rows)(self.model.terms, job, rows, lanes, screen)
        return lanes

    def _screen(self, job: SweepTask, lanes: CylinderLanes) -> Any:
        if not self._frontier:
            return new_quadratics(job, lanes)
        if self._listed and lanes.best.shape[1] > 1:
            return new_lists(self._frontier, job, lanes)
        return new_lines(self._frontier, lanes)
