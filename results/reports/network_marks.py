"""The network, the sites and the windows along lines, as SVG for the report's map."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...layers.satscan.shown import Shown
from ..findings import Findings
from ..map.backdrop import MOST_NAMED
from ..map.reaches import placed, shown_shape, shown_sites
from .drawing import MapView

MOST_STROKES = 20_000
"""A network with more segments in view is drawn coarser, to keep the report small."""


class NetworkMarks:
    def __init__(self, findings: Findings) -> None:
        geography, study = findings.geography, getattr(findings.study, "scanned", findings.study)
        self._segments = np.empty((0, 2, 2))
        if (mesh := geography.mesh) is not None and len(mesh.pieces):
            self._segments = placed(study, mesh.points[mesh.pieces])
            if isinstance(findings.study, Shown):
                lines = shapely.multilinestrings(shapely.linestrings(self._segments))
                self._segments = _segments_of(shown_shape(findings, lines))
        self.has_network = bool(len(self._segments))
        self._names = geography.site_names
        self._sites = shown_sites(findings)
        self.site_title = self._names[0] if len(self._names) == 1 else "Site"
        """A single site is named in the legend, where its name hides nothing."""
        self.has_sites = not all(shape.is_empty for shape in self._sites)

    def network(self, view: MapView) -> str:
        return _strokes(view, self._segments)

    def lines(self, view: MapView, shape: shapely.Geometry) -> str:
        return _strokes(view, _segments_of(shape))

    def sites(self, view: MapView) -> list[dict[str, Any]]:
        """Each site in view, with the path of its outline, its points, and where to name it."""
        found = []
        for name, shape in zip(self._names, self._sites):
            parts = shapely.get_parts(shape)
            points = view.pixels(shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0]))
            corners = view.pixels(shapely.get_coordinates(shape))
            corners = corners[((corners >= 0) & (corners <= [view.width, view.height])).all(axis=1)]
            label = None
            if len(corners) and 1 < len(self._names) <= MOST_NAMED:
                x, y = corners[corners[:, 1].argmax()].round(1).tolist()
                anchor = "start" if x < 50 else "end" if x > view.width - 50 else "middle"
                label = name, x, min(y + 18, view.height), anchor
            outline = self.lines(view, shape)
            found.append({"outline": outline, "points": points.round(1).tolist(), "label": label})
        return found


def _segments_of(shape: shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shape)
    paths = np.append(parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts))
    xy, path = shapely.get_coordinates(paths, return_index=True)
    return np.stack([xy[:-1], xy[1:]], axis=1)[path[:-1] == path[1:]]


def _strokes(view: MapView, segments: np.ndarray) -> str:
    """Ends are rounded to a grid, which merges short segments and keeps them connected."""
    ends = view.pixels(segments.reshape(-1, 2)).reshape(-1, 2, 2)
    seen = (ends.max(axis=1) >= 0) & (ends.min(axis=1) <= [view.width, view.height])
    ends, cell = ends[seen.all(axis=1)], 0.5
    while True:
        keys = np.sort((ends / cell).round() @ np.array([1, 1j]), axis=1) * cell
        keys = keys[keys[:, 0] != keys[:, 1]]
        keys = keys[np.unique(keys @ np.array([1, np.pi * 1e3]), return_index=True)[1]]
        if len(keys) <= MOST_STROKES:
            return "".join(
                f"M{a.real:g} {a.imag:g} {b.real:g} {b.imag:g}" for a, b in keys.tolist()
            )
        cell *= max(2, round((len(keys) / MOST_STROKES) ** 0.5))
