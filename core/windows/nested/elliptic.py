"""Elliptic windows (Kulldorff, Huang, Pickle and Duczmal 2006)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import require
from ...ranking.interface import Ranker, Ranking
from .nested_family import Shape
from .nested_search import Nested

ANGLES_OF_RATIO = {1.0: 1, 1.5: 4, 2.0: 6, 3.0: 9, 4.0: 12, 5.0: 15}


@dataclass(frozen=True)
class Elliptic(Nested):
    """Circles and ellipses, up to five times as long as they are wide, at several angles.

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
        ranking: A `ranking.interface.Ranking` that gives other centres or distances. By
            default each area is a centre, and distance is straight.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Elliptic(penalty=1), MonteCarlo(99)).clusters[0].areas
        (0, 1)
    """

    penalty: float = 0.5
    min_risk: float = 1.0
    ranking: Ranking | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.penalty <= 100, "The penalty must be from 0 (none) to 100. 1 is strong.")

    def shapes(self, ranker: Ranker) -> list[Shape]:
        shapes = []
        for ratio, angles in ANGLES_OF_RATIO.items():
            weight = (4 * ratio / (1 + ratio) ** 2) ** self.penalty
            for step in range(angles):
                cos, sin = math.cos(math.pi * step / angles), math.sin(math.pi * step / angles)
                matrix = np.array([[cos / ratio, -sin], [sin / ratio, cos]])
                figures = {"shape": ratio, "angle": 180 * step / angles}
                shapes.append(Shape(ranker.stretched(matrix), weight, figures))
        return shapes

    def extent(self, shape: Shape, distance: float) -> dict[str, float]:
        major = distance * shape.figures["shape"]
        return {"semi_major": major, "semi_minor": distance, **shape.figures}
