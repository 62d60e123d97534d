"""Reading a result layer's attributes back."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QDate

from ...host.compat import plain


def records_of(layer: QgsVectorLayer) -> list[dict[str, Any]]:
    """Each feature's attributes by their names, with None for NULL and Python's own dates."""

    def python(value: Any) -> Any:
        return value.toPyDate() if isinstance(value, QDate) else plain(value)

    names = layer.fields().names()
    return [dict(zip(names, map(python, feature.attributes()))) for feature in layer.getFeatures()]
