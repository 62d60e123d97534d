"""Whether clusters would differ if areas at equal distances entered a window one at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..areas import Areas, points_of
from ..result import Cluster

NUDGE = 1e-7
"""How far an area is moved, as a share of the map's width. That parts equal distances, and hardly
ever changes the order of others."""
SAMPLED = 500
SMALL_MAP = 1000


def first_changed(
    areas: Areas,
    clusters: Sequence[Cluster],
    rescan: Callable[[Areas], Sequence[Cluster]],
    same_rule: bool,
) -> int | None:
    """The rank of the first cluster that some order of equally distant areas changes, if any.

    Each area is nudged one way and then the opposite way, which tries both orders of every pair.
    Areas at one point stay together. `rescan` finds the clusters of such a map. Unless it does so
    by the `same_rule` as gave `clusters`, it is first run on the map as it is.
    """
    if not (clusters and _has_ties(areas, clusters)):
        return None
    clusters = clusters if same_rule else rescan(areas)
    xy = np.column_stack([areas.x, areas.y])
    points, point_of = np.unique(xy, axis=0, return_inverse=True)
    random, changed = np.random.default_rng(0), []
    for _ in range(2 if len(areas) <= SMALL_MAP else 1):
        shift = random.normal(0, NUDGE * np.ptp(xy, axis=0).max(), points.shape)[point_of.ravel()]
        for x, y in ((xy + shift).T, (xy - shift).T):
            others = rescan(
                Areas(x, y.clip(-90, 90) if areas.degrees else y, areas.ids, areas.degrees)
            )
            changed += [
                rank
                for rank, (own, other) in enumerate(zip(clusters, others), 1)
                if not math.isclose(own.statistic, other.statistic, rel_tol=1e-7)
            ]
    return min(changed, default=None)


def _has_ties(areas: Areas, clusters: Sequence[Cluster]) -> bool:
    """On a large map, only some centres are looked at: first those in the clusters."""
    every = points_of(areas)
    points = np.unique(every, axis=0)
    members = [area for one in clusters for area in one.areas][:SAMPLED]
    for centre in (*every[members], *points[:: len(points) // SAMPLED + 1]):
        distances = np.sort(np.linalg.norm(points - centre, axis=1))
        if (np.diff(distances) <= 1e-11 * distances[1:]).any():
            return True
    return False
