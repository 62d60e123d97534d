"""What follows from a joined network: its neighbouring places, and the lines near a centre."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..errors import require
from .junctions import Joined
from .segments import between
from .ways import parts_of

MOST_AROUND = 8
"""Up to this many places around the same forks are all neighbours of each other."""
MOST_NEXT = 20_000_000


def next_along(joined: Joined, joins: np.ndarray) -> np.ndarray:
    """The pairs of positions in `joins` whose places are next to each other.

    They are if one can go from one to the other without passing a third. In a mesh of streets that
    holds for almost any two. So where more than `MOST_AROUND` places surround the same forks, each
    is given the lines that are nearest to it, and is next to those whose lines touch its own.
    """
    count, (one, other) = len(joined.points), joined.pieces.T
    stops = np.unique(joins)
    nearest = dijkstra(joined.graph, indices=stops, min_only=True, return_predecessors=True)[2]
    nearest[stops] = stops
    meet = (nearest[one] >= 0) & (nearest[one] != nearest[other])
    touching = _marks(nearest[one[meet]], nearest[other[meet]], count, count)

    is_stop = np.isin(np.arange(count), stops)
    free, edge = ~is_stop[one] & ~is_stop[other], is_stop[one] != is_stop[other]
    part = parts_of(count, one[free], other[free])
    stop, inner = np.where(is_stop[one], [one, other], [other, one])[:, edge]
    around = _marks(part[inner], stop, count, count)
    around = around[np.diff(around.indptr) <= MOST_AROUND]

    linked = touching + touching.T + around.T @ around + _marks(stops, stops, count, count)
    sharing = np.bincount(joins, minlength=count).astype(float)
    require(
        sharing @ (linked @ sharing) <= 2 * MOST_NEXT,
        f"So many places join the network at the same points that they would have over "
        f"{MOST_NEXT:,} links. Use a network that reaches them, or merge the places.",
    )
    at = _marks(np.arange(len(joins)), joins, len(joins), count)
    pairs = np.column_stack(sparse.triu(at @ linked @ at.T, 1).nonzero()).astype(np.int64)
    return np.asarray(pairs[np.lexsort(pairs.T[::-1])])


def _marks(rows: np.ndarray, columns: np.ndarray, *shape: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(rows), bool), (rows, columns)), shape=shape)


def within_reach(
    graph: sparse.csr_matrix,
    points: np.ndarray,
    pieces: tuple[np.ndarray, np.ndarray],
    starts: np.ndarray,
    reach: float,
) -> np.ndarray:
    """The stretches within `reach` of the nodes `starts`, each as its two ends.

    `pieces` are the pairs of nodes that may be drawn, and their costs.
    """
    (pairs, costs), limit = pieces, reach * (1 + 1e-9)
    left = (reach - dijkstra(graph, indices=starts, limit=limit, min_only=True))[pairs]
    whole = np.isfinite(left).all(axis=1) & (left.sum(axis=1) >= costs - 1e-9 * reach)
    found = [points[pairs[whole]]]
    for end in (0, 1):
        some = ~whole & (left[:, end] > 1e-9 * reach)
        near, far = points[pairs[some, end]], points[pairs[some, 1 - end]]
        shares = np.minimum(left[some, end] / costs[some], 1)
        found.append(np.stack([near, between(near, far, shares)], axis=1))
    return np.concatenate(found)


def ways_to(joined: Joined, start: int, ends: np.ndarray) -> np.ndarray:
    """The stretches of the shortest ways from one node to some others, each as its two ends."""
    before = dijkstra(joined.graph, indices=start, return_predecessors=True)[1]
    passed: dict[int, int] = {}
    for node in ends.tolist():
        while node not in passed and before[node] >= 0:
            passed[node] = int(before[node])
            node = passed[node]
    return np.asarray(joined.points[np.array([*passed.items()], np.int64).reshape(-1, 2)])
