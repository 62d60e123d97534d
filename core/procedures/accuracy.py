"""The bivariate power distribution, its summaries, and their confidence intervals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..inference.significance import Z95


@dataclass(frozen=True, eq=False)
class Power:
    """How often, and how exactly, `simulate_power` found the hot spot.

    Args:
        trials: The number of simulated data sets.
        true_areas: The number of areas in the hot spot.
        counts: In `counts[l, s]` trials, the most likely cluster was significant and had l areas,
            of which s were in the hot spot.
        detected: For each area, the share of trials in which it was in such a cluster.
        warnings: What to know before relying on the result, in sentences.
        fitted: Whether trials were judged by a Gumbel curve, and not by their rank.
        extra_variation: The mean spread of the true rates, as it was fitted to the first trials.

    Example:
        >>> found = Power(10, 2, {(2, 2): 6, (1, 1): 2}, detected=np.array([0.8, 0.6, 0.0]))
        >>> found.power, found.exact_power, found.sensitivity
        (0.8, 0.6, 0.7)
    """

    trials: int
    true_areas: int
    counts: Mapping[tuple[int, int], int]
    detected: np.ndarray
    warnings: tuple[str, ...] = ()
    fitted: bool = False
    extra_variation: float = 0.0

    @property
    def power(self) -> float:
        return sum(self.counts.values()) / self.trials

    @property
    def exact_power(self) -> float:
        return self.counts.get((self.true_areas, self.true_areas), 0) / self.trials

    @property
    def sensitivity(self) -> float:
        hit, _, missed = self._areas()
        return hit / (hit + missed)

    @property
    def ppv(self) -> float:
        """The positive predictive value, which is NaN if no trial was significant."""
        hit, wrong, _ = self._areas()
        return hit / (hit + wrong) if hit + wrong else math.nan

    @property
    def error_rate(self) -> float:
        hit, wrong, missed = self._areas()
        return (wrong + missed) / (hit + wrong + missed)

    def cost(self, ratio: float = 1.0) -> float:
        """The mean number of wrong areas, plus `ratio` times that of missed ones."""
        _, wrong, missed = self._areas()
        return (ratio * missed + wrong) / self.trials

    def _areas(self) -> tuple[int, int, int]:
        """True positives, false positives and false negatives, over all trials."""
        hit = sum(hits * count for (_, hits), count in self.counts.items())
        named = sum(length * count for (length, _), count in self.counts.items())
        return hit, named - hit, self.true_areas * self.trials - hit


def wilson(count: int, of: int) -> tuple[float, float]:
    """Wilson's 95% interval for a share."""
    middle = count + Z95**2 / 2
    half = Z95 * math.sqrt(count * (of - count) / of + Z95**2 / 4)
    return max((middle - half) / (of + Z95**2), 0.0), min((middle + half) / (of + Z95**2), 1.0)


def intervals(power: Power, cost_ratio: float) -> dict[str, tuple[float, float]]:
    """95% intervals. The areas of one trial are not independent, so the trial is the unit."""
    significant, true = sum(power.counts.values()), power.true_areas
    length, hits = np.array([*power.counts, (0, 0)], float).T
    trials = np.array([*power.counts.values(), power.trials - significant])

    def of_ratio(above: np.ndarray, below: np.ndarray, most: float = 1.0) -> tuple[float, float]:
        if not (total := trials @ below):
            return math.nan, math.nan
        value = trials @ above / total
        half = Z95 * math.sqrt(trials @ (above - value * below) ** 2) / total
        return max(value - half, 0.0), min(value + half, most)

    wrong, missed, ones = length - hits, true - hits, np.ones(len(trials))
    return {
        "power": wilson(significant, power.trials),
        "exact_power": wilson(power.counts.get((true, true), 0), power.trials),
        "sensitivity": of_ratio(hits, true * ones),
        "ppv": of_ratio(hits, length),
        "error_rate": of_ratio(wrong + missed, wrong + true),
        "cost": of_ratio(cost_ratio * missed + wrong, ones, math.inf),
    }
