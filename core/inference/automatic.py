"""SaTScan's default p-value: few replicates for a weak cluster, and a curve for a strong one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..draws import Draws
from ..errors import InputError, is_whole, require
from ..models.model import Model
from ..run import Run
from ..windows.family import Search
from .gumbel import Gumbel
from .significance import Best, MonteCarlo, Significance, rank_p, reaching

FEWEST_FOR_A_RANK = 9
"""A cluster that fewer replicates reach gets a Gumbel p-value."""


@dataclass(frozen=True)
class Automatic(MonteCarlo):
    """Stops early if the most likely cluster is weak, and fits a Gumbel curve if it is strong.

    It stops once `stop_after` replicates have reached that cluster's statistic, and p is then
    their share of the replicates made (Besag and Clifford 1991). A cluster that fewer than 9
    replicates reach gets the p-value of `Gumbel`, and any other that of `MonteCarlo`.

    Args:
        replicates: The most random data sets to make, from 9 to 99,999.
        seed: A whole number from 0. The same seed gives the same p-values, on any threads.
        stop_after: How many replicates must reach the most likely cluster to end the test.
        ranks_only: Whether to fit no curve, as in SaTScan's sequential Monte Carlo test.
        any_curve: Whether to use a curve that does not fit, as in `Gumbel`.

    Example:
        >>> areas, model = Areas(range(9), [0] * 9), Poisson([22] + [20] * 8, [100] * 9)
        >>> len(scan(areas, model, Circular(), Automatic()).replicates) < 60
        True
    """

    stop_after: int = 50
    ranks_only: bool = False
    any_curve: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(is_whole(self.stop_after, 1), "`stop_after` must be a whole number from 1.")

    def significance(
        self, search: Search, model: Model, run: Run, best: Best | None = None
    ) -> Significance:
        if not self.replicates:
            return super().significance(search, model, run)
        if best is None:
            raise InputError(
                "Automatic p-values stop by the most likely cluster of one data set, and here one "
                "set of replicates serves many. Use ranks or Gumbel p-values."
            )
        before = search.observed_cost / (search.observed_cost + self.replicates)
        with run.part(0, before):
            statistic = best()
        with run.part(before, 1):
            maxima = self._maxima(search, model.null(), statistic, run)
        if np.count_nonzero(reaching(statistic, maxima)) < self.stop_after:
            return self.against(maxima, statistic)
        return Significance(
            lambda own: max(np.count_nonzero(reaching(own, maxima)), self.stop_after) / len(maxima),
            maxima,
            stopped=True,
            limited=False,
        )

    def _maxima(self, search: Search, null: Model, statistic: float, run: Run) -> np.ndarray:
        """The replicates in their order, up to the one that ends the test. They are searched in
        batches, and any after that one are dropped, so the size of a batch changes nothing."""
        maxima: np.ndarray = np.empty(0)
        reached: np.ndarray = np.empty(0, np.int64)
        while (made := len(maxima)) < self.replicates and len(reached) < self.stop_after:
            count = min(self._next_batch(made, len(reached), search), self.replicates - made)
            with run.part(made / self.replicates, (made + count) / self.replicates):
                more = search.maxima(null, Draws(null.draw, count, self.seed, first=made))
            maxima = np.concatenate([maxima, more])
            reached = np.flatnonzero(reaching(statistic, maxima))
        if len(reached) < self.stop_after:
            return maxima
        return maxima[: reached[self.stop_after - 1] + 1]

    def _next_batch(self, made: int, reached: int, search: Search) -> int:
        """About as many as are still needed, at the rate so far."""
        needed = (self.stop_after - reached) * (made + 2) / (reached + 1)
        return math.ceil(needed / search.sets_at_once) * search.sets_at_once

    def against(self, maxima: np.ndarray, best: float = math.inf) -> Significance:
        """For a test that did not stop. `best` is the statistic of the most likely cluster."""

        def is_rare(statistic: float) -> bool:
            return bool(np.count_nonzero(reaching(statistic, maxima)) < FEWEST_FOR_A_RANK)

        if self.ranks_only or not is_rare(best):
            return replace(super().against(maxima), limited=self.ranks_only)
        tail = Gumbel(any_curve=self.any_curve).against(maxima)
        return replace(
            tail, p_value=lambda own: tail.p_value(own) if is_rare(own) else rank_p(own, maxima)
        )
