"""The clusters' numbers on the map. Their details are in the legend and the table."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsLabeling,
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

Placement = QgsPalLayerSettings.Placement


def label_with_numbers(layer: QgsVectorLayer, outlined: Sequence[int] = ()) -> None:
    """A number stands inside its cluster, or beside one that it would hide.

    The clusters in `outlined` have theirs on the outline, since the inside may be another's.
    """
    if outlined and not is_points(layer):
        root, ranks = QgsRuleBasedLabeling.Rule(None), ", ".join(map(str, outlined))
        for settings, test, description in (
            (_inside(layer), f'"cluster" NOT IN ({ranks})', "Clusters"),
            (_on_the_outline(), f'"cluster" IN ({ranks})', "Overlapping clusters"),
        ):
            root.appendChild(QgsRuleBasedLabeling.Rule(settings, 0, 0, test, description))
        layer.setLabeling(QgsRuleBasedLabeling(root))
    else:
        layer.setLabeling(QgsVectorLayerSimpleLabeling(_inside(layer)))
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
    text.buffer().setSize(0.8)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName = "cluster"
    settings.placement = Placement.Horizontal
    settings.obstacleSettings().setIsObstacle(False)
    # Where two numbers collide, that of the better cluster stays.
    priority = QgsProperty.fromExpression('10 / sqrt("cluster")')
    settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, priority)
    return settings


def _inside(layer: QgsVectorLayer) -> QgsPalLayerSettings:
    settings = _numbers(10)
    if is_points(layer):
        settings.geometryGeneratorEnabled = True
        settings.geometryGenerator = "point_on_surface($geometry)"
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
        settings.placement, settings.dist = Placement.AroundPoint, 2
        return settings
    flags = QgsLabeling.PolygonPlacementFlag
    settings.setPolygonPlacementFlags(
        flags.AllowPlacementInsideOfPolygon | flags.AllowPlacementOutsideOfPolygon
    )
    settings.fitInPolygonOnly, settings.dist = True, 1.5
    callout = QgsSimpleLineCallout()
    callout.setEnabled(True)
    callout.setAnchorPoint(QgsSimpleLineCallout.AnchorPoint.PointOnExterior)
    settings.setCallout(callout)
    return settings


def _on_the_outline() -> QgsPalLayerSettings:
    settings = _numbers(8)
    settings.geometryGeneratorEnabled = True
    settings.geometryGenerator = "boundary($geometry)"
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.LineGeometry
    return settings
