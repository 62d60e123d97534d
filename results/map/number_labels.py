"""The clusters' numbers on the map. Their details are in the legend and the table."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsLabelObstacleSettings,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedLabeling,
    QgsSimpleLineCallout,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...host.compat import is_points
from .. import palette
from .overlaps import Overlap
from .symbols import STILL

Placement = QgsPalLayerSettings.Placement
CROWDED = 12
"""With more numbers than this, one beside its cluster would seem to belong to another."""


def label_with_numbers(layer: QgsVectorLayer, overlaps: Mapping[int, Overlap]) -> None:
    """Number the clusters whose ranks are given.

    A number stands inside its cluster, or beside one that it would hide. A cluster that is drawn
    as an outline has its number on that, since the inside may be another's. The outlines of
    the weakest may be hidden, so those have no number.
    """
    filled = _inside(layer, sum(not own for own in overlaps.values()) > CROWDED)
    numbered = f'"cluster" IN ({", ".join(map(str, overlaps))})'
    tests = [
        f'"cluster" IN ({ranks}){condition}'
        for kind, condition in ((Overlap.PLACE, f" AND {STILL}"), (Overlap.PLACE_AND_TIME, ""))
        if (ranks := ", ".join(str(rank) for rank, own in overlaps.items() if own is kind))
    ]
    if len(overlaps) < layer.featureCount():
        shown = QgsProperty.fromExpression(numbered)
        filled.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Show, shown)
    if tests and not is_points(layer):
        root, outlined = QgsRuleBasedLabeling.Rule(None), " OR ".join(tests)
        in_sight = f'({outlined}) AND "cluster" <= {palette.NAMED}'
        for settings, test, description in (
            (filled, f"NOT ({outlined})", "Clusters"),
            (_on_the_outline(), in_sight, "Overlapping clusters"),
        ):
            root.appendChild(QgsRuleBasedLabeling.Rule(settings, 0, 0, test, description))
        layer.setLabeling(QgsRuleBasedLabeling(root))
    else:
        layer.setLabeling(QgsVectorLayerSimpleLabeling(filled))
    layer.setLabelsEnabled(True)


def has_long_labels(layer: QgsVectorLayer) -> bool:
    """Whether it has the labels of an early version, which spelt out each cluster's figures."""
    labeling = layer.labeling()
    simple = isinstance(labeling, QgsVectorLayerSimpleLabeling)
    return simple and labeling.settings().fieldName.startswith('CASE WHEN "cluster" = ')


def has_outlines(layer: QgsVectorLayer) -> bool:
    """Whether some clusters are numbered on their outlines, since they overlap better ones."""
    return isinstance(layer.labeling(), QgsRuleBasedLabeling)


def _numbers(size: float) -> QgsPalLayerSettings:
    text = QgsTextFormat()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(palette.INK))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.08 * size)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    # QGIS lets labels touch. Without the spaces, 6 and 9 could be read as 69.
    settings.fieldName, settings.isExpression = "concat(' ', \"cluster\", ' ')", True
    settings.placement = Placement.Horizontal
    settings.obstacleSettings().setIsObstacle(False)
    # Where two numbers collide, that of the better cluster stays.
    priority = QgsProperty.fromExpression('10 / sqrt("cluster")')
    settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, priority)
    return settings


def _inside(layer: QgsVectorLayer, crowded: bool) -> QgsPalLayerSettings:
    settings = _numbers(7 if crowded else 10)
    if crowded:
        size = QgsProperty.fromExpression(f'if("cluster" <= {palette.BOLD}, 10, 7)')
        settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Size, size)
    if is_points(layer):
        settings.geometryGeneratorEnabled = True
        settings.geometryGenerator = "point_on_surface($geometry)"
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
        settings.placement, settings.dist = Placement.AroundPoint, 1.2
        return settings
    if crowded:
        return settings
    # Few numbers seldom meet, and spaces would part them from their leader lines.
    settings.fieldName, settings.isExpression = "cluster", False
    # Other numbers keep off a filled cluster where they can.
    obstacle = settings.obstacleSettings()
    obstacle.setIsObstacle(True)
    obstacle.setType(QgsLabelObstacleSettings.ObstacleType.PolygonInterior)
    obstacle.setFactor(0.2)
    outside = QgsPalLayerSettings.Property.PolygonLabelOutside
    settings.dataDefinedProperties().setProperty(outside, QgsProperty.fromExpression("'yes'"))
    settings.fitInPolygonOnly, settings.dist = True, 1.5
    callout = QgsSimpleLineCallout()
    callout.setEnabled(True)
    callout.setAnchorPoint(QgsSimpleLineCallout.AnchorPoint.PointOnExterior)
    settings.setCallout(callout)
    return settings


def _on_the_outline() -> QgsPalLayerSettings:
    settings = _numbers(7)
    settings.geometryGeneratorEnabled = True
    settings.geometryGenerator = "boundary($geometry)"
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.LineGeometry
    return settings
