"""The projection and the extents in which the layout shows a run's layers."""

from __future__ import annotations

import cmath
import contextlib
import math

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

WIDEST = 50
"""A map that reaches more degrees than this from its middle has no single scale."""


class Framing:
    """A layer in degrees, or in Web Mercator, gets an equal-area projection about its middle."""

    def __init__(self, project: QgsProject, layer: QgsVectorLayer) -> None:
        self._project, self.crs = project, layer.crs()
        self.has_scale = self.crs.isValid()
        if self.has_scale and (self.crs.isGeographic() or self.crs.authid() == "EPSG:3857"):
            local = self._local_crs(layer)
            self.crs, self.has_scale = local or self.crs, local is not None

    def _local_crs(self, layer: QgsVectorLayer) -> QgsCoordinateReferenceSystem | None:
        boxes = self._boxes(layer, QgsCoordinateReferenceSystem("EPSG:4326"), "")
        if not boxes:
            return None
        # The mean of directions finds the middle of a map that crosses the 180th meridian too.
        turns = [cmath.rect(1, math.radians(box.center().x())) for box in boxes]
        longitude = math.degrees(cmath.phase(sum(turns)))
        latitude = sum(box.center().y() for box in boxes) / len(boxes)
        for box in boxes:
            across = (box.center().x() - longitude + 180) % 360 - 180
            down = box.center().y() - latitude
            if math.hypot(across * math.cos(math.radians(latitude)), down) > WIDEST:
                return None
        crs = QgsCoordinateReferenceSystem.fromProj(
            f"+proj=laea +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84 +units=m"
        )
        return crs if crs.isValid() else None

    def _boxes(
        self, layer: QgsVectorLayer, crs: QgsCoordinateReferenceSystem, where: str
    ) -> list[QgsRectangle]:
        request = QgsFeatureRequest()
        request = request.setFilterExpression(where) if where else request.setNoAttributes()
        transform, boxes = QgsCoordinateTransform(layer.crs(), crs, self._project), []
        for feature in layer.getFeatures(request):
            shape = feature.geometry()
            with contextlib.suppress(QgsCsException):  # The map cannot draw it either.
                if not shape.isEmpty():
                    shape.transform(transform)
                    boxes.append(shape.boundingBox())
        return boxes

    def extent(self, layer: QgsVectorLayer, where: str = "") -> QgsRectangle | None:
        """Of the features for which the expression holds, or None if they have no shapes."""
        boxes = self._boxes(layer, self.crs, where)
        if not boxes:
            return None
        return QgsRectangle(
            min(box.xMinimum() for box in boxes),
            min(box.yMinimum() for box in boxes),
            max(box.xMaximum() for box in boxes),
            max(box.yMaximum() for box in boxes),
        )


def longer_side(extent: QgsRectangle) -> float:
    return float(max(extent.width(), extent.height()))


def with_margin(extent: QgsRectangle, share: float) -> QgsRectangle:
    return extent.buffered(share * longer_side(extent) or 1.0)
