"""Features' geometries as flat, valid shapely shapes. The features themselves are not touched."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from ...core.run import spans
from ...host.log import Log

AT_ONCE = 500
"""Shapes handed to shapely between two chances to cancel."""


@functools.cache
def _is_flat(kind: Any) -> bool:
    return not QgsWkbTypes.isCurvedType(kind) and QgsWkbTypes.flatType(kind) == kind


def flat_wkb(geometry: QgsGeometry) -> bytes | None:
    """The geometry's WKB, with curves as segments and without Z or M."""
    if geometry.isEmpty():
        return None
    if not _is_flat(geometry.wkbType()):
        flat = geometry.constGet().segmentize()
        flat.dropZValue()
        flat.dropMValue()
        return bytes(flat.asWkb())
    return geometry.asWkb().data()


def read_shapes(
    features: Sequence[QgsFeature], degrees: bool, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """Each feature's shape (None if it has none), and whether it had to be repaired."""
    shapes = np.empty(len(features), object)
    repaired = np.zeros(len(features), bool)
    for part in spans(len(features), AT_ONCE):
        log.step()
        encoded = np.array([flat_wkb(features[row].geometry()) for row in part], object)
        read = shapely.from_wkb(encoded, on_invalid="ignore")
        for place in np.flatnonzero(shapely.is_missing(read) & encoded.astype(bool)):
            # A ring that is open or too short, which GEOS will not even read.
            read[place] = shapely.from_wkb(flat_wkb(features[part[place]].geometry().makeValid()))
            repaired[part[place]] = True
        read[~np.isfinite(shapely.bounds(read)).all(axis=1)] = None
        if degrees:
            read = in_one_piece(read)
        for place in np.flatnonzero(~shapely.is_valid(read) & ~shapely.is_missing(read)):
            read[place] = _repair(read[place])
            repaired[part[place]] = True
        shapes[part] = read
    return shapes, repaired


def _repair(shape: shapely.Geometry) -> shapely.Geometry:
    """Parts are mended one by one, so that where they overlap there is no hole."""
    whole = shapely.union_all(shapely.make_valid(shapely.get_parts(shape)))
    parts = shapely.get_parts(whole)
    polygons = parts[shapely.get_dimensions(parts) == 2]
    return shapely.multipolygons(polygons) if len(polygons) else whole


def in_one_piece(shapes: np.ndarray) -> np.ndarray:
    """Shapes in degrees, with those that lie across the antimeridian carried on past 180°."""
    shapes = shapes.copy()
    bounds = shapely.bounds(shapes)
    for place in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        shifted = shapely.transform(shapes[place], lambda xy: xy + (xy[:, :1] < 0) * [360, 0])
        if shifted.bounds[2] - shifted.bounds[0] < 180:
            shapes[place] = shifted
    return shapes


def _to_wkb(shapes: Any) -> Any:
    # The default of 4 dimensions fails where shapely ends up calling QGIS's older GEOS.
    return shapely.to_wkb(shapes, output_dimension=2)


def distinct_shapes(shapes: np.ndarray) -> np.ndarray:
    """Each shape once, in an order that does not depend on the order given."""
    return np.asarray(shapely.from_wkb(sorted(set(_to_wkb(shapes)) - {None})))


def unite(shapes: np.ndarray) -> shapely.Geometry:
    distinct = distinct_shapes(shapes)
    return shapely.union_all(distinct) if len(distinct) > 1 else distinct[0]


def to_qgis(shape: shapely.Geometry) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(_to_wkb(shape))
    return geometry
