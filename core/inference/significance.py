"""How a cluster's statistic becomes a p-value that allows for the whole search."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Callable, cast

import numpy as np

from ..analysis import DEFAULT_SEED
from ..draws import Draws
from ..errors import is_whole, require
from ..models.model import TIE, Model, Tested
from ..run import Run
from ..windows.family import Search
from .qvalues import q_values

Z95 = 1.959963984540054
"""A 95% confidence interval reaches this many standard errors to each side."""

Best = Callable[[], float]
"""Finds the statistic of the most likely cluster, for a test that needs it beforehand."""


@dataclass(frozen=True, eq=False)
class Significance:
    """The p-value of any statistic.

    It is `fitted` if it comes from a curve and not from ranks, and `stopped` if the test ended
    before its last replicate. It is `limited` if more replicates are the only way to a smaller
    p-value. Unless it is `tested`, every p-value is NaN.
    """

    p_value: Callable[[float], float]
    replicates: np.ndarray = field(default_factory=lambda: np.empty(0))
    figures: dict[str, float] = field(default_factory=dict)
    fitted: bool = False
    warnings: tuple[str, ...] = ()
    stopped: bool = False
    limited: bool = True
    tested: bool = True


class Inference(ABC):
    @abstractmethod
    def significance(
        self, search: Search, model: Model, run: Run, best: Best | None = None
    ) -> Significance: ...

    def share_of_work(self, search: Search) -> float:
        """The part of the progress bar that `significance` takes."""
        return 0.95


@dataclass(frozen=True)
class MonteCarlo(Inference):
    """Ranks a statistic among the maxima of random data sets without a cluster (Dwass 1957).

    Args:
        replicates: The number of data sets, from 9 to 99,999. The least p-value is 1 / (this + 1).
            With 0 the clusters are found but not tested, and their p-values are NaN.
        seed: A whole number from 0. The same seed gives the same p-values.

    Example:
        >>> model = Poisson([30, 2, 3, 1], [100] * 4)
        >>> scan(Areas(range(4), [0] * 4), model, Circular(), MonteCarlo(99)).clusters[0].p_value
        0.01
    """

    replicates: int = 999
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        require(
            is_whole(self.replicates, 9, 99_999) or is_whole(self.replicates, 0, 0),
            "Replicates (REPLICATES) must be from 9 to 99,999, or 0 for clusters without p-values.",
        )
        require(is_whole(self.seed, 0), "The seed must be a whole number from 0.")

    def significance(
        self, search: Search, model: Model, run: Run, best: Best | None = None
    ) -> Significance:
        if not self.replicates:
            return Significance(lambda _: math.nan, tested=False)
        null = model.null()
        return self.against(search.maxima(null, Draws(null.draw, self.replicates, self.seed)))

    def against(self, maxima: np.ndarray) -> Significance:
        return Significance(lambda statistic: rank_p(statistic, maxima), maxima)

    def critical(self, maxima: np.ndarray, alpha: float) -> float:
        """A statistic is significant exactly if it is above this."""
        require(len(maxima), "Without replicates nothing is significant. Use 9 or more.")
        allowed = np.count_nonzero(np.arange(1, len(maxima) + 2) / (len(maxima) + 1) <= alpha)
        return float(np.concatenate([[np.inf], np.sort(maxima)[::-1], [0]])[allowed] / (1 - TIE))

    def share_of_work(self, search: Search) -> float:
        sets = self.replicates and max(self.replicates, search.sets_at_once)
        return sets / (sets + search.observed_cost)


def reaching(statistic: float, maxima: np.ndarray) -> np.ndarray:
    """Whether each replicate's maximum is at least this, whatever order they were summed in."""
    return np.asarray(maxima >= statistic * (1 - TIE))


def rank_p(statistic: float, maxima: np.ndarray) -> float:
    return (1 + int(np.count_nonzero(reaching(statistic, maxima)))) / (1 + len(maxima))


@dataclass(frozen=True)
class Bonferroni(Inference):
    """Multiplies a window's own p-value by the number of distinct windows.

    It needs the model `DensityRatio`, and circles or ellipses. It takes no arguments.

    Example:
        >>> model = DensityRatio.from_counts([30, 10, 12, 9], [100] * 4)
        >>> scan(Areas(range(4), [0] * 4), model, Circular(), Bonferroni()).clusters[0].significant
        True
    """

    def significance(
        self, search: Search, model: Model, run: Run, best: Best | None = None
    ) -> Significance:
        raw_p = cast(Tested, model).raw_p
        windows = len(search.all_statistics(model))

        def corrected(statistic: float) -> float:
            return min(1.0, windows * float(raw_p(np.array(statistic))))

        return Significance(corrected, figures={"n_windows": windows})


@dataclass(frozen=True)
class Storey(Inference):
    """Gives a window's q-value among all distinct windows (Storey and Tibshirani 2003).

    It needs the model `DensityRatio`, and circles or ellipses. It takes no arguments.

    Example:
        >>> model = DensityRatio.from_counts([30, 10, 12, 9], [100] * 4)
        >>> scan(Areas(range(4), [0] * 4), model, Circular(), Storey()).clusters[0].significant
        True
    """

    def significance(
        self, search: Search, model: Model, run: Run, best: Best | None = None
    ) -> Significance:
        raw_p = cast(Tested, model).raw_p
        of_windows = search.all_statistics(model)

        def rank() -> tuple[np.ndarray, np.ndarray]:
            statistics = np.sort(of_windows)
            return statistics, q_values(raw_p(statistics[::-1]))[::-1]

        with run.part(1, 1):
            statistics, q = run.call(rank)

        def corrected(statistic: float) -> float:
            return float(
                q[min(int(np.searchsorted(statistics, statistic * (1 - TIE))), len(q) - 1)]
            )

        return Significance(corrected, figures={"n_windows": len(of_windows)})
