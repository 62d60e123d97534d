"""From lines to a graph: where the lines connect, and where places join them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..errors import require
from ..run import Run
from .geo_shapes import GeoShape
from .segments import Feet, Segments, firsts_of, in_space, lengths, on_the_map
from .ways import graph_of

MOST_BRIDGES = 5_000_000
MOST_SAMPLES = 2000
"""About the most points along a site's outline that join the lines, besides its vertices."""


class Polylines(NamedTuple):
    """The vertices `xy` of all paths in turn, the `path` of each, and the `line` of each path.

    A line has one cost, and may be drawn as several paths.
    """

    xy: np.ndarray
    path: np.ndarray
    line: np.ndarray


def as_keys(xy: np.ndarray) -> np.ndarray:
    """Points as complex numbers, which numpy can sort and search."""
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


class Wiring:
    """The lines as segments between numbered vertices, in an order that their rows do not decide.

    `rates` are the segments' costs for a unit of length. `bridges` lead from the end of a line to
    the nearest point of each other line within the tolerance.
    """

    def __init__(
        self,
        lines: Polylines,
        costs: np.ndarray | None,
        tolerance: float | None,
        degrees: bool,
        run: Run,
    ) -> None:
        distinct, vertex = np.unique(as_keys(lines.xy), return_inverse=True)
        self.degrees = degrees
        self.points = points = in_space(np.column_stack([distinct.real, distinct.imag]), degrees)
        starts = np.flatnonzero((lines.path[1:] == lines.path[:-1]) & (vertex[1:] != vertex[:-1]))
        require(len(starts), "The network has no line of any length. Check its lines.")
        pairs = np.sort(np.column_stack([vertex[starts], vertex[starts + 1]]), axis=1)
        path, rates = lines.path[starts], np.ones(len(starts))
        if costs is not None:
            line, own = lines.line[path], lengths(points[pairs[:, 0]], points[pairs[:, 1]])
            rates = costs[line] / np.maximum(np.bincount(line, own)[line], 1e-30)
        run.check()
        keys = pairs[:, 0] * len(points) + pairs[:, 1]
        order = np.lexsort([rates, keys])
        first = firsts_of(keys[order])  # Of lines that run over each other, the cheapest counts.
        self.pairs, self.rates = pairs[order[first]], rates[order[first]]
        row_starts = np.append(np.flatnonzero(first), len(order))
        paths = sparse.csr_matrix((np.ones(len(order), bool), path[order], row_starts))
        self.segments = Segments(points[self.pairs[:, 0]], points[self.pairs[:, 1]])
        if tolerance is None:
            tolerance = 1e-6 * float(np.median(self.segments.lengths))
        self.tolerance = tolerance
        self.bridges = self._bridges(lines, vertex, paths, run)

    def _bridges(
        self, lines: Polylines, vertex: np.ndarray, paths: sparse.csr_matrix, run: Run
    ) -> Feet:
        """`paths` marks the paths that run over each segment."""
        first, segments = firsts_of(lines.path), self.segments
        ends = np.unique(vertex[first | np.roll(first, -1)])
        parts, count = [], 0
        for end, segment in segments.candidates(self.points[ends], self.tolerance, run):
            own = ends[end]
            others = (self.pairs[segment, 0] != own) & (self.pairs[segment, 1] != own)
            feet = segments.feet(self.points, own[others], segment[others])
            parts.append(feet.take(feet.gap <= self.tolerance + segments.rounding))
            require(
                (count := count + len(parts[-1].gap)) <= MOST_BRIDGES,
                f"A tolerance of {self.tolerance:,.10g} would connect the lines in over "
                f"{MOST_BRIDGES:,} places. Lower it (TOLERANCE) to the width of the gaps.",
            )
        feet = Feet.joined(parts)
        if count:
            row, path = paths[feet.segment].nonzero()
            feet = feet.take(row)
            keys = feet.point * len(lines.line) + path
            order = np.lexsort([feet.segment, feet.gap, keys])
            order = order[firsts_of(keys[order])]
            feet = feet.take(order[~np.isin(keys[order], vertex * len(lines.line) + lines.path)])
        return feet

    def entrances(self, shape: GeoShape, joins: np.ndarray, run: Run) -> np.ndarray:
        """The points of a site from which a shortest way may start.

        They are its vertices, its crossings with the lines, its nearest points to the vertices and
        the areas' `joins` beside it, those of them that it covers, and points all along it.
        """
        if all(len(path) == 1 for path in shape.paths):
            return in_space(np.concatenate(shape.paths), self.degrees)
        outline, lines = shape.segments(lambda xy: in_space(xy, self.degrees)), self.segments
        spacing = max(lines.spacing / 4, outline.lengths.sum() / MOST_SAMPLES)
        samples, piece_of = outline.samples(spacing)
        found = [outline.starts, outline.ends, samples]
        beside = [joins]
        reach = lines.nearest(samples, run).gap.min() + spacing
        for sample, segment in lines.candidates(samples, reach, run):
            found.append(outline.crossings(lines, piece_of[sample], segment))
            beside.append(self.points[np.unique(self.pairs[segment])])
        feet = outline.nearest(np.concatenate(beside), run)
        feet = feet.take(feet.gap <= reach)
        found.append(outline.at(feet.segment, feet.share))
        for points in (self.points, joins) if shape.polygons else ():
            found.append(points[shape.covers(on_the_map(points), self.degrees)])
        return np.concatenate(found)


class Joined:
    """The graph of the lines, cut wherever a bridge or one of the distinct `places` meets them.

    Attributes:
        points: The position of each node.
        pieces, costs: The two nodes and the cost of each stretch of line and each bridge.
        nodes: Each place's own node. It has one link, so no way passes through a place.
        joins, gaps: The node at which each place joins the lines, and how far away that is.
    """

    def __init__(self, wiring: Wiring, places: np.ndarray, run: Run) -> None:
        feet, bridges = wiring.segments.nearest(places, run, wiring.rates), wiring.bridges
        points, pairs, rates, met = _cut(wiring, Feet.joined([feet, bridges]))
        run.check()
        self.joins, self.gaps = met[: len(places)], feet.gap
        self.pieces = np.vstack([pairs, np.column_stack([bridges.point, met[len(places) :]])])
        rates = np.append(rates, wiring.rates[bridges.segment])
        self.costs = rates * lengths(points[self.pieces[:, 0]], points[self.pieces[:, 1]])
        self.points, self.nodes = np.vstack([points, places]), len(points) + np.arange(len(places))
        self.approaches = np.where(feet.gap > wiring.segments.rounding, feet.gap, 0.0)
        self.approaches *= wiring.rates[feet.segment]
        self.graph = graph_of(
            len(self.points),
            np.append(self.pieces[:, 0], self.nodes),
            np.append(self.pieces[:, 1], self.joins),
            np.append(self.costs, self.approaches),
        )
        self.rounding = 4 * wiring.segments.rounding * float(np.median(wiring.rates))


def _cut(wiring: Wiring, feet: Feet) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """All nodes, the pairs and rates of the pieces between them, and the node at each foot."""
    segments, pairs = wiring.segments, wiring.pairs
    whole = segments.lengths[feet.segment]
    along = feet.share * whole
    met = pairs[feet.segment, (feet.share > 0.5).astype(np.int64)]
    inner = np.flatnonzero(np.minimum(along, whole - along) > segments.rounding)
    inner = inner[np.lexsort([along[inner], feet.segment[inner]])]
    new = firsts_of(feet.segment[inner]) | (np.diff(along[inner], prepend=0) > segments.rounding)
    met[inner] = len(wiring.points) + np.cumsum(new) - 1
    segment, nodes = feet.segment[inner[new]], met[inner[new]]
    points = np.vstack([wiring.points, segments.at(segment, feet.share[inner[new]])])
    # A segment now ends at its first cut, and each cut starts a piece to the next.
    first, shortened = firsts_of(segment), pairs.copy()
    shortened[segment[first], 1] = nodes[first]
    added = np.column_stack([nodes, np.where(np.roll(first, -1), pairs[segment, 1], nodes + 1)])
    rates = np.append(wiring.rates, wiring.rates[segment])
    return points, np.vstack([shortened, added]), rates, met
