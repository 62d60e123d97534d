"""Straight segments on a plane, or arcs of great circles, and their nearest points to others.

Points have two coordinates on a plane. On the sphere they have three, as `sphere.to_space` gives.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .. import sphere
from ..models.model import TIE
from ..run import Run

PAIRS_AT_ONCE = 200_000


def in_space(xy: np.ndarray, degrees: bool) -> np.ndarray:
    return sphere.to_space(xy[:, 0], xy[:, 1]) if degrees else xy


def on_the_map(points: np.ndarray) -> np.ndarray:
    """The reverse of `in_space`."""
    if points.shape[1] == 2:
        return points
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def _dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("...i,...i", one, other))


def lengths(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    offsets = ends - starts
    straight = np.sqrt(_dot(offsets, offsets))
    if starts.shape[-1] == 2:
        return np.asarray(straight)
    return np.asarray(2 * sphere.RADIUS * np.arcsin(np.minimum(straight / (2 * sphere.RADIUS), 1)))


def between(starts: np.ndarray, ends: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The points that lie these shares of the way along."""
    points = starts + shares[:, None] * (ends - starts)
    if points.shape[1] == 3:
        points *= sphere.RADIUS / np.sqrt(_dot(points, points))[:, None]
    return np.asarray(points)


def firsts_of(keys: np.ndarray) -> np.ndarray:
    """Marks the first of each run of equal keys."""
    return np.append(True, keys[1:] != keys[:-1])[: len(keys)]


class Feet(NamedTuple):
    """In each row, the point of a `segment` that is nearest to the given `point` of that number.

    It lies `share` of the way along the segment, and `gap` away from the given point.
    """

    point: np.ndarray
    segment: np.ndarray
    share: np.ndarray
    gap: np.ndarray

    def take(self, rows: np.ndarray) -> Feet:
        return Feet(*(column[rows] for column in self))

    @staticmethod
    def joined(parts: list[Feet]) -> Feet:
        return Feet(*map(np.concatenate, zip(*parts)))


class Segments:
    """A segment may have no length, and then it is a point."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray) -> None:
        self.starts, self.ends, self.lengths = starts, ends, lengths(starts, ends)
        self.spacing = 1.5 * float(self.lengths.mean())
        self.rounding = 1e-14 * float(max(np.abs(starts).max(), np.abs(ends).max()))

    def at(self, segment: np.ndarray, share: np.ndarray) -> np.ndarray:
        return between(self.starts[segment], self.ends[segment], share)

    def samples(self, spacing: float) -> tuple[np.ndarray, np.ndarray]:
        """The middles of equal pieces that are at most this long, and the segment of each."""
        counts = np.maximum(np.ceil(self.lengths / (spacing or 1.0)), 1).astype(np.int64)
        segment = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        return self.at(segment, (place + 0.5) / counts[segment]), segment

    @cached_property
    def _index(self) -> tuple[cKDTree, np.ndarray]:
        points, segment = self.samples(self.spacing)
        return cKDTree(points, balanced_tree=False, compact_nodes=False), segment

    def candidates(
        self, points: np.ndarray, reach: np.ndarray | float, run: Run
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Pairs of a point and a segment, some at a time. They include all that are in reach."""
        tree, segment_of = self._index
        # Every point of a segment is within half the spacing of one of its samples.
        radii = np.broadcast_to(reach + 0.55 * self.spacing + self.rounding, len(points))
        start, step = 0, 16
        while start < len(points):
            run.check()
            some = slice(start, start + step)
            found = tree.query_ball_point(points[some], radii[some], return_sorted=False)
            counts = np.fromiter(map(len, found), np.int64, len(found))
            samples = np.fromiter(itertools.chain.from_iterable(found), np.int64, counts.sum())
            yield start + np.repeat(np.arange(len(found)), counts), segment_of[samples]
            start += step
            step = int(
                np.clip(step * PAIRS_AT_ONCE // (len(samples) + 1), 1, min(4 * step, 10_000))
            )

    def feet(self, points: np.ndarray, point: np.ndarray, segment: np.ndarray) -> Feet:
        given, starts, ends = points[point], self.starts[segment], self.ends[segment]
        along = ends - starts
        squares = np.maximum(_dot(along, along), np.finfo(float).tiny)
        share = np.clip(_dot(given - starts, along) / squares, 0, 1)
        for _ in range(3 if points.shape[1] == 3 else 0):
            # A chord runs below its arc, so the point is lowered to the chord's depth.
            foot = starts + share[:, None] * along
            lowered = given * (_dot(foot, foot) / np.maximum(_dot(foot, given), 1.0))[:, None]
            share = np.clip(_dot(lowered - starts, along) / squares, 0, 1)
        return Feet(point, segment, share, lengths(given, between(starts, ends, share)))

    def nearest(self, points: np.ndarray, run: Run, prices: np.ndarray | None = None) -> Feet:
        """A row for each point. Of equally near segments it has the cheapest, then the first."""
        parts = []
        for point, segment in self.candidates(points, self._index[0].query(points)[0], run):
            feet = self.feet(points, point, segment)
            least = np.minimum.reduceat(feet.gap, np.flatnonzero(firsts_of(point)))
            feet = feet.take(feet.gap <= least[point - point[0]] * (1 + TIE) + self.rounding)
            price = feet.segment if prices is None else prices[feet.segment]
            feet = feet.take(np.lexsort([feet.segment, price, feet.point]))
            parts.append(feet.take(firsts_of(feet.point)))
        return Feet.joined(parts)

    def least_gap(self, points: np.ndarray, run: Run) -> float:
        """How near the nearest of the points comes to any segment."""
        to_samples = self._index[0].query(points)[0]
        return float(
            self.nearest(points[to_samples <= to_samples.min() + self.spacing], run).gap.min()
        )

    def crossings(self, other: Segments, own: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        """Where our segments `own` cross the endless lines through the other's, pair by pair."""
        origins = other.starts[theirs]
        along = other.ends[theirs] - origins
        across = np.cross(origins, along) if along.shape[1] == 3 else along[:, ::-1] * [1, -1]
        first, last = (_dot(ends[own] - origins, across) for ends in (self.starts, self.ends))
        crosses = first * last < 0
        return self.at(own[crosses], first[crosses] / (first - last)[crosses])
