"""What a layer's coordinates mean."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDistanceArea,
    QgsFeature,
    QgsPointXY,
    QgsUnitTypes,
)

from ...core import Areas, InputError, sphere
from ...host.log import Log
from .shapes import flat_wkb


def _is_known(crs: QgsCoordinateReferenceSystem) -> bool:
    # A GeoPackage cannot be without a CRS, and has "Undefined geographic SRS" in its place.
    return crs.isValid() and not crs.description().lower().startswith("undefined")


@dataclass(frozen=True)
class Frame:
    crs: QgsCoordinateReferenceSystem
    transforms: QgsCoordinateTransformContext

    @property
    def known(self) -> bool:
        return _is_known(self.crs)

    @property
    def degrees(self) -> bool:
        return self.known and self.crs.isGeographic()

    @property
    def unit(self) -> str:
        return "m" if self.known else "layer units"

    @property
    def metres(self) -> float:
        """The metres in one unit of a projected layer. For any other layer it is 1."""
        if not self.known or self.degrees:
            return 1.0
        metre = QgsUnitTypes.DistanceUnit.DistanceMeters
        return float(QgsUnitTypes.fromUnitToUnitFactor(self.crs.mapUnits(), metre))

    def stretch(self, centres: np.ndarray) -> np.ndarray:
        """The metres in a unit of x and of y. Degrees are measured at the middle latitude."""
        if not self.degrees:
            return np.full(2, self.metres)
        middle = math.radians(np.median(centres[:, 1]))
        return math.radians(sphere.RADIUS) * np.array([max(math.cos(middle), 0.01), 1.0])

    def areas(self, centres: np.ndarray, ids: list[str] | None, log: Log) -> Areas:
        like_degrees = bool(np.all(np.abs(centres) <= [360, 90]))
        if self.degrees and not like_degrees:
            raise InputError(
                f"The layer's CRS ({self.crs.authid()}) is in degrees, but the centres reach "
                f"{np.abs(centres).max():,.0f}. Set its true CRS in Layer Properties, and check "
                "that x is the longitude."
            )
        if not self.known and like_degrees:
            log.warn(
                "The layer has no CRS, and its coordinates look like degrees. They are treated "
                "as a plane, which distorts distances and can change the clusters. Set the CRS "
                "(probably EPSG:4326) in Layer Properties."
            )
        elif not self.known:
            log.warn(
                "The layer has no CRS, so distances are in its own units, on a plane. Set the CRS "
                "in Layer Properties to get metres."
            )
        x, y = centres.T * self.metres
        return Areas(x, y, ids, self.degrees)

    def warn_of_scale(self, centres: np.ndarray, log: Log) -> None:
        """Warn that a radius is distorted, in a projection such as Web Mercator."""
        if not self.known or self.degrees:
            return
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(self.crs, self.transforms)
        ruler.setEllipsoid("EPSG:7030")
        x, y = np.median(centres, axis=0)
        try:
            ground = ruler.measureLine(QgsPointXY(x, y), QgsPointXY(x + 100 / self.metres, y)) / 100
        except QgsCsException:
            return
        if ground > 0 and abs(ground - 1) > 0.05:
            log.warn(
                f"A metre in this layer's CRS is {ground:.2f} m on the ground here, so the radius "
                "is not a true distance. Reproject the layer to a local CRS, or to degrees."
            )

    def brought_in(
        self, features: Iterable[QgsFeature], crs: QgsCoordinateReferenceSystem
    ) -> Iterator[shapely.Geometry | None]:
        """Another layer's shapes in these coordinates, with None for one that has no place here."""
        transform = None
        if self.known and _is_known(crs) and crs != self.crs:
            transform = QgsCoordinateTransform(crs, self.crs, self.transforms)
        for feature in features:
            geometry = feature.geometry()  # A copy.
            try:
                if transform is not None:
                    geometry.transform(transform)
            except QgsCsException:
                yield None
            else:
                yield shapely.from_wkb(flat_wkb(geometry), on_invalid="ignore")
