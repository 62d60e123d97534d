"""A layer as it was when a run started, safe to read on another thread and after its removal."""

from __future__ import annotations

import copy
import itertools
import re
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..host.compat import is_points, selection_filter

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn")


class LayerPlace(NamedTuple):
    """Where a layer came from. `parts` are those of its source, and may hold a password."""

    layer_id: str
    provider: str
    parts: dict[str, Any]


class Snapshot:
    """A layer's features. It must be made on the thread that owns the layer.

    It does not use Processing's feature source, which may skip features with invalid geometry.
    """

    def __init__(
        self, layer: QgsVectorLayer, definition: QgsProcessingFeatureSourceDefinition | None = None
    ) -> None:
        self.name = layer.name()
        self.fields, self.crs, self.wkb_type = layer.fields(), layer.crs(), layer.wkbType()
        location = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        self.place = LayerPlace(layer.id(), layer.providerType(), location)
        self.path = Path(location["path"]) if location.get("path") else None
        self.table_name = location.get("layerName") or ""
        stated = re.search(r"[?&]encoding=([^&]+)", layer.source())
        self.encoding = stated[1] if stated else layer.dataProvider().encoding()
        self.is_points = is_points(layer)
        self.is_table = self.wkb_type == QgsWkbTypes.Type.NoGeometry
        self._source = QgsVectorLayerFeatureSource(layer)
        self._reading: list[weakref.ref[QgsFeatureIterator]] = []
        self._points: list[QgsFeature] | None = None
        self._only: set[int] | None = None
        self._limit = -1
        if definition is not None:
            self._limit = definition.featureLimit
            if definition.selectedFeaturesOnly:
                self._only = set(layer.selectedFeatureIds())
            if expression := selection_filter(definition):
                matching = {feature.id() for feature in layer.getFeatures(expression)}
                self._only = matching if self._only is None else self._only & matching
        self.partial = self._only is not None or self._limit >= 0
        self.origin = layer.source(), layer.subsetString()
        self.identity = object() if self.partial else self.origin
        """Equal for two snapshots of the same rows."""
        whole = not (self.partial or layer.subsetString() or layer.isModified())
        suffix = self.path.suffix.lower() if self.path and whole else ""
        self.is_whole_text_file = suffix in TEXT_SUFFIXES
        self.size = -1
        """The number of features. It stays -1 for a text table, which QGIS would read to count."""
        if not (self.is_whole_text_file and self.is_table):
            self.size = layer.featureCount() if self._only is None else len(self._only)
        self.is_whole_package_table = suffix == ".gpkg" and (
            self.fields.names() == layer.dataProvider().fields().names()  # It has no joins.
        )

    def as_features(self) -> Snapshot:
        """The same layer, to be read through QGIS even if it is a text file."""
        other = copy.copy(self)
        other.is_whole_text_file = other.is_whole_package_table = False
        return other

    def limited_to(self, ids: set[int]) -> Snapshot:
        """The same layer, as if only the features with these ids had been selected."""
        part = self.as_features()
        part._only, part.size, part.partial, part.identity = ids, len(ids), True, object()
        return part

    def with_points(
        self, fields: QgsFields, points: list[QgsFeature], crs: QgsCoordinateReferenceSystem
    ) -> Snapshot:
        """This table as the layer of points that were made of its rows."""
        other = self.as_features()
        other.fields, other.crs, other.wkb_type = fields, crs, QgsWkbTypes.Type.Point
        other.is_points, other.is_table, other.size = True, False, len(points)
        other._points, other.identity = points, object()
        return other

    def row_ids(self) -> list[int]:
        return [feature.id() for feature in self.all_features()]

    def features(self) -> Iterator[QgsFeature]:
        """The features that the run is to use, in the layer's order."""
        features, only = self.all_features(), self._only
        if only is not None:
            features = (feature for feature in features if feature.id() in only)
        return itertools.islice(features, self._limit) if self._limit >= 0 else features

    def all_features(self) -> Iterator[QgsFeature]:
        if self._points is not None:
            return map(QgsFeature, self._points)
        features = self._source.getFeatures(QgsFeatureRequest())
        self._reading.append(weakref.ref(features))
        return iter(features)

    def stop_reading(self) -> None:
        """End every unfinished reading, also those of this snapshot's copies.

        An error keeps such a reading alive, and it holds one of the few connections that QGIS
        allows to a file. Once they are all held, the next reader waits for ever.
        """
        while self._reading:
            if (features := self._reading.pop()()) is not None:
                features.close()
