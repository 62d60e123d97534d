"""A small temporary layer as plain values, so that a result can store it and make it again."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
)

from ..host.compat import new_field
from .snapshot import Snapshot
from .tables.cells.ids import as_cell

MOST_FEATURES, MOST_CHARACTERS = 200, 100_000


def as_drawing(layer: Snapshot) -> dict[str, Any]:
    """It is empty for a layer that has a source of its own, or is too large to store."""
    if layer.place.provider != "memory" or layer.partial or layer.size > MOST_FEATURES:
        return {}
    features = list(layer.features())
    drawing = {
        "crs": layer.crs.authid() or layer.crs.toWkt(),
        "fields": layer.fields.names(),
        "rows": [feature.attributes() for feature in features],
        "shapes": [bytes(feature.geometry().asWkb()).hex() for feature in features],
    }
    text = json.dumps(drawing, default=as_cell)
    return json.loads(text) if features and len(text) <= MOST_CHARACTERS else {}


def from_drawing(name: str, drawing: Mapping[str, Any]) -> QgsVectorLayer:
    """A damaged drawing raises LookupError, TypeError or ValueError."""
    features = []
    for row, code in zip(drawing["rows"], drawing["shapes"]):
        shape, feature = QgsGeometry(), QgsFeature()
        shape.fromWkb(bytes.fromhex(code))
        feature.setGeometry(shape)
        feature.setAttributes(row)
        features.append(feature)
    fields = QgsFields()
    for field, column in zip(drawing["fields"], zip(*drawing["rows"])):
        kind = next((type(value) for value in column if type(value) in (int, float)), str)
        fields.append(new_field(field, kind))
    crs = QgsCoordinateReferenceSystem(drawing["crs"])
    wkb_type = max(features, key=QgsFeature.hasGeometry).geometry().wkbType()
    layer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, wkb_type, crs)
    layer.setCrs(crs)
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    return layer
