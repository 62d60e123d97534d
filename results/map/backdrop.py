"""The sites and the network of a run, as layers that a figure shows beside the results."""

from __future__ import annotations

import shapely
from qgis.core import (
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...host.compat import is_points
from ...layers.geometry.shapes import to_qgis
from .. import palette
from ..findings import Findings
from .features import Features, table_features
from .reaches import placed, shown_shape, shown_sites
from .symbols import is_lines, symbol_for

MOST_NAMED = 12
"""With more sites than this, a map does not name them."""


def _features(names: list[str], shapes: list[shapely.Geometry]) -> Features | None:
    drawn = [(name, shape) for name, shape in zip(names, shapes) if not shape.is_empty]
    if not drawn:
        return None
    table = table_features(["site"], [{"site": name} for name, _ in drawn])
    for feature, (_, shape) in zip(table.features, drawn):
        geometry = to_qgis(shape)
        geometry.convertToMultiType()
        feature.setGeometry(geometry)
    return table._replace(wkb_type=QgsWkbTypes.flatType(table.features[0].geometry().wkbType()))


def site_features(findings: Findings) -> Features | None:
    return _features(list(findings.geography.site_names), shown_sites(findings))


def network_features(findings: Findings) -> Features | None:
    mesh, study = findings.geography.mesh, getattr(findings.study, "scanned", findings.study)
    if mesh is None or not len(mesh.pieces):
        return None
    segments = placed(study, mesh.points[mesh.pieces])
    lines = shapely.multilinestrings(shapely.linestrings(segments))
    return _features([""], [shown_shape(findings, lines)])


def style_network(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol_for(layer, None, palette.NETWORK, 0.08)))


def style_sites(layer: QgsVectorLayer) -> None:
    diamond = {"name": "diamond", "color": "black", "outline_color": "white", "size": "3"}
    symbol = symbol_for(layer, None, "black", 0.25 if is_lines(layer) else 0.5)
    layer.setRenderer(
        QgsSingleSymbolRenderer(
            QgsMarkerSymbol.createSimple(diamond) if is_points(layer) else symbol
        )
    )
    text, settings = QgsTextFormat(), QgsPalLayerSettings()
    text.setSize(7)
    text.setColor(QColor(palette.INK))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.5)
    settings.setFormat(text)
    # A site's name may be a number, which must not be taken for that of a cluster.
    settings.fieldName = """if("site" ~ '^[0-9]+$', 'Site ' || "site", "site")"""
    settings.isExpression, settings.dist, settings.priority = True, 1.5, 2
    if is_lines(layer):
        settings.placement = QgsPalLayerSettings.Placement.Line
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(layer.featureCount() <= MOST_NAMED)
