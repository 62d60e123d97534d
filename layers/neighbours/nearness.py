"""Whether links join areas that are near each other, as links made for this map would."""

import numpy as np
from scipy.spatial import cKDTree

MOST_SCATTER = 0.4
LEAST_EXCESS = 0.25
"""On a small map, true links can exceed the nearest pairs by this much in mean log length."""


def length(points: np.ndarray, pairs: np.ndarray) -> float:
    """The links' mean logarithm of length."""
    pairs = pairs[(pairs >= 0).all(axis=1)]
    return _mean_log(points, np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1))


def _mean_log(points: np.ndarray, lengths: np.ndarray) -> float:
    least = 1e-4 * np.ptp(points, axis=0).max() or 1.0
    return float(np.log(lengths + least).mean()) if len(lengths) else 0.0


def look_scattered(points: np.ndarray, pairs: np.ndarray) -> bool:
    """Whether the links are so much longer than the nearest pairs that they look random."""
    pairs = pairs[(pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
    pairs = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0)
    if len(pairs) < 20:
        return False
    links = np.bincount(pairs[:, 0], minlength=len(points))
    most = min(int(links.max()), 50)
    distances = cKDTree(points).query(points, np.arange(2, most + 2))[0]
    nearest = _mean_log(points, distances[np.arange(most) < links[:, None]])
    drawn = np.random.default_rng(0).integers(0, len(points), (20_000, 2))
    at_random = length(points, drawn[drawn[:, 0] != drawn[:, 1]])
    excess = length(points, pairs) - nearest
    return links.max() == most and excess > max(LEAST_EXCESS, MOST_SCATTER * (at_random - nearest))
