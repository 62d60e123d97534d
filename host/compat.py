"""Everything that differs between QGIS 3.22 and later versions, or between Qt 5 and Qt 6."""

import datetime
import html
from typing import Any

from qgis.core import (
    Qgis,
    QgsDataProvider,
    QgsField,
    QgsLegendStyle,
    QgsMapLayerProxyModel,
    QgsMessageLog,
    QgsProviderRegistry,
    QgsTextFormat,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

_TYPE_NAMES = {
    int: ("Int", "Int"),
    float: ("Double", "Double"),
    str: ("QString", "String"),
    datetime.date: ("QDate", "Date"),
}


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


def areas_and_tables() -> Any:
    """The filter for a box of layers that offers polygons, points and tables."""
    modern = Qgis.versionInt() >= 33400
    kind = Qgis.LayerFilter if modern else QgsMapLayerProxyModel.Filter
    chosen = kind.PolygonLayer | kind.PointLayer | kind.NoGeometry
    return Qgis.LayerFilters(chosen) if modern else chosen


def field_list(algorithm: Any, values: Any, name: str, context: Any) -> list[str]:
    read = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
    return list(read(values, name, context))


def selection_filter(definition: Any) -> str:
    """A feature source definition's filter expression, which QGIS has from 3.32."""
    return str(getattr(definition, "filterExpression", ""))


def log_escapes_text(version: int) -> bool:
    """Whether the log panel shows text as it is. Before 3.40.7 and 3.42.2 it reads it as HTML."""
    return version >= 34202 or 34007 <= version < 34100


def log_message(text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Info) -> None:
    """Write plain text to the Log Messages panel."""
    shown = text if log_escapes_text(Qgis.versionInt()) else html.escape(text, quote=False)
    QgsMessageLog.logMessage(shown, "ClusterScan", level, level == Qgis.MessageLevel.Critical)


def set_label_format(label: Any, text: QgsTextFormat) -> None:
    """A layout's label takes a text format from QGIS 3.24, and a font before."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(text)
    else:
        label.setFont(text.font())
        label.setFontColor(text.color())


def set_legend_format(legend: Any, text: QgsTextFormat) -> None:
    """A layout's legend takes text formats from QGIS 3.30, and fonts before."""
    styles = QgsLegendStyle.Style
    for part in (styles.Subgroup, styles.SymbolLabel):
        if hasattr(QgsLegendStyle, "setTextFormat"):
            legend.rstyle(part).setTextFormat(text)
        else:
            legend.setStyleFont(part, text.font())


def release_connections(layer: QgsVectorLayer) -> None:
    """Call this before dropping a layer, or its file stays open until QGIS is next idle."""
    layer.dataProvider().reloadData()


def store_style(layer: QgsVectorLayer, name: str = "ClusterScan") -> str:
    """Make the layer's style the default of its file. Returns why that failed, or ''."""
    if layer.dataProvider().storageType() not in ("GPKG", "SQLite"):
        message, saved = layer.saveNamedStyle(layer.styleURI())
        return "" if saved else str(message)
    # QGIS 3.22 asks before it overwrites a style, even with no window to ask in, so delete first.
    for style in _styles_named(layer, name):
        layer.deleteStyleFromDatabase(style)
    if _styles_named(layer, name):
        return "an earlier style could not be replaced"
    save = getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)
    save(name, "", True, "")
    # What these calls return differs between versions, and some say nothing of a failure.
    return "" if _styles_named(layer, name) else "the file did not accept it"


def _styles_named(layer: QgsVectorLayer, name: str) -> list[str]:
    """QGIS can crash as it lists the styles of a changed file, unless the table is named."""
    place = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if place.get("layerName"):
        related, ids, names, *_ = layer.listStylesInDatabase()
        return [style for style, its in list(zip(ids, names))[: max(related, 0)] if its == name]
    described = layer.dataProvider().subLayers()[place.get("layerId") or 0]
    table = described.split(QgsDataProvider.sublayerSeparator())[1]
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    named = QgsVectorLayer(f"{place['path']}|layername={table}", table, "ogr", options)
    try:
        return _styles_named(named, name)
    finally:
        release_connections(named)
