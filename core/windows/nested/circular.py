"""Circular windows (Kulldorff 1997)."""

from dataclasses import dataclass

import numpy as np

from ... import sphere
from ...areas import Areas, points_of
from .nested_family import Shape
from .nested_search import Nested


@dataclass(frozen=True)
class Circular(Nested):
    """Around each centre, the nearest 1, 2, ... areas within the limits.

    `max_share` is a percentage of the model's sizes, and `min_cases` applies to high clusters.
    `secondary` is 'centres' (only each centre's best window, as in SaTScan) or 'remaining' (the
    best window that avoids the areas taken, as in FleXScan). With `min_risk`, a high cluster of
    counts needs at least that relative risk, and a low one at most its inverse.
    """

    min_risk: float = 1.0

    def shapes(self, areas: Areas) -> tuple[np.ndarray, list[Shape]]:
        points = points_of(areas)
        return points, [Shape(np.eye(points.shape[1]), 1.0, {})]

    def extent(self, areas: Areas, shape: Shape, distance: float) -> dict[str, float]:
        return {"radius": sphere.arc_of(distance) if areas.degrees else distance}
