"""The shortest ways between all pairs of many places on a large network.

Dijkstra's algorithm would cross the whole network once for each place. Nested dissection (George
1973) halves the map again and again, and then removes the nodes, from those inside the smallest
regions to those on the longest cuts. Removing a node links each two of its neighbours by the way
through it, so no distance changes. At last only the places are left, each linked to all others.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..jit import interpreted_as
from ..run import Run

SMALLEST_REGION = 64
MOST_ON_A_BORDER = 4000
"""A region with more nodes on its cut and its border would take too much memory."""


class Tangled(Exception):
    """So many links cross a cut that this method does not pay, as they would for airlines."""


def all_pairs(
    graph: sparse.csr_matrix, points: np.ndarray, places: np.ndarray, run: Run
) -> np.ndarray:
    """The distances between the distinct nodes `places` of a symmetric graph."""
    links, count = sparse.triu(graph).tocoo(), len(points)
    levels = max(0, int(np.ceil(np.log2(count / SMALLEST_REGION))))
    region = _regions(points, links.row, links.col, levels, run)
    # Nodes are numbered in the order of their removal. A copy of each place comes last, and stays.
    number = np.argsort(np.argsort(-region, kind="stable"))
    ends = np.append(np.cumsum(np.bincount(region, minlength=2 << levels)[::-1])[::-1], 0)
    one = np.append(number[links.row], number[places])
    other = np.append(number[links.col], count + np.arange(len(places)))
    order = np.argsort(np.minimum(one, other), kind="stable")
    low, high = np.minimum(one, other)[order], np.maximum(one, other)[order]
    costs, link_ends = np.append(links.data, np.zeros(len(places)))[order], low.searchsorted(ends)
    remove, merge = run.engine.entry(remove_nodes), run.engine.entry(merge_into)
    cells = 1_000_000 if run.engine.compiles else 32_000

    def reduced(own: int, depth: int) -> tuple[np.ndarray, np.ndarray]:
        """What is left of a region: its border and places, and an upper triangle of their links."""
        halves = [reduced(2 * own + half, depth + 1) for half in range(2 * (depth < levels))]
        cut, some = np.arange(ends[own + 1], ends[own]), slice(link_ends[own + 1], link_ends[own])
        nodes = np.unique(np.concatenate([cut, high[some], *(half[0] for half in halves)]))
        if nodes.searchsorted(count) > MOST_ON_A_BORDER:
            raise Tangled
        table = np.full((len(nodes), len(nodes)), np.inf)
        table[nodes.searchsorted(low[some]), nodes.searchsorted(high[some])] = costs[some]
        while halves:
            left, part = halves.pop()
            merge(table, nodes.searchsorted(left), part)
        step = max(1, cells // (len(nodes) + 1))
        for start in range(0, len(nodes), step):
            run.check()
            remove(table, len(cut), start, min(start + step, len(nodes)))
        run.share_of_call += 0.5**depth / (levels + 1)
        return nodes[len(cut) :], table

    table = reduced(1, 0)[1][-len(places) :, -len(places) :]
    for place in range(len(places)):
        table[place:, place] = table[place, place:]
    np.fill_diagonal(table, 0)
    return table


def _regions(
    points: np.ndarray, one: np.ndarray, other: np.ndarray, levels: int, run: Run
) -> np.ndarray:
    """The region with which each node is removed. 1 is the whole, and r has halves 2r and 2r + 1.

    A node on the cut between two halves belongs to their whole, so that no link joins the halves.
    """
    count, size = len(points), -(-len(points) >> levels)
    nodes = np.linspace(0, count - 1, size << levels).round().astype(np.int64)  # Some come twice.
    for depth in range(levels):
        run.check()
        nodes = nodes.reshape(1 << depth, -1)
        axes = points.T[:, nodes]
        widest = axes[axes.var(axis=2).argmax(axis=0), np.arange(len(nodes))]
        nodes = np.take_along_axis(nodes, widest.argpartition(nodes.shape[1] // 2), axis=1)
    smallest = np.empty(count, np.int64)
    smallest[nodes.ravel()] = (1 << levels) + np.arange(nodes.size) // size
    region = smallest.copy()
    crossing = smallest[one] != smallest[other]
    one, other = one[crossing], other[crossing]
    for shift in reversed(range(levels)):
        first, second = smallest[one] >> shift, smallest[other] >> shift
        cut = np.where(first < second, one, other)[first != second]
        region[cut] = smallest[cut] >> (shift + 1)
        free = (region[one] == smallest[one]) & (region[other] == smallest[other])
        one, other = one[free], other[free]
    return region


def _numpy_merge(table: Any, places: Any, part: Any) -> None:
    skipped, cells = len(part) - len(places), np.ix_(places, places)
    table[cells] = np.minimum(table[cells], part[skipped:, skipped:])


@interpreted_as(_numpy_merge)
def merge_into(table: Any, places: Any, part: Any) -> None:
    """Take in the links among the last nodes of `part`, which have these `places` in `table`."""
    skipped = len(part) - len(places)
    for one in range(len(places)):
        row, given = table[places[one]], part[skipped + one]
        for other in range(one + 1, len(places)):
            row[places[other]] = min(row[places[other]], given[skipped + other])


def _numpy_remove(table: Any, count: int, start: int, stop: int) -> None:
    for node in range(min(count, stop - 1)):
        first = max(start, node + 1)
        rows, ways = table[first:stop, first:], table[node, first:]
        np.minimum(rows, ways[: stop - first, None] + ways, out=rows)


@interpreted_as(_numpy_remove)
def remove_nodes(table: Any, count: int, start: int, stop: int) -> None:
    """Give the rows from `start` to `stop` the ways through the first `count` nodes.

    Only the upper triangle is used. The rows before `start` must have been done.
    """
    for one in range(start, stop):
        row = table[one, one:]
        for node in range(min(count, one)):
            ways = table[node, one:]
            to_node = ways[0]
            if to_node < np.inf:
                for other in range(len(row)):
                    through = to_node + ways[other]
                    row[other] = through if through < row[other] else row[other]
