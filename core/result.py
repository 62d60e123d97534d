"""What every method returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True, eq=False)
class Cluster:
    """Some areas that stand out.

    `p_value` allows for the whole search; under Storey's correction it is the q-value.
    `figures` holds what the model and the window add, under the names of the CLUSTERS fields.
    `period` is the first and the last step of a cluster in space and time.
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
    """Clusters in rank order, each area's own figures, and each replicate's largest statistic.

    `fitted` is true if the p-values were read off a Gumbel curve. `joint` and `gini` are
    there if they were asked for, and so is `border_f` among the areas' figures.
    """

    clusters: tuple[Cluster, ...]
    area_figures: Mapping[str, np.ndarray]
    replicates: np.ndarray = field(default_factory=lambda: np.empty(0))
    warnings: tuple[str, ...] = ()
    fitted: bool = False
    joint: Joint | None = None
    gini: tuple[GiniRow, ...] = ()
