"""Elliptic windows (Kulldorff, Huang, Pickle and Duczmal 2006)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...errors import is_whole, require
from ...ranking.interface import Ranker, Ranking
from .nested_family import Shape
from .nested_search import Nested

ANGLES_OF_RATIO = {1.0: 1, 1.5: 4, 2.0: 6, 3.0: 9, 4.0: 12, 5.0: 15}
USUAL_ELLIPSES = tuple(ANGLES_OF_RATIO.items())[1:]
MOST_RATIO, MOST_ANGLES = 1000, 1000


@dataclass(frozen=True)
class Elliptic(Nested):
    """Circles and ellipses at several angles, by default up to five times as long as wide.

    Args:
        max_share: The largest window, as a percentage of the population, expected cases or
            observations.
        max_areas: The most areas in a window, or None for no limit.
        max_radius: How far an area may be from the centre, or None for no limit. It is in the
            units of the coordinates, or in metres if these are degrees.
        min_cases: The fewest cases in a high cluster.
        secondary: The candidates for further clusters: 'centres' (each centre's best window, as
            in SaTScan) or 'remaining' (all windows, as in FleXScan).
        restrict_alpha: If set, a window holds only areas whose own mid-p is below this level.
        penalty: How strongly long ellipses are handicapped. With an axis ratio of s, the
            statistic is multiplied by (4s/(1+s)²) to this power. 0 is no penalty.
        min_risk: The least relative risk of a high cluster of counts. A low cluster may have
            at most its inverse.
        ranking: `Sites` to centre the windows on. By default each area is a centre.
        max_risk: The greatest relative risk of a low cluster, in place of the inverse of
            `min_risk`. 1 is no limit.
        min_low_cases: The fewest cases in a low cluster.
        other_sizes: A second population of each area, which only limits the windows.
        max_other_share: The largest window, as a percentage of `other_sizes`.
        max_semi_minor: The longest semi-minor axis, in the units of `max_radius`, or None for no
            limit. A long ellipse may reach farther.
        ellipses: Pairs of an axis ratio and its number of angles. Circles are always tried too.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Elliptic(penalty=1), MonteCarlo(99)).clusters[0].areas
        (0, 1)
    """

    penalty: float = 0.5
    min_risk: float = 1.0
    ranking: Ranking | None = None
    max_risk: float | None = None
    min_low_cases: float = 0
    other_sizes: Any = field(default=None, compare=False)
    max_other_share: float = 50.0
    max_semi_minor: float | None = None
    ellipses: Sequence[tuple[float, int]] = USUAL_ELLIPSES

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.penalty <= 100, "The penalty must be from 0 (none) to 100. 1 is strong.")
        require(
            self.max_semi_minor is None or self.max_semi_minor > 0,
            "The longest semi-minor axis must be above 0. Leave it unset for no limit.",
        )
        require(
            all(1 <= ratio <= MOST_RATIO and is_whole(n, 1) for ratio, n in self.ellipses)
            and sum(angles for _, angles in self.ellipses) <= MOST_ANGLES,
            f"Each ellipse needs an axis ratio from 1 to {MOST_RATIO:,} and a whole number of "
            f"angles from 1. There may be {MOST_ANGLES:,} angles in all.",
        )

    def admitted(self, ranker: Ranker, near: np.ndarray, distances: np.ndarray) -> Any:
        counts = super().admitted(ranker, near, distances)
        if self.max_semi_minor is None:
            return counts
        within = distances <= ranker.widened(self.max_semi_minor)
        return np.minimum(counts, np.count_nonzero(within, axis=1))

    def shapes(self, ranker: Ranker) -> list[Shape]:
        shapes = []
        for ratio, angles in ((1.0, 1), *self.ellipses):
            weight = (4 * ratio / (1 + ratio) ** 2) ** self.penalty
            for step in range(angles):
                cos, sin = math.cos(math.pi * step / angles), math.sin(math.pi * step / angles)
                matrix = np.array([[cos / ratio, -sin], [sin / ratio, cos]])
                figures = {"shape": float(ratio), "angle": 180 * step / angles}
                shapes.append(Shape(ranker.stretched(matrix), weight, figures))
        return shapes

    def extent(self, shape: Shape, distance: float) -> dict[str, float]:
        major = distance * shape.figures["shape"]
        return {"semi_major": major, "semi_minor": distance, **shape.figures}
