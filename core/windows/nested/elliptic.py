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
    """As `Circular`, for ellipses with axis ratios s up to 5, whose statistic is multiplied by
    (4s/(1+s)²) ** penalty."""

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
