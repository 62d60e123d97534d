"""One test for several clusters (Takahashi and Shimadzu 2018)."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from ..draws import Draws
from ..inference.significance import MonteCarlo, rank_p
from ..models.model import TIE
from ..models.poisson import Poisson
from ..result import Joint
from ..run import Run
from ..windows.family import Search, in_batches

PATIENCE = 3
"""The search for the best number of clusters ends once this many more have not helped."""


class Criterion:
    """One data set's C(K) = -2 log L + (3K + 1) ln n, as its clusters get rates of their own."""

    def __init__(self, cases: np.ndarray, expected: np.ndarray) -> None:
        self._cases, self._expected = cases, expected
        self._rest = np.array([cases.sum(), expected.sum()])
        self._log_n = math.log(len(cases))
        cells = special.xlogy(cases, expected) - expected - special.gammaln(cases + 1)
        self._without = -2 * float(cells.sum()) + self._log_n
        self._inside = 0.0
        self.tried = self.count = 0
        # exp((C(0) - C(K)) / C(0)) at the best K. The exponential leaves 0 to mean no cluster.
        self.score = 0.0

    def add(self, members: np.ndarray) -> bool:
        """Take the next cluster. Returns whether to try another."""
        sums = self._cases[members].sum(), self._expected[members].sum()
        self._rest -= sums
        self._inside += _own_rate(*sums)
        self.tried += 1
        gain = 2 * (self._inside + _own_rate(*self._rest)) - 3 * self.tried * self._log_n
        score = math.exp(gain / self._without)
        if score > self.score * (1 + TIE):
            self.score, self.count = score, self.tried
        return self.tried - self.count < PATIENCE


def _own_rate(cases: float, expected: float) -> float:
    return cases * math.log(cases / expected) if cases > 0 and expected > 0 else 0.0


def joint_test(search: Search, model: Poisson, test: MonteCarlo, run: Run) -> Joint:
    observed = Criterion(model.cases, model.expected)
    with run.part(0, 0):
        ranked = search.clusters(model)
        run.call(lambda: all(observed.add(window.members) for window in ranked))
    if not observed.count:
        return Joint(0, 1.0)
    null = model.null()

    def scores(data: np.ndarray) -> list[float]:
        with run.part(0, 0):
            own = run.call(lambda: [Criterion(cases[:, 0], null.expected) for cases in data])
        search.best_clusters(null, data, lambda number, found: own[number].add(found[-1]), run)
        return [criterion.score for criterion in own]

    draws = Draws(null.draw, test.replicates, test.seed)
    by_chance = np.concatenate([scores(data) for data in in_batches(draws, len(model.cases), run)])
    return Joint(observed.count, rank_p(observed.score, by_chance))
