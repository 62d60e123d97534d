"""Circular windows (Kulldorff 1997)."""

from __future__ import annotations

from dataclasses import dataclass

from ...ranking.interface import Ranker, Ranking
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
    ranking: Ranking | None = None

    def shapes(self, ranker: Ranker) -> list[Shape]:
        return [Shape(ranker, 1.0, {})]

    def extent(self, shape: Shape, distance: float) -> dict[str, float]:
        return {"radius": distance}
