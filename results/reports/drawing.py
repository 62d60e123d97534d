"""Geometry for the reports' inline SVG: maps and charts. The templates hold the markup."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...core.ranking.geo_shapes import near_longitude
from ...layers.study import Study

MAP_SIZE = 520
MARGIN = 16
SMALL = 600
"""A cluster of fewer square pixels than this would be hidden by its number."""
CHART = {"width": 640, "height": 210, "left": 46, "right": 620, "top": 22, "bottom": 170}


class MapView:
    """The study's areas, or the surroundings of some, in pixels. Nearby `sites` are in view."""

    def __init__(
        self, study: Study, focus: Sequence[int] = (), size: int = MAP_SIZE, sites: Any = ()
    ) -> None:
        self._study = study
        self._stretch = study.frame.stretch(study.centres) * [1, -1]
        self._middle = study.centres[focus[0] if focus else 0, 0]
        self._shapes = self._flat(study.shapes)
        box = shapely.total_bounds(self._shapes[list(focus)] if focus else self._shapes)
        if len(sites):
            margin, xy = (box[2:] - box[:2]).max() / 2, self._flat(np.array(sites, object))
            xy = shapely.get_coordinates(xy)
            near = xy[((xy >= box[:2] - margin) & (xy <= box[2:] + margin)).all(axis=1)]
            box = shapely.total_bounds([shapely.box(*box), *shapely.points(near)])
        low, span = box[:2], box[2:] - box[:2]
        if focus:
            side = 1.6 * span.max()
            low, span = low + span / 2 - side / 2, np.full(2, side)
        self._scale = (size - 2 * MARGIN) / (span.max() or 1.0)
        self._low = low
        self.width, self.height = np.ceil(span * self._scale + 2 * MARGIN).astype(int).tolist()
        self._pixels = self._in_pixels(self._shapes)
        frame = shapely.box(0, 0, self.width, self.height)
        self._seen = shapely.intersects(shapely.envelope(self._pixels), frame)
        self.points = study.is_points

    def _flat(self, shapes: np.ndarray) -> np.ndarray:
        """The shapes in metres. Longitudes are first brought within 180° of the map's middle."""
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        if self._study.frame.degrees:
            turns = np.round((shapely.bounds(shapes)[:, 0] - self._middle) / 360)
            points[:, 0] -= 360 * turns[owner]
        return np.asarray(shapely.set_coordinates(shapes.copy(), points * self._stretch))

    def _in_pixels(self, shapes: np.ndarray) -> np.ndarray:
        return np.asarray(
            shapely.transform(shapes, lambda xy: (xy - self._low) * self._scale + MARGIN)
        )

    def pixels(self, xy: np.ndarray) -> np.ndarray:
        xy = near_longitude(xy, self._middle) if self._study.frame.degrees else xy
        return np.asarray((xy * self._stretch - self._low) * self._scale + MARGIN)

    def path(self, areas: Sequence[int] | np.ndarray | None = None) -> str:
        """SVG path data for these areas, or all. A point is a small circle."""
        chosen = np.arange(len(self._pixels)) if areas is None else np.asarray(areas, int)
        shapes = self._pixels[chosen[self._seen[chosen]]]
        if self.points:
            spots = np.unique(shapely.get_coordinates(shapes).round(1), axis=0).tolist()
            return "".join(f"M{x - 3:.1f} {y}a3 3 0 1 0 6 0a3 3 0 1 0-6 0" for x, y in spots)
        return self._rings(shapes)

    def outline(self, shape: shapely.Geometry) -> str:
        return self._rings(self._in_pixels(self._flat(np.array([shape]))))

    def _rings(self, shapes: np.ndarray) -> str:
        rings = shapely.get_rings(shapely.get_parts(shapes))
        simple = shapely.simplify(rings, 0.25, preserve_topology=False)
        return "".join(
            "M" + " ".join(map(str, shapely.get_coordinates(ring).round(1).ravel().tolist())) + "Z"
            for ring in self._study.rows.log.each(simple[~shapely.is_empty(simple)])
        )

    def numbers(self, sets: Sequence[Sequence[int]]) -> list[tuple[float, float, str]]:
        """Number these sets from 1. An empty set, or one that finds no room, is left out."""
        labels: list[tuple[float, float, str]] = []
        taken: set[int] = set()
        filled: list[int] = []
        for number, areas in enumerate(sets, 1):
            if not len(areas):
                continue
            overlapping = not taken.isdisjoint(areas)
            spots = self._spots(list(areas), overlapping)
            if not overlapping:
                filled += list(areas)
            elif not self.points:  # A number on a filled cluster would seem to be that one's.
                near = shapely.STRtree(self._pixels[filled]).query(
                    shapely.buffer(shapely.points(spots), 8, quad_segs=1), "intersects"
                )[0]
                spots = spots[np.argsort(np.isin(np.arange(len(spots)), near), kind="stable")]
            taken.update(areas)
            free = ((spots >= [10, 12]) & (spots <= [self.width - 10, self.height])).all(axis=1)
            for x, y, _ in labels:
                free &= (np.abs(spots - [x, y]) >= [20, 15]).any(axis=1)
            if free.any():
                x, y = spots[np.argmax(free)].round(1).tolist()
                labels.append((x, y, str(number)))
        return labels

    def _spots(self, areas: list[int], overlapping: bool) -> np.ndarray:
        """Where the baseline of a set's number may be, the best place first.

        That is inside the set, on its outline if it overlaps a better one, or beside a small one.
        """
        shapes = self._pixels[areas]
        west, north, east, south = shapely.total_bounds(shapes)
        x, y = (west + east) / 2, (north + south) / 2
        beside = np.array([[x, north - 5], [east + 12, y + 5], [west - 12, y + 5], [x, south + 16]])
        if self.points or shapely.area(shapes).sum() < SMALL:
            return beside
        if overlapping:
            whole = shapely.union_all(shapely.make_valid(shapes))
            spots = shapely.get_coordinates(shapely.simplify(whole, 1))
        else:
            spots = shapely.get_coordinates(shapely.point_on_surface(shapes))
        nearest = spots[np.argsort(np.hypot(*(spots - [x, y]).T), kind="stable")]
        own = nearest + np.array([0, 5])
        return np.asarray(own) if overlapping else np.vstack([own, beside])

    def share_of_view(self, areas: Sequence[int]) -> float:
        box = shapely.total_bounds(self._pixels[list(areas)])
        return float((box[2:] - box[:2]).max() / max(self.width, self.height))

    @property
    def scale_bar(self) -> tuple[float, str] | None:
        if not self._study.frame.known or self.width < 100:
            return None
        metres = _round_step(self.width / 6 / self._scale)
        words = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        return round(metres * self._scale, 1), words


def map_views(study: Study, focus: Sequence[int], sites: Any = ()) -> list[MapView]:
    """The whole map, and an enlargement of these areas if they are small on it."""
    whole = MapView(study, sites=sites)
    if focus and 0 < whole.share_of_view(focus) < 0.2:
        return [whole, MapView(study, focus, 260)]
    return [whole]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _tick(value: float, step: float) -> str:
    """The margin has room for five digits, so large steps are in thousands or millions."""
    size, suffix = (1e6, "M") if step >= 5e5 else (1e3, "k") if step >= 2e4 else (1, "")
    return f"{value / size:.12g}{suffix}" if value else "0"


class Axis:
    def __init__(self, low: float, high: float, start: float, end: float, steps: int = 8) -> None:
        self._low, self._span = low, (high - low) or 1.0
        self._start, self._length = start, end - start
        step = _round_step(self._span / steps)
        numbers = range(math.ceil(low / step), math.floor(high / step) + 1)
        self.ticks = [(self.at(n * step), _tick(n * step, step)) for n in numbers]

    def at(self, value: float) -> float:
        return round(float(self._start + (value - self._low) / self._span * self._length), 1)

    def between(self, one: float, other: float) -> float:
        return round(self.at(other) - self.at(one), 1)


def _axes(low: float, high: float, top: float) -> tuple[Axis, Axis]:
    across = Axis(low, high, CHART["left"], CHART["right"])
    return across, Axis(0, top, CHART["bottom"], CHART["top"], 4)


def replicate_chart(maxima: np.ndarray, observed: Sequence[float]) -> dict[str, Any]:
    """A histogram of the replicates' maxima, with the observed statistics marked.

    Each mark has its position, its cluster's place and its label. The statistics that are far
    beyond the replicates share one at the edge.
    """
    high = 1.05 * max(maxima.max(), min(max(observed), 3 * maxima.max() or math.inf)) or 1.0
    whole = not np.any(maxima % 1) and 1 <= high < 40
    edges = (
        np.arange(0.5 if maxima.min() else -0.5, high + 1) if whole else np.linspace(0, high, 51)
    )
    counts = np.histogram(maxima, edges)[0]
    x, y = _axes(min(edges[0], 0), edges[-1], max(counts.max(), 4))
    bars = [
        (x.at(left), y.at(count), x.between(left, right), y.between(count, 0))
        for left, right, count in zip(edges, edges[1:], counts)
        if count
    ]
    far = [place for place, value in enumerate(observed) if value > edges[-1]]
    marks = [
        (x.at(v), place, str(place + 1)) for place, v in enumerate(observed) if place not in far
    ]
    if far:
        numbers = ", ".join(str(place + 1) for place in far)
        marks.insert(0, (x.at(edges[-1]), far[0], f"{numbers} (off the scale) →"))
    return {**CHART, "x": x.ticks, "y": y.ticks, "bars": bars, "marks": marks}


def distribution_chart(values: np.ndarray, *shares: np.ndarray) -> dict[str, Any]:
    """Distributions over the same values, as lines. Many values are gathered into bins."""
    if len(values) > 30:
        edges = np.linspace(values[0], values[-1], 25)
        shares = tuple(np.histogram(values, edges, weights=share)[0] for share in shares)
        values = (edges[1:] + edges[:-1]) / 2
    x, y = _axes(values[0], values[-1], max(share.max() for share in shares))
    lines = [" ".join(f"{x.at(v)},{y.at(p)}" for v, p in zip(values, share)) for share in shares]
    return {**CHART, "x": x.ticks, "y": y.ticks, "lines": lines}


def survival_chart(curves: Sequence[tuple[np.ndarray, np.ndarray]]) -> dict[str, Any]:
    """Survival curves, each drawn as far as its last time. Drops within one pixel become one."""
    x, y = _axes(0, max(times[-1] for times, _ in curves), 1)
    lines = []
    for times, shares in curves:
        lowest = {round(x.at(time)): y.at(share) for time, share in zip(times, shares)}
        steps = "".join(f"H{across}V{down}" for across, down in lowest.items())
        lines.append(f"M{x.at(0)} {y.at(1)}{steps}")
    return {**CHART, "x": x.ticks, "y": y.ticks, "lines": lines}
