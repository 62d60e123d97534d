"""A quick look at a layer's first rows, from which the dock guesses what its fields are."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer, QgsWkbTypes

from ...layers.tables.cells.ids import as_id

ROWS = 2000
LOCAL = ("ogr", "memory", "delimitedtext", "spatialite")
"""The rows of other providers may be slow to come, so only their field names are looked at."""


def plain_id(text: str) -> str:
    """An id without what tables add to a code or lose from it.

    That is letter case, leading zeros, the US census's prefix, and a name after the code.
    """
    return re.sub(r"^\d+us|(?<=\d{3}) \D+$", "", text.casefold()).lstrip("0")


class Glimpse:
    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer = layer
        self.names: list[str] = layer.fields().names()
        self.is_polygons = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
        self._keys = {name: re.sub(r"[\s.-]+", "_", name.strip().lower()) for name in self.names}
        self._columns: dict[str, list[str]] = {}
        self._ids: dict[str, set[str]] = {}

    @cached_property
    def _rows(self) -> list[list[Any]]:
        if self.layer.providerType() not in LOCAL:
            return []
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(ROWS)
        return [feature.attributes() for feature in self.layer.getFeatures(request)]

    def texts(self, name: str) -> list[str]:
        """The field's values that are not blank."""
        if name not in self._columns:
            place = self.names.index(name)
            self._columns[name] = [text for row in self._rows if (text := as_id(row[place]))]
        return self._columns[name]

    def ids(self, name: str) -> set[str]:
        """The field's distinct values, as plain ids."""
        if name not in self._ids:
            self._ids[name] = set(map(plain_id, set(self.texts(name))))
        return self._ids[name]

    def mostly(self, name: str, pattern: str) -> bool:
        """Whether most of the field's first values match the pattern."""
        texts = self.texts(name)[:50]
        return 2 * sum(bool(re.fullmatch(pattern, text.lower())) for text in texts) > len(texts)

    def named(self, *patterns: str, never: str = "") -> list[str]:
        """The fields whose names match, in the order of the patterns."""
        found = (
            name
            for pattern in patterns
            for name, key in self._keys.items()
            if re.fullmatch(pattern, key) and not (never and re.search(never, key))
        )
        return list(dict.fromkeys(found))
