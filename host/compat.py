"""Everything that differs between QGIS 3.22 and later versions, or between Qt 5 and Qt 6."""

from typing import Any

from qgis.core import Qgis, QgsField, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QMetaType, QVariant

_TYPE_NAMES = {int: ("Int", "Int"), float: ("Double", "Double"), str: ("QString", "String")}


def new_field(name: str, kind: type) -> QgsField:
    modern, early = _TYPE_NAMES[kind]
    if Qgis.versionInt() >= 33800:
        return QgsField(name, getattr(QMetaType.Type, modern))
    return QgsField(name, getattr(QVariant, early))


def plain(value: Any) -> Any:
    """An attribute, with None for NULL."""
    return None if isinstance(value, QVariant) and value.isNull() else value


def is_points(layer: QgsVectorLayer) -> bool:
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry)


def field_list(algorithm: Any, values: Any, name: str, context: Any) -> list[str]:
    read = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
    return list(read(values, name, context))


def selection_filter(definition: Any) -> str:
    """A feature source definition's filter expression, which QGIS has from 3.32."""
    return str(getattr(definition, "filterExpression", ""))


def save_style_inside(layer: QgsVectorLayer, name: str) -> None:
    """Make the layer's style its default in its own database."""
    # Over an earlier run's style, QGIS 3.22 would stop to ask, even with no window to ask in.
    related, ids, names, *_ = layer.listStylesInDatabase()
    for style, earlier in list(zip(ids, names))[: max(related, 0)]:
        if earlier == name:
            layer.deleteStyleFromDatabase(style)
    save = getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)
    save(name, "", True, "")
