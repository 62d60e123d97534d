"""Power's trials under a scan that allows for extra variation, and so fits φ to each trial."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from ..draws import Draws, Held
from ..inference.significance import MonteCarlo, Significance
from ..models.poisson import Poisson
from ..run import Run
from ..variation.cell_counts import CellCounts
from ..variation.dispersion import dispersion_of
from ..variation.weighted_areas import WeightedAreas
from ..windows.family import Search, Window

VARIANCE_RATIO = 1.05
"""Trials share their φ, and so their replicates, if the variance of a typical case's area differs
by less than this factor."""
FITTED_TRIALS = 64


def dispersions(null: Poisson, data: np.ndarray) -> list[float]:
    return [dispersion_of(CellCounts(Poisson(cases[:, 0], null.sizes))) for cases in data]


def typical_spread(null: Poisson, draws: Draws, run: Run) -> float:
    """The mean √φ of the first trials."""

    def fit(block: range) -> list[float]:
        return dispersions(null, draws.block(block))

    first = [block for block in draws.blocks() if block.start < FITTED_TRIALS]
    return float(np.sqrt(np.concatenate(run.map(fit, first))).mean())


class Judge:
    """Finds the trials' significant most likely clusters. `tests` has the outcome of each set of
    replicates that it drew, by the rounded φ."""

    def __init__(
        self, search: Search, null: Poisson, test: MonteCarlo, alpha: float, run: Run
    ) -> None:
        self._search, self._null, self._run = search, null, run
        self._test, self._alpha = test, alpha
        self.tests: dict[float, Significance] = {}

    def plainly(self, draws: Draws) -> list[Window | None]:
        return self._winners(0.0, self._null, draws)

    def allowing(self, draws: Draws) -> list[Window | None]:
        run, plain = self._run, Poisson(self._null.expected, self._null.sizes)
        with run.part(0, 0.1):
            data = np.concatenate(run.map(draws.block, draws.blocks()))
        with run.part(0.1, 0.2):
            fits = run.map(lambda some: dispersions(plain, data[some]), draws.blocks())
        alike, typical = defaultdict(list), np.sum(plain.expected**2) / plain.total
        for trial, dispersion in enumerate(np.concatenate(fits).tolist()):
            level = round(math.log(1 + dispersion * typical, VARIANCE_RATIO))
            alike[(VARIANCE_RATIO**level - 1) / typical].append(trial)
        found = []
        for number, (dispersion, trials) in enumerate(alike.items()):
            model, own = self._null, data[trials]
            if dispersion:
                model = weighted = WeightedAreas(plain, dispersion).null()
                own = weighted.weighted(own[:, :, 0])
            with run.part(0.2, 1), run.part(number / len(alike), (number + 1) / len(alike)):
                found += self._winners(dispersion, model, Held(own))
        return found

    def _winners(self, dispersion: float, model: Poisson, draws: Draws) -> list[Window | None]:
        share = 0.0
        if dispersion not in self.tests:
            share = self._test.replicates / (self._test.replicates + draws.count)
            with self._run.part(0, share):
                self.tests[dispersion] = self._test.significance(self._search, model, self._run)
        floor = self._test.critical(self.tests[dispersion].replicates, self._alpha)
        with self._run.part(share, 1):
            return self._search.winners(model, draws, floor) if floor < math.inf else []
