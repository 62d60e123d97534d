"""The sweep of counts without a compiler: many rows and lanes side by side in numpy's arrays.

It gives each lane's best statistic and no key. A *pair* is one row's window in one lane.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, cast

import numpy as np
from scipy import sparse

from ...models.model import HIGH, TIE, signs_of
from ...run import spans
from ...windows.cluster_limits import has_enough, has_the_risk
from ...windows.nested.window_rows import WindowRows
from ..durations import all_periods
from ..layout import Ragged
from ..models.terms import DatedCountTerms, count_llrs, in_period
from .cylinder_sweep import SweepTask
from .frontier import Frontier, levels

CELLS_AT_ONCE = 8_000_000
PAIRS_AT_ONCE = 16_000
PERIODS_AT_ONCE = 60_000
TABLE_BYTES = 128 * 2**20
MANY_ENTRIES = 3
"""With more entries than this for each area and lane, checking every pair is the quicker way."""


class ArraySweep:
    def __init__(
        self,
        terms: DatedCountTerms,
        job: SweepTask,
        weights: sparse.csr_matrix,
        profiles: sparse.csr_matrix,
        frontier: Frontier | None,
    ) -> None:
        self._terms, self._job, self._frontier = terms, job, frontier
        self._weights, self._profiles = weights, profiles
        small = weights.shape[0] * profiles.shape[1] <= CELLS_AT_ONCE // 4
        self._table = self._sizes_of(slice(None)) if small else None
        self._starts, self._ends = all_periods(job.durations)
        self._levels = levels() * (1 + 10 * TIE)
        self._steps_in_use = np.count_nonzero(np.ones(profiles.shape[0]) @ profiles)

    def _sizes_of(self, areas: Any) -> np.ndarray:
        return (self._weights[areas] @ self._profiles).toarray()

    def raise_bests(self, rows: WindowRows, weight: float, data: Ragged, best: np.ndarray) -> None:
        places = self._job.durations.held * self._job.series * best.shape[1]
        matrix = sparse.csr_matrix(data[::-1], (len(data.start) - 1, places))
        sweep: Any = self._sweep
        source, count = matrix, CELLS_AT_ONCE // places
        if self._frontier and matrix.nnz > MANY_ENTRIES * matrix.shape[0] * best.shape[1]:
            whole = matrix.dtype == np.float32
            kind = np.min_scalar_type(int(matrix.data.max())) if whole else matrix.dtype
            if matrix.shape[0] * places * kind.itemsize <= TABLE_BYTES:
                sweep = partial(self._sweep_all, kind=matrix.dtype)
                source = matrix.astype(kind).toarray()
                count = min(count, PAIRS_AT_ONCE // best.shape[1])
        for some in spans(len(rows.length), max(1, count)):
            within = slice(some.start, some.stop)
            own = best[within] if len(best) > 1 else best
            llrs = own / weight
            sweep(WindowRows(*(field[within] for field in rows)), source, llrs)
            np.maximum(own, llrs * weight, out=own, where=llrs > own / weight)

    def _growing(self, rows: WindowRows) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """At each place: each row's next area, its sizes so far, and whether that is a window."""
        sizes = np.zeros((len(rows.length), self._profiles.shape[1]))
        for place in range(int(rows.length.max())):
            if self._job.stop[0]:
                return
            areas = rows.order[:, place]
            sizes += self._sizes_of(areas) if self._table is None else self._table[areas]
            yield areas, sizes, rows.closes[:, place]

    def _sweep_all(self, rows: WindowRows, data: np.ndarray, best: np.ndarray, kind: Any) -> None:
        """Check every pair at every window, which saves the work of selecting them."""
        cases = np.zeros((len(rows.length), self._job.durations.held, best.shape[1]), kind)
        for areas, sizes, closes in self._growing(rows):
            cases += data[areas].reshape(cases.shape)
            for sign in signs_of(self._job.direction):
                by_lag, own = cases.swapaxes(0, 1), sizes.T[..., None].astype(kind)
                slack = self._below_lines(by_lag, own, sizes[closes], best, sign)
                row, lane = np.nonzero((slack < 0) & closes[:, None])
                slot = (row * best.shape[1] + lane) % best.size
                self._score(cases[row, :, lane], sizes[row], best.reshape(-1), slot, sign)

    def _sweep(self, rows: WindowRows, data: sparse.csr_matrix, best: np.ndarray) -> None:
        """Check only the pairs that are due. A pair's `slack` is how many more cases it can take
        before a high period could beat the best. Growing sizes only lower the LLR, so the pair
        needs no check until its slack is used up."""
        job, (count, width) = self._job, (len(rows.length), best.shape[1])
        per_lane = job.durations.held * job.series
        cases, slack = np.zeros((count * width, per_lane), data.dtype), np.zeros(count * width)
        for areas, sizes, closes in self._growing(rows):
            added = data[areas]
            column, lane = np.divmod(added.indices, width)
            pair = np.repeat(np.arange(count) * width, np.diff(added.indptr)) + lane
            cases.reshape(-1)[pair * per_lane + column] += added.data
            slack -= np.bincount(pair, added.data, len(slack))
            windows = np.repeat(closes, width)
            for sign in signs_of(job.direction):
                due = np.flatnonzero(windows & (slack < 0) if sign == HIGH else windows)
                for some in spans(len(due), PAIRS_AT_ONCE // 4):
                    pairs = due[some.start : some.stop]
                    left = self._look(cases[pairs], sizes, pairs, best, sign)
                    if sign == HIGH:
                        slack[pairs] = left

    def _look(
        self, cases: np.ndarray, sizes: np.ndarray, pairs: np.ndarray, best: np.ndarray, sign: int
    ) -> np.ndarray:
        """Raise the bests by these pairs' periods. Returns their slack."""
        row, slot = pairs // best.shape[1], pairs % best.size
        sizes, row = sizes[row[0] : row[-1] + 1], row - row[0]
        bests, slack = best.reshape(-1), np.full(len(pairs), -1.0)
        if self._frontier:
            by_lag = np.ascontiguousarray(cases.T), sizes.T.astype(cases.dtype)[:, row]
            slack = self._below_lines(*by_lag, sizes, bests[slot], sign)
        crossing = np.flatnonzero(slack < 0)
        self._score(cases[crossing], sizes[row[crossing]], bests, slot[crossing], sign)
        # The lines say nothing of cases that do not fit yet: in an empty step, or among too few
        # people. Then any further case calls for a look.
        fits = np.count_nonzero(sizes, axis=1) == self._steps_in_use
        return np.maximum(slack, 0) * fits[row] if not self._terms.controls_per_case[0] else 0 * row

    def _below_lines(
        self, cases: Any, sizes: Any, windows: np.ndarray, bests: np.ndarray, sign: int
    ) -> np.ndarray:
        """How far each pair's periods stay below the frontier, as in `lines`. `cases` and `sizes`
        are by lag, and then broadcast with the bests. `windows` has the rows' sizes."""
        durations, (knots, slopes, heights) = self._job.durations, cast(Frontier, self._frontier)
        below = np.cumsum(windows, axis=1)
        spanned = below[:, durations.most :] - below[:, : durations.held - durations.most]
        largest = max(below[:, durations.most - 1].max(initial=0), spanned.max(initial=0))
        smallest = windows.min(initial=largest, where=windows > 0)
        first, last = np.searchsorted(knots[1:-1], [smallest, largest])
        # Periods from lag 0 only grow, and so leave the first lines behind.
        least = below.min(axis=0, initial=largest) * (durations.starts == 1)
        behind = np.maximum(np.searchsorted(knots[1:-1], least) - first, 0)
        level = np.searchsorted(self._levels, bests, "right") - 1
        slope, height = (
            one[int(sign == HIGH), :, first : last + 1].T.take(level, axis=1)
            for one in (slopes, heights)
        )
        fall, add = -slope.astype(cases.dtype), np.add if sign == HIGH else np.subtract
        runs, tops, costs = np.zeros((3, len(fall), *cases.shape[1:]), cases.dtype)
        tops[:] = -np.inf
        for own, size, line in zip(cases, sizes, behind.tolist()):
            run, top = runs[line:], tops[line:]
            if durations.starts > 1:
                np.maximum(run, 0, out=run)
            add(run, own, out=run)
            run += np.multiply(fall[line:], size, out=costs[line:])
            np.maximum(top, run, out=top)
        return np.minimum((height - np.maximum(tops, -1e30)).min(axis=0), 1e30)

    def _score(
        self, cases: np.ndarray, sizes: np.ndarray, bests: np.ndarray, slot: np.ndarray, sign: int
    ) -> None:
        """Raise the bests in these slots by all periods of these pairs."""
        for some in spans(len(slot), max(1, PERIODS_AT_ONCE // len(self._starts))):
            own = slice(some.start, some.stop)
            if not self._job.stop[0]:
                self._score_some(cases[own], sizes[own], bests, slot[own], sign)

    def _score_some(
        self, cases: np.ndarray, sizes: np.ndarray, bests: np.ndarray, slot: np.ndarray, sign: int
    ) -> None:
        """Only periods whose chi-square statistic, an upper bound, beats the best get an LLR."""
        terms, series = self._terms, self._job.series
        each, bound = [], 0.0
        for one in range(series):
            total, rate, controls = (
                np.broadcast_to(own, self._starts.shape)
                for own in in_period(terms, one, self._starts, self._ends)
            )
            expected = self._in_periods(sizes[:, one::series]) * rate
            gain = sign * (self._in_periods(cases[:, one::series]) - expected)
            variance = expected * (1 - expected / np.maximum(total, 1e-300))
            variance *= np.where(controls > 0, controls / (1 + controls), 1.0)
            bound = bound + np.maximum(gain, 0) ** 2 / np.maximum(variance, 1e-100)
            each.append((total, controls, expected, gain))
        pair, period = passing = np.nonzero(bound > bests[slot, None])
        llr, inside = np.zeros(len(pair)), np.zeros(len(pair))
        for total, controls, expected, gain in each:
            both = total[period], controls[period], expected[passing]
            own = count_llrs(*both, gain[passing], sign)
            llr += own
            inside += np.where(own > 0, expected[passing] + sign * gain[passing], 0)
            if self._job.adjusting:
                llr -= count_llrs(*both, -gain[passing], -sign)
        limits = self._job.limits
        llr *= has_enough(limits, inside, sign)
        if limits.limits_risk:
            llr *= has_the_risk(limits, inside, expected[passing], (total[period],) * 2, sign)
        better = llr > bests[slot[pair]]
        np.maximum.at(bests, slot[pair[better]], llr[better])

    def _in_periods(self, by_lag: np.ndarray) -> np.ndarray:
        below = np.zeros((len(by_lag), by_lag.shape[1] + 1))
        np.cumsum(by_lag, axis=1, dtype=np.float64, out=below[:, 1:])
        return below.take(self._ends, axis=1) - below.take(self._starts, axis=1)
