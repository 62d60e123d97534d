"""The sweep of counts without a compiler: many rows and lanes side by side in numpy's arrays.

It gives each lane's best statistic and no key. A *pair* is one row's window in one lane.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...models.base import HIGH, TIE, signs_of
from ...run import spans
from ...windows.nested.rows import Rows
from ..durations import all_periods
from ..layout import Ragged
from ..models.terms import DatedCountTerms, count_llrs
from .frontier import Frontier, levels
from .sweep import Job

CELLS_AT_ONCE = 8_000_000
PAIRS_AT_ONCE = 4096
PERIODS_AT_ONCE = 60_000


class ArraySweep:
    def __init__(
        self,
        terms: DatedCountTerms,
        job: Job,
        weights: sparse.csr_matrix,
        profiles: sparse.csr_matrix,
        frontier: Frontier | None,
    ) -> None:
        self._terms, self._job, self._frontier = terms, job, frontier
        self._weights, self._profiles = weights, profiles
        self._starts, self._ends = all_periods(job.durations)
        self._levels = levels() * (1 + 10 * TIE)
        self._steps_in_use = np.count_nonzero(np.ones(profiles.shape[0]) @ profiles)

    def raise_bests(self, rows: Rows, weight: float, data: Ragged, best: np.ndarray) -> None:
        places = self._job.durations.held * self._job.series * best.shape[1]
        matrix = sparse.csr_matrix(data[::-1], (len(data.start) - 1, places))
        for some in spans(len(rows.length), max(1, CELLS_AT_ONCE // places)):
            within = slice(some.start, some.stop)
            own = best[within] if len(best) > 1 else best
            llrs = own / weight
            self._sweep(Rows(*(field[within] for field in rows)), matrix, llrs)
            np.maximum(own, llrs * weight, out=own, where=llrs > own / weight)

    def _sweep(self, rows: Rows, data: sparse.csr_matrix, best: np.ndarray) -> None:
        """A pair's `slack` is how many more cases it can take and still win no high period. Its
        sizes only grow, which only lowers the LLR, so until then it needs no look."""
        job, (count, width) = self._job, (len(rows.length), best.shape[1])
        per_lane = job.durations.held * job.series
        cases, sizes = np.zeros((count * width, per_lane), data.dtype), np.zeros((count, per_lane))
        slack = np.zeros(count * width)
        for place in range(int(rows.length.max())):
            if job.stop[0]:
                return
            areas = rows.order[:, place]
            added = data[areas]
            column, lane = np.divmod(added.indices, width)
            pair = np.repeat(np.arange(count) * width, np.diff(added.indptr)) + lane
            cases.reshape(-1)[pair * per_lane + column] += added.data
            slack -= np.bincount(pair, added.data, len(slack))
            sizes += (self._weights[areas] @ self._profiles).toarray()
            closes = np.repeat(rows.closes[:, place], width)
            for sign in signs_of(job.direction):
                due = np.flatnonzero(closes & (slack < 0) if sign == HIGH else closes)
                for some in spans(len(due), PAIRS_AT_ONCE):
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
            slack = self._below_lines(self._frontier, cases, sizes, row, bests[slot], sign)
        crossing = np.flatnonzero(slack < 0)
        for some in spans(len(crossing), max(1, PERIODS_AT_ONCE // len(self._starts))):
            own = crossing[some.start : some.stop]
            if not self._job.stop[0]:
                self._score(cases[own], sizes[row[own]], bests, slot[own], sign)
        # The lines say nothing of cases that do not fit yet: in an empty step, or among too few
        # people. Then any further case calls for a look.
        fits = np.count_nonzero(sizes, axis=1) == self._steps_in_use
        return np.maximum(slack, 0) * fits[row] if not self._terms.controls_per_case[0] else 0 * row

    def _below_lines(
        self,
        frontier: Frontier,
        cases: np.ndarray,
        sizes: np.ndarray,
        row: np.ndarray,
        bests: np.ndarray,
        sign: int,
    ) -> np.ndarray:
        """How far each pair's periods stay below the frontier, as in `lines`."""
        durations, side = self._job.durations, int(sign == HIGH)
        below = np.cumsum(sizes, axis=1)
        spanned = below[:, durations.most :] - below[:, : durations.held - durations.most]
        largest = max(below[:, durations.most - 1].max(), spanned.max(initial=0))
        smallest = sizes.min(initial=np.inf, where=sizes > 0)
        first, last = np.searchsorted(frontier.knots[1:-1], [min(smallest, largest), largest])
        level = np.searchsorted(self._levels, bests, "right") - 1
        slope, height = (one[side, level, first : last + 1].T for one in frontier[1:])
        slope = np.ascontiguousarray(slope, cases.dtype)
        by_age = np.ascontiguousarray(cases.T) * sign
        run, top, cost = np.zeros_like(slope), np.full_like(slope, -np.inf), np.empty_like(slope)
        for own, size in zip(by_age, sizes.T.astype(cases.dtype)[:, row]):
            if durations.starts > 1:
                np.maximum(run, 0, out=run)
            run += own
            run -= np.multiply(slope, size, out=cost)
            np.maximum(top, run, out=top)
        return np.minimum((height - top).min(axis=0), 1e30)

    def _score(
        self, cases: np.ndarray, sizes: np.ndarray, bests: np.ndarray, slot: np.ndarray, sign: int
    ) -> None:
        """Score the periods whose chi-square statistic, a bound on the LLR, passes the best."""
        terms, series = self._terms, self._job.series
        each, bound = [], 0.0
        for one in range(series):
            total: Any = np.broadcast_to(terms.total[one], self._starts.shape)
            if terms.stepwise[one]:
                total = terms.younger[one, self._ends] - terms.younger[one, self._starts]
            controls = terms.controls_per_case[one]
            expected = self._in_periods(sizes[:, one::series]) * terms.rate[one]
            gain = sign * (self._in_periods(cases[:, one::series]) - expected)
            variance = expected * (1 - expected / np.maximum(total, 1e-300))
            variance *= controls / (1 + controls) if controls else 1
            bound = bound + np.maximum(gain, 0) ** 2 / np.maximum(variance, 1e-100)
            each.append((total, controls, expected, gain))
        pair, period = passing = np.nonzero(bound > bests[slot, None])
        llr, inside = np.zeros(len(pair)), np.zeros(len(pair))
        for total, controls, expected, gain in each:
            own = count_llrs(total[period], controls, expected[passing], gain[passing], sign)
            llr += own
            inside += np.where(own > 0, expected[passing] + gain[passing], 0)
        if sign == HIGH:
            llr[inside < self._job.min_cases * (1 - TIE)] = 0
        better = llr > bests[slot[pair]]
        np.maximum.at(bests, slot[pair[better]], llr[better])

    def _in_periods(self, by_age: np.ndarray) -> np.ndarray:
        below = np.zeros((len(by_age), by_age.shape[1] + 1))
        np.cumsum(by_age, axis=1, dtype=np.float64, out=below[:, 1:])
        return below.take(self._ends, axis=1) - below.take(self._starts, axis=1)
