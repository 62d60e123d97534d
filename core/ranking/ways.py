"""Shortest ways on a graph, as a ranking. The graph's links can be travelled in both directions."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ..areas import Areas
from ..run import Run
from .by_rows import RowRanker
from .dissection import Tangled, all_pairs
from .interface import SITE, Ranker, Ranking
from .segments import firsts_of

MOST_TABULATED = 25_000_000
"""Up to this many distances are found once and kept. More are found whenever they are needed."""
MOST_FOR_DIJKSTRA = 2_000_000
"""Dijkstra's algorithm fills the table if that visits at most so many nodes, or has few starts."""
FEW_STARTS = 40


def graph_of(
    count: int, one: np.ndarray, other: np.ndarray, costs: np.ndarray
) -> sparse.csr_matrix:
    """A symmetric graph with the cheapest link of each pair. A stored 0 is a link of no cost."""
    one, other = one.astype(np.int64), other.astype(np.int64)
    keys = np.append(one * count + other, other * count + one)
    order = np.flatnonzero(np.tile(one != other, 2))
    order = order[np.argsort(keys[order])]
    starts = np.flatnonzero(firsts_of(keys[order]))
    least = np.minimum.reduceat(np.tile(costs, 2)[order], starts) if len(starts) else costs[:0]
    rows, columns = np.divmod(keys[order[starts]], count)
    row_starts = np.append(0, np.cumsum(np.bincount(rows, minlength=count)))
    parts = least.astype(np.float64), columns.astype(np.int32), row_starts.astype(np.int32)
    return sparse.csr_matrix(parts, shape=(count, count))


def parts_of(count: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each node, the number of the connected part that these links put it in."""
    links = sparse.csr_matrix((np.ones(len(one), bool), (one, other)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def thinned(graph: sparse.csr_matrix, kept: np.ndarray) -> tuple[sparse.csr_matrix, np.ndarray]:
    """A graph with the same distances among the `kept` nodes, and the nodes that it still has.

    A run of nodes without a fork becomes one link, or goes if it is a dead end.
    """
    nodes = np.arange(graph.shape[0])
    while (passing := (np.diff(graph.indptr) <= 2) & ~np.isin(nodes, kept)).mean() > 0.1:
        links = sparse.triu(graph).tocoo()
        one, other, count = links.row, links.col, len(nodes)
        inner, touching = passing[one] & passing[other], passing[one] | passing[other]
        run_of = parts_of(count, one[inner], other[inner])[np.where(passing[one], one, other)]
        totals = np.bincount(run_of[touching], links.data[touching], count)
        exits = np.flatnonzero(touching & ~inner)
        exits = exits[np.bincount(run_of[exits], minlength=count)[run_of[exits]] == 2]
        exits = exits[np.argsort(run_of[exits], kind="stable")]
        forks, number = np.where(passing[one], other, one)[exits], np.cumsum(~passing) - 1
        nodes = nodes[~passing]
        graph = graph_of(
            len(nodes),
            number[np.append(one[~touching], forks[::2])],
            number[np.append(other[~touching], forks[1::2])],
            np.append(links.data[~touching], totals[run_of[exits[::2]]]),
        )
    return graph, nodes


class Ways:
    """The distances from some origins to some distinct nodes, the `targets`.

    An origin is a set of nodes, and a way may start from any of them. `points` are the positions
    of all nodes, if they have any, which make many origins much quicker.
    """

    def __init__(
        self,
        graph: sparse.csr_matrix,
        origins: Sequence[np.ndarray],
        targets: np.ndarray,
        points: np.ndarray | None,
        run: Run,
    ) -> None:
        self._graph, nodes = thinned(graph, np.concatenate([targets, *origins]))
        self._origins = [nodes.searchsorted(own) for own in origins]
        self._targets = nodes.searchsorted(targets)
        self._limits: dict[int, float] = {}
        self.table: np.ndarray | None = None
        if len(origins) * len(targets) <= MOST_TABULATED:
            self.table = self._tabulated(None if points is None else points[nodes], run)

    def _tabulated(self, points: np.ndarray | None, run: Run) -> np.ndarray:
        starts = np.concatenate(self._origins)
        places, visits = np.union1d(starts, self._targets), len(starts) * self._graph.shape[0]
        many = len(starts) == len(self._origins) > FEW_STARTS and visits > MOST_FOR_DIJKSTRA
        if many and points is not None and len(places) ** 2 <= MOST_TABULATED:
            with contextlib.suppress(Tangled):
                table = all_pairs(self._graph, points, places, run)
                return table[
                    np.ix_(places.searchsorted(starts), places.searchsorted(self._targets))
                ]
        table = np.empty((len(self._origins), len(self._targets)))
        for origin in range(len(table)):
            run.check()
            table[origin] = self._from(origin)[self._targets]
            run.share_of_call = origin / len(table)
        return table

    def _from(self, origin: int, limit: float = np.inf) -> np.ndarray:
        starts = self._origins[origin]
        return np.asarray(dijkstra(self._graph, indices=starts, limit=limit, min_only=True))

    def apart(self, origin: int, other: int) -> float:
        return float(self._from(origin)[self._origins[other]].min())

    @cached_property
    def _parts(self) -> np.ndarray:
        return np.asarray(connected_components(self._graph, directed=False)[1])

    def row(self, origin: int, targets: np.ndarray, count: int, run: Run) -> np.ndarray:
        """The distances to the targets of these numbers, or at least to the `count` nearest."""
        if self.table is not None:
            return np.asarray(self.table[origin, targets])
        nodes = self._targets[targets]
        reachable = np.isin(self._parts[nodes], self._parts[self._origins[origin]]).sum()
        needed = min(count, reachable)
        # A search is first cut off a little beyond the distance that the last one needed.
        limit = self._limits.get(count) or np.inf
        while np.isfinite(row := self._from(origin, limit)[nodes]).sum() < needed:
            run.check()
            limit *= 2
        if needed == count:
            self._limits[count] = 1.3 * np.partition(row, count - 1)[count - 1]
        run.check()
        return np.asarray(row)


class WayRanker(RowRanker):
    """`targets` has each area's number among those of the ways. The origins are either the
    targets themselves, or a number of `sites`."""

    def __init__(
        self, ways: Ways, targets: np.ndarray, run: Run, sites: int = 0, rounding: float = 0.0
    ) -> None:
        self._ways, self._targets, self._run = ways, targets, run
        self._origins = np.arange(sites) if sites else targets
        self.n_areas, self.rounding = len(targets), rounding
        self.centres = np.full(sites, SITE) if sites else np.arange(len(targets))

    def distances(self, centres: np.ndarray, count: int) -> np.ndarray:
        origins = self._origins[centres].tolist()
        return np.array([self._ways.row(one, self._targets, count, self._run) for one in origins])

    def apart(self, centre: int, other: int) -> float:
        return self._ways.apart(self._origins[centre], self._origins[other])


class Linked(Ranking):
    """Distances along links between the areas themselves. Area i is node i of the `graph`."""

    def __init__(self, graph: sparse.csr_matrix, points: np.ndarray | None = None) -> None:
        self.graph, self._points = graph, points
        self._ways: Ways | None = None

    def ranker(self, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
        nodes = np.arange(len(areas))
        if self._ways is None:
            origins = list(nodes[:, None])
            self._ways = run.call(lambda: Ways(self.graph, origins, nodes, self._points, run))
        return WayRanker(self._ways, order, run, 0, 1e-15 * self.graph.data.max(initial=0))
