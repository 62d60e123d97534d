"""Points at 0, 0, where geocoders put the addresses that they cannot find."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

LEAST_OTHERS = 3
TIMES_SPACING = 5


def at_null_island(shapes: np.ndarray, degrees: bool) -> np.ndarray:
    """Which shapes are points at 0, 0 that lie far from all others. A grid may well start there."""
    zero = (shapely.bounds(shapes) == 0).all(axis=1)
    if not zero.any():
        return zero
    others = np.unique(shapely.get_coordinates(shapely.centroid(shapes[~zero])), axis=0)
    if len(others) < LEAST_OTHERS:
        return np.zeros_like(zero)
    spacing = np.quantile(cKDTree(others).query(others, 2)[0][:, 1], 0.9)
    # In degrees the place is at sea, so a map of the whole world may surround it.
    extent = 0 if degrees else np.ptp(others, axis=0).max() / 2
    return zero & (np.hypot(*others.T).min() > max(TIMES_SPACING * spacing, extent))
