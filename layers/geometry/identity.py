"""Rows that are one area though they have no id, and rows that are two though they share one."""

from collections.abc import Sequence

import numpy as np
import shapely
from qgis.core import QgsFeature

from .shapes import flat_wkb


def first_alike(features: Sequence[QgsFeature]) -> list[int]:
    """For each feature, the first that has the same polygon, wherever its rings start."""
    boxed: dict[tuple[float, ...], list[int]] = {}
    for row, feature in enumerate(features):
        box = feature.geometry().boundingBox()
        if box.width() > 0:
            corners = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
            boxed.setdefault(corners, []).append(row)
    first = list(range(len(features)))
    for rows in (rows for rows in boxed.values() if len(rows) > 1):
        seen: dict[object, int] = {}
        for row in rows:
            shape = shapely.from_wkb(flat_wkb(features[row].geometry()), on_invalid="ignore")
            if shape is not None:
                parts = shapely.normalize(shapely.get_parts(shape))
                first[row] = seen.setdefault(frozenset(parts), row)
    return first


def first_at_the_point(features: Sequence[QgsFeature]) -> list[int]:
    """For each feature, the first that is at exactly its place."""
    seen: dict[object, int] = {}
    return [
        seen.setdefault(bytes(feature.geometry().asWkb()) or row, row)
        for row, feature in enumerate(features)
    ]


def lie_apart(shapes: np.ndarray, spacing: float) -> bool:
    """Whether one id's shapes look like different places, if areas are about `spacing` apart."""
    if not shapely.get_dimensions(shapes).any():
        points = shapely.get_coordinates(shapes)
        return bool(np.hypot(*(points - points.mean(axis=0)).T).min() > spacing)
    # An area's islands are nearer to each other than half the width of the largest.
    reach = np.sqrt(shapely.area(shapes).max()) / 2
    joined = np.arange(len(shapes)) == 0
    edge = joined.copy()
    while edge.any() and not joined.all():
        gaps = shapely.distance(shapes[edge, None], shapes[~joined]).min(axis=0)
        edge = np.isin(np.arange(len(shapes)), np.flatnonzero(~joined)[gaps <= reach])
        joined |= edge
    return not joined.all()
