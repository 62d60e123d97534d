"""What every method returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True, eq=False)
class Cluster:
    """A set of areas that stands out, as a `Result` lists it.

    Args:
        areas: The positions of its areas, in rising order.
        direction: 'high' or 'low'. It is 'mixed' under the multinomial model.
        llr: Its log likelihood ratio.
        statistic: What was ranked and tested. It is mostly the LLR, with any penalty for shape.
        p_value: It allows for the whole search. Under `Storey` it is the q-value. Without
            replicates it is NaN.
        significant: Whether the p-value is at most the run's `alpha`.
        figures: What the model and the window report, under the names of the CLUSTERS fields.
        centre: The position of the area at the window's centre, if it has one.
        period: The first and the last step of a cluster in space and time.

    Example:
        >>> result = scan(Areas(range(4), [0] * 4), Poisson([30, 2, 3, 1], [100] * 4), Circular())
        >>> result.clusters[0].areas, result.clusters[0].figures["expected"]
        ((0,), 9.0)
    """

    areas: tuple[int, ...]
    direction: str
    llr: float
    statistic: float
    p_value: float
    significant: bool
    figures: Mapping[str, float]
    centre: int | None = None
    period: tuple[int, int] | None = None


class Joint(NamedTuple):
    """How many of the best clusters describe the map best, and one p-value for them together."""

    clusters: int
    p_value: float


class GiniRow(NamedTuple):
    """The clusters that a reporting limit, in percent, would give."""

    limit: float
    clusters: int
    coefficient: float
    chosen: bool


@dataclass(frozen=True, eq=False)
class Result:
    """What `scan` and `two_stage` return.

    Args:
        clusters: The most likely cluster, then the other significant ones, in rank order.
        area_figures: Arrays with a figure for each area, under the names of the OUTPUT fields.
        replicates: Each replicate's largest statistic.
        warnings: What to know before relying on the result, in sentences.
        fitted: Whether p-values come from a Gumbel curve. Under `Automatic` only the smallest do.
        joint: The number of `clusters` and the `p_value` of the joint test, if it was asked for.
        gini: With Gini reporting, a row for each limit on the size that was tried.
        stopped: Whether `Automatic` ended the test early, since no cluster is near significance.
        extra_variation: For Poisson and permutation counts, the fitted spread of the true rates, as
            a share of their mean. It is 0 if they vary no more than chance allows.

    Example:
        >>> result = scan(Areas(range(4), [0] * 4), Poisson([30, 2, 3, 1], [100] * 4), Circular())
        >>> len(result.clusters), len(result.replicates), result.warnings
        (1, 999, ())
    """

    clusters: tuple[Cluster, ...]
    area_figures: Mapping[str, np.ndarray]
    replicates: np.ndarray = field(default_factory=lambda: np.empty(0))
    warnings: tuple[str, ...] = ()
    fitted: bool = False
    joint: Joint | None = None
    gini: tuple[GiniRow, ...] = ()
    stopped: bool = False
    extra_variation: float | None = None
