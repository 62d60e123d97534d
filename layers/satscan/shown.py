"""A scan of SaTScan's coordinates, shown on a layer with the same ids."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
)

from ...core import Areas
from ...core.errors import counted, examples, require
from ...host.compat import new_field
from ...host.log import Log
from ..geometry.frame import Frame
from ..geometry.shapes import to_qgis, unite
from ..rows import Rows
from ..snapshot import Snapshot
from ..study import LEFT_OUT, Study, make_study
from ..tables.cells.ids import UNKNOWN, match_ids
from .files.case_files import EVERYWHERE, Locations


class _Backdrop(Frame):
    """Of a layer that is only drawn. No distance is taken from it."""

    def areas(self, centres: np.ndarray, ids: list[str] | None, log: Log) -> Any:
        return None


@dataclass(frozen=True, eq=False)
class Shown(Study):
    """The areas of the study that was `scanned`, with another layer's rows and shapes."""

    scanned: Study

    @property
    def takes_windows(self) -> bool:
        """Whether the scanned coordinates have a known place on this map."""
        if self.scanned.frame.known:
            return self.frame.known
        west, south, east, north = shapely.total_bounds(self.shapes)
        offsets = np.abs(self.centres - self.scanned.centres).max(axis=1)
        return bool(np.median(offsets) <= max(east - west, north - south) / 10)

    def brought_in(self, window: shapely.Geometry) -> shapely.Geometry:
        """A shape in the scanned coordinates, in this map's. It is empty if it has no place."""
        feature = QgsFeature()
        feature.setGeometry(to_qgis(window))
        (shape,) = self.frame.brought_in([feature], self.scanned.frame.crs)
        return shape if shape is not None and self.takes_windows else shapely.Polygon()


class Canvas:
    """A layer that is joined to the locations before the scan, so that a misfit costs no time.

    `scanned` is the study of the locations themselves, at the coordinates of the file.
    """

    def __init__(
        self,
        layer: Snapshot,
        id_field: str,
        places: Locations,
        transforms: QgsCoordinateTransformContext,
        log: Log,
    ) -> None:
        rows = Rows(layer, id_field, _Backdrop(layer.crs, transforms), log)
        self._drawn = drawn = make_study(rows, ("", ""))
        self._everywhere = places is EVERYWHERE
        own = drawn.ids == places.ids or self._everywhere
        found = np.arange(len(places.ids)) if own else _joined(drawn, places)
        self._own = found
        in_the_file = copy.copy(rows)
        in_the_file.frame = Frame(_crs_of(places), transforms)
        areas = Areas(places.points[:, 0], places.points[:, 1], places.ids, places.degrees)
        shapes, area_of = shapely.points(places.points), np.arange(len(areas))
        self.scanned = Study(in_the_file, area_of, places.ids, shapes, places.points, areas)

    def read_names(self, field: str) -> None:
        self._drawn.rows.read_names(field)

    def shown(self) -> Shown:
        drawn, scanned, own = self._drawn, self.scanned, self._own
        if self._everywhere:
            whole = np.array([unite(drawn.shapes)] * 2, object)
            centres = shapely.get_coordinates(shapely.centroid(whole))
            area_of = np.zeros_like(drawn.area_of)
            return Shown(drawn.rows, area_of, scanned.ids, whole, centres, scanned.areas, scanned)
        number = np.full(len(drawn.ids), LEFT_OUT)
        number[own] = np.arange(len(own))
        shapes, centres = drawn.shapes[own], drawn.centres[own]
        area_of = number[drawn.area_of]
        return Shown(drawn.rows, area_of, scanned.ids, shapes, centres, scanned.areas, scanned)


def _crs_of(places: Locations) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326" if places.degrees else "")


def points_of(places: Locations, name: str, columns: Mapping[str, np.ndarray]) -> Snapshot:
    """A layer to show the result on where the user gave no map: the locations, with their ids."""
    layer = QgsVectorLayer("Point", name, "memory")
    layer.setCrs(_crs_of(places))
    fields = [new_field("id", str), *(new_field(name, float) for name in columns)]
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    feature, numbers = QgsFeature(layer.fields()), (own.tolist() for own in columns.values())
    for point, *attributes in zip(places.points.tolist(), places.ids, *numbers):
        feature.setAttributes(attributes)
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point)))
        layer.dataProvider().addFeature(feature)
    return Snapshot(layer)


def _joined(drawn: Study, places: Locations) -> np.ndarray:
    """The layer's area for each location."""
    rows = drawn.rows
    exact = {name: area for area, name in enumerate(drawn.ids)}
    found = np.array([exact.get(name, UNKNOWN) for name in places.ids])
    others = np.flatnonzero(found == UNKNOWN)
    # An id in SaTScan's files can hold no space, so it often has "_" for one, or nothing.
    for gap in ("_", ""):
        spelt = [gap.join(name.split()) for name in drawn.ids]
        sought = [places.ids[place] for place in others]
        found[others] = match_ids(sought, spelt, "The coordinates file", rows.log)
        others = np.flatnonzero(found == UNKNOWN)
    shared = np.bincount(found[found != UNKNOWN], minlength=len(drawn.ids) + 1)[found] > 1
    lost = [name for name, area, twice in zip(places.ids, found, shared) if area < 0 or twice]
    require(
        not lost,
        f"{counted(len(lost), 'location has', 'locations have')} no area of its own in layer "
        f'"{rows.layer.name}" ({examples(lost)}). Its ids in "{rows.id_field}" are like '
        f"{examples(drawn.ids[:3])}. Choose the field with the ids of the coordinates file, or "
        "leave the layer out to get points.",
    )
    if spare := [drawn.ids[area] for area in np.setdiff1d(np.arange(len(drawn.ids)), found)]:
        rows.log.warn(
            f"{counted(len(spare), 'area is', 'areas are')} not in the coordinates file "
            f"({examples(spare)}), and took no part in the analysis."
        )
    return found
