"""The symbols and rules of which the styles are made."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsLinePatternFillSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...host.compat import is_points
from .. import palette

Rule = tuple[str, str, QgsSymbol]
"""A filter expression, its label in the legend, and its symbol."""
quoted = QgsExpression.quotedColumnRef
STILL = "@map_start_time IS NULL"
"""True unless the map shows a frame of an animation."""


def is_lines(layer: QgsVectorLayer) -> bool:
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry)


def symbol_for(
    layer: QgsVectorLayer,
    fill: str | None,
    outline: str = palette.BORDER,
    width: float = 0.1,
    dashed: bool = False,
    size: float = 2.6,
) -> QgsSymbol:
    """A marker, a line or a fill, as the layer needs. A line has only the outline."""
    stroke = {"joinstyle": "round", "outline_style": "dash" if dashed else "solid"}
    if is_lines(layer):
        return QgsLineSymbol.createSimple({**stroke, "color": outline, "width": str(2 * width)})
    look = {**stroke, "color": fill or "0,0,0,0", "outline_color": outline}
    look["outline_width"] = str(width)
    if is_points(layer):
        return QgsMarkerSymbol.createSimple({**look, "size": str(size)})
    return QgsFillSymbol.createSimple(look)


def hatched(symbol: QgsSymbol, colour: str) -> QgsSymbol:
    if isinstance(symbol, QgsFillSymbol):
        lines = QgsLinePatternFillSymbolLayer()
        lines.setLineAngle(45)
        lines.setDistance(1.4)
        lines.setLineWidth(0.15)
        lines.setColor(QColor(colour))
        symbol.appendSymbolLayer(lines)
    return symbol


def apply_rules(layer: QgsVectorLayer, rules: Sequence[Rule]) -> None:
    """What comes first in the legend is drawn on top, and outlines are drawn above all fills."""
    root = QgsRuleBasedRenderer.Rule(None)
    for number, (test, label, symbol) in enumerate(rules):
        for part in symbol.symbolLayers():
            is_outline = part.color().alpha() == 0
            part.setRenderingPass(len(rules) * (1 + is_outline) - number)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, test, label))
    renderer = QgsRuleBasedRenderer(root)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)
    layer.triggerRepaint()
