"""Circular windows (Kulldorff 1997)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...ranking.interface import Ranker, Ranking
from .nested_family import Shape
from .nested_search import Nested


@dataclass(frozen=True)
class Circular(Nested):
    """Circles: around each centre, the nearest 1, 2, ... areas within the limits.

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
        min_risk: The least relative risk of a high cluster of counts. A low cluster may have
            at most its inverse.
        ranking: A `Network` to measure along, or `Sites` to centre the windows on. By default
            each area is a centre, and distance is straight.
        max_risk: The greatest relative risk of a low cluster, in place of the inverse of
            `min_risk`. 1 is no limit.
        min_low_cases: The fewest cases in a low cluster.
        other_sizes: A second population of each area, which only limits the windows.
        max_other_share: The largest window, as a percentage of `other_sizes`.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Circular(max_radius=2)).clusters[0].figures["radius"]
        1.0
    """

    min_risk: float = 1.0
    ranking: Ranking | None = None
    max_risk: float | None = None
    min_low_cases: float = 0
    other_sizes: Any = field(default=None, compare=False)
    max_other_share: float = 50.0

    def shapes(self, ranker: Ranker) -> list[Shape]:
        return [Shape(ranker, 1.0, {})]

    def extent(self, shape: Shape, distance: float) -> dict[str, float]:
        return {"radius": distance}
