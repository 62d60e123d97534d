"""Flexible cylinders (Takahashi et al. 2008): the exact spatial search, period after period.

A replicate's best LLR so far carries over between periods, so cheap bounds rule most of them out.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..draws import Draws
from ..jit import inline, interpreted_as, kernel
from ..jit.primitives import stopped
from ..models.model import HIGH, LOW, TIE, signs_of, two_sums
from ..run import Run, spans
from ..windows.disjoint import Candidate, best_first
from ..windows.family import Restriction, Search, Window
from ..windows.flexible.centres import Workspace, search_map
from ..windows.flexible.flexible_search import Searcher
from .clashes import Taken
from .dated_rows import table
from .durations import Durations, all_periods, as_steps
from .layout import Ragged, in_pieces, profiles_by_lag, ragged
from .models.dated_model import DatedModel, Entries, held
from .models.terms import DatedCountTerms, terms_of
from .nested.cylinder_sweep import add_row, clear


class Timeline(NamedTuple):
    """Data sets step by step, and working arrays for the sums of one period.

    `data` has a row for each data set and lag, and a column for each area and channel. The sizes at
    a lag are its `profiles` times their `weights`. `by_cases` says that the data are counts of
    cases, and `empty_steps_count` is the model's.
    """

    durations: Durations
    data: Ragged
    profiles: Ragged
    weights: Ragged
    by_cases: bool
    empty_steps_count: bool
    sizes: np.ndarray
    sums: np.ndarray
    flat_sums: np.ndarray


def _numpy_fill_gains(terms: Any, sign: int, time: Timeline, gains: Any) -> None:
    expected, excess = two_sums(terms, time.sizes, time.sums.T)
    gains.expected[:], gains.gain[:] = expected.tolist(), (sign * excess).tolist()


@interpreted_as(_numpy_fill_gains)
def _fill_gains(terms: Any, sign: int, time: Timeline, gains: Any) -> None:
    for area in range(len(time.sizes)):
        gains.expected[area], excess = two_sums(terms, time.sizes[area], time.sums[area])
        gains.gain[area] = sign * excess


@inline
def _adds_nothing(time: Timeline, number: int, lag: int, sign: int) -> bool:
    """Whether a period that begins or ends with this step is no better than one without it."""
    row = number * time.durations.held + lag
    if time.empty_steps_count:
        return False
    if time.by_cases and sign == HIGH:
        return time.data.start[row] == time.data.start[row + 1]
    return time.profiles.start[lag] == time.profiles.start[lag + 1]


@kernel
def search_periods(
    terms: Any, direction: int, time: Timeline, work: Workspace, number: int
) -> float:
    """One data set's largest LLR."""
    durations, profiles, best = time.durations, time.profiles, 0.0
    for start in range(durations.starts):
        clear(time.sizes)
        clear(time.flat_sums)
        for lag in range(start, min(start + durations.most, durations.held)):
            add_row(time.data, number * durations.held + lag, 1.0, time.flat_sums)
            for entry in range(profiles.start[lag], profiles.start[lag + 1]):
                add_row(time.weights, profiles.index[entry], profiles.value[entry], time.sizes)
            spare = lag + 1 - start - durations.least
            for sign in range(LOW, HIGH + 1, 2):
                if stopped(work.graph.stop):
                    return best
                padded = _adds_nothing(time, number, lag, sign) or (
                    durations.starts > 1 and _adds_nothing(time, number, start, sign)
                )
                if sign != -direction and (spare == 0 or (spare > 0 and not padded)):
                    own = terms_of(terms, 0, start, lag + 1)
                    _fill_gains(own, sign, time, work.gains)
                    best, _ = search_map(own, sign, work, best)
    return best


class OnePeriod:
    """Stands in for the model of a `Searcher`. Its data say which areas are excluded."""

    def __init__(self, terms: Any, sizes: np.ndarray, sums: np.ndarray) -> None:
        self.terms, self.sizes = terms, sizes
        self._expected, self._excess = two_sums(terms, sizes, sums.T)

    def two_sums(self, barred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._expected, np.where(barred, np.nan, self._excess)


class FlexibleCylinders(Search):
    advice = (
        "To shorten it, lower the maximum number of areas (MAX_AREAS) or the maximum duration "
        "(MAX_DURATION), or take longer steps."
    )
    observed_cost = 30

    def __init__(self, spatial: Any, durations: Durations, direction: int, run: Run) -> None:
        self._spatial, self._direction = spatial, direction
        self.durations, self.run = durations, run

    def _searcher(self, model: Any, naming: bool = True) -> Searcher:
        signs = signs_of(self._direction)
        return Searcher(
            self._spatial, model, [Restriction(model, sign, None) for sign in signs], naming
        )

    def _by_lag(self, model: DatedModel, data: Entries, count: int) -> Any:
        durations, channels = self.durations, model.n_channels
        row = data.set * durations.held + (durations.steps - 1 - data.step)
        shape = count * durations.held, len(model.sizes) * channels
        found = table(data.value, row, data.area * channels + data.channel, shape)
        found.eliminate_zeros()
        return found

    def maxima(self, model: Any, draws: Draws) -> np.ndarray:
        draws = in_pieces(draws, model, self.durations)
        weights = model.weights.T.tocsr()
        profiles = (
            profiles_by_lag(model, self.durations).T.multiply(np.diff(weights.indptr) > 0).tocsr()
        )
        if weights.nnz <= weights.shape[0]:  # No profile is shared, so one for each lag is quicker.
            weights = profiles @ weights
            profiles = sparse.diags(1.0 * (np.diff(weights.indptr) > 0), format="csr")
        profiles.eliminate_zeros()
        counts = isinstance(model.terms, DatedCountTerms)
        sizes = ragged(profiles), ragged(weights), counts, model.empty_steps_count
        search = self.run.engine.entry(search_periods)

        def block_maxima(block: range) -> list[float]:
            work, found = self._searcher(model, naming=False)._work, []
            sums = np.zeros((len(model.sizes), model.n_channels))
            room = np.zeros(len(sums)), sums, sums.reshape(-1)
            for sets, data in draws.block(block):
                laid_out = ragged(self._by_lag(model, data, len(sets)))
                time = Timeline(self.durations, laid_out, *sizes, *room)
                found += [
                    search(model.terms, self._direction, time, work, n) for n in range(len(sets))
                ]
            return found

        return np.concatenate(self.run.map(block_maxima, draws.blocks()))

    def clusters(self, model: Any) -> Iterator[Window]:
        durations, n_areas = self.durations, len(model.sizes)
        data = self._by_lag(model, held(model.entries(), durations), 1)
        profiles = profiles_by_lag(model, durations)
        starts, ends = all_periods(durations)
        by_cases = isinstance(model.terms, DatedCountTerms) and self._direction == HIGH
        if by_cases and not model.empty_steps_count:
            cases = np.diff(data.indptr) > 0
            tight = cases[ends - 1] & (cases[starts] | (durations.starts == 1))
            kept = tight | (ends - starts == durations.least)
            starts, ends = starts[kept], ends[kept]

        def loaded(start: int, end: int, barred: np.ndarray) -> tuple[Searcher, float]:
            during = np.zeros(durations.held)
            during[start:end] = 1
            sizes, sums = model.weights @ (profiles @ during), (during @ data).reshape(n_areas, -1)
            searcher = self._searcher(OnePeriod(terms_of(model.terms, 0, start, end), sizes, sums))
            return searcher, searcher.load(barred, 0.0)

        def first_look(some: range) -> list[Candidate]:
            free = np.zeros(n_areas, bool)
            periods = [(int(starts[number]), int(ends[number])) for number in some]
            return [Candidate(loaded(*period, free)[1], (), period) for period in periods]

        taken = Taken(n_areas, durations)

        def follow(candidate: Candidate, _: bool) -> Candidate | None:
            start, end = candidate.detail
            period = as_steps(durations, start, end)
            searcher, best = loaded(start, end, taken.during(period))
            if best < candidate.statistic * (1 - TIE):  # No need to name it yet.
                return Candidate(best, (), (start, end)) if best else None
            window = replace(next(searcher.windows(best * (1 - TIE))), period=period)
            return Candidate(window.statistic, (end - start, period[0]), (start, end), window)

        found = self.run.map(first_look, spans(len(starts), 32))
        candidates = (one for some in found for one in some if one.statistic)
        return (window for _, window in best_first(candidates, taken.take, follow, self.run))
