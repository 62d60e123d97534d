"""What follows from a joined network: its neighbouring places, and the lines near a centre."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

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


class Mesh(NamedTuple):
    """A network as it is drawn. Its methods give stretches of line, each as its two ends.

    `pieces` are the pairs of nodes that lie on its lines, and `costs` are theirs. `nodes` has each
    area's node in the `graph`, and `entrances` has the nodes of each site.
    """

    graph: sparse.csr_matrix
    points: np.ndarray
    pieces: np.ndarray
    costs: np.ndarray
    nodes: np.ndarray
    entrances: Sequence[np.ndarray] = ()

    def distances(self, starts: np.ndarray, limit: float = np.inf) -> np.ndarray:
        return np.asarray(dijkstra(self.graph, indices=starts, limit=limit, min_only=True))

    def within_reach(self, starts: np.ndarray, reach: float) -> np.ndarray:
        """The lines within `reach` of some nodes. The last may end part of the way along."""
        slack, pairs = 1e-9 * reach, self.pieces
        left = (reach - self.distances(starts, reach + slack))[pairs]
        whole = np.isfinite(left).all(axis=1) & (left.sum(axis=1) >= self.costs - slack)
        found = [self.points[pairs[whole]]]
        for end in (0, 1):
            some = ~whole & (left[:, end] > slack)
            near, far = self.points[pairs[some, end]], self.points[pairs[some, 1 - end]]
            shares = np.minimum(left[some, end] / self.costs[some], 1)
            found.append(np.stack([near, between(near, far, shares)], axis=1))
        return np.concatenate(found)

    def ways_to(self, start: int, ends: np.ndarray) -> np.ndarray:
        """The lines that the shortest ways from one node to some others run along."""
        before = dijkstra(self.graph, indices=start, return_predecessors=True)[1]
        passed = np.full(len(before), -1)
        for node in ends.tolist():
            while passed[node] < 0 <= before[node]:
                passed[node], node = before[node], before[node]
        one, other = self.pieces.T
        return np.asarray(self.points[self.pieces[(passed[one] == other) | (passed[other] == one)]])
