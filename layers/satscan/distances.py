"""Where SaTScan measures a window in another way than we do."""

import numpy as np
from scipy.spatial import cKDTree

from ...core import Areas, sphere
from ...core.areas import points_of
from ...host.log import Log

EARTH_KM = 6367.0
"""The Earth's radius in SaTScan, which measures a window by chords through this sphere."""
NEAREST = 8
BERNOULLI_SHARE = (
    "With several Bernoulli data sets, the largest share (MaxSpatialSizeInPopulationAtRisk) is of "
    "the expected cases here, and of the people in SaTScan. A cluster at that limit can differ."
)


def metres_of(kilometres: float) -> float:
    """The radius of ours that takes in the same places as this limit of SaTScan's."""
    return sphere.arc_of(kilometres * sphere.RADIUS / EARTH_KM)


def kilometres_of(metres: float) -> float:
    return sphere.chord_of(metres) * EARTH_KM / sphere.RADIUS


def warn_of_a_grid(areas: Areas, log: Log) -> None:
    points = np.unique(points_of(areas), axis=0)
    if len(points) < 3:
        return
    sample = points[:: len(points) // 500 + 1]
    distances = cKDTree(points).query(sample, min(NEAREST, len(points)))[0]
    tied = np.isclose(distances[:, 1:], distances[:, :-1], rtol=1e-9, atol=0)
    if tied.any(axis=1).mean() > 0.5:
        log.warn(
            "Many locations are equally far from a centre, as on a grid. They enter a window "
            "together here, and one at a time in SaTScan, so its clusters can differ at the edge."
        )
