"""Putting layers into the user's project."""

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from ...results.map.legends import list_once

OURS = "clusterscan/results"
SITE = "clusterscan/site"
"""The custom property that holds the features of a temporary layer of sites."""


def add_results(
    algorithm: QgsProcessingAlgorithm,
    results: dict[str, Any],
    context: QgsProcessingContext,
    title: str = "",
) -> dict[str, QgsVectorLayer]:
    """Add a run's layers in a new group at the top, with the areas lowest, and return them."""
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    # Sites stay above every result.
    below = (n for n, node in enumerate(root.children()) if not _is_site(node))
    group = root.insertGroup(next(below, -1), title or algorithm.displayName())
    group.setCustomProperty(OURS, True)
    group.setExpanded(False)  # The Layers panel opens a group only when this changes.
    layers = {}
    for output in algorithm.destinationParameterDefinitions():
        if output.type() == "sink" and output.name() in results:
            layer = layers[output.name()] = context.takeResultLayer(results[output.name()])
            project.addMapLayer(layer, False)
            # A window's outline would cross the points on its edge, so it goes under the clusters.
            node = group.insertLayer(int(output.name() == "WINDOWS"), layer)
            if output.name() == "MEMBERS":  # They lie exactly on their clusters.
                node.setItemVisibilityChecked(False)
                node.setExpanded(False)
    list_once(group)
    group.setExpanded(True)
    return layers


def add_on_top(layers: list[QgsVectorLayer]) -> None:
    """QGIS would add them beside the active layer, which may be in a group that a run will hide."""
    project = QgsProject.instance()
    bridge = project.layerTreeRegistryBridge()
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(project.layerTreeRoot(), 0))
    project.addMapLayers(layers)


def _is_site(node: QgsLayerTreeNode) -> bool:
    layer = node.layer() if isinstance(node, QgsLayerTreeLayer) else None
    return layer is not None and bool(layer.customProperty(SITE))


def show_alone(own: Iterable[str], others: Iterable[str]) -> None:
    """Show one run's layers, by their ids. Those of other runs would show through, and are hidden.

    Where a run has its own group, the user's choice of layers within it stays.
    """
    root = QgsProject.instance().layerTreeRoot()
    for ids, shown in ((others, False), (own, True)):
        for node in (node for node in map(root.findLayer, ids) if node is not None):
            if node.parent().customProperty(OURS):
                node.parent().setItemVisibilityChecked(shown)
                node.parent().setExpanded(shown)
            else:
                node.setItemVisibilityChecked(shown)


def prepare_animation(canvas: QgsMapCanvas, last_days: Iterable[QDate]) -> None:
    """Make each frame of the Temporal Controller one step of a scan, given the steps' last days.

    The animation is left switched off, so that the map shows every cluster.
    """
    controller, ends = canvas.temporalController(), sorted({day.addDays(1) for day in last_days})
    if not isinstance(controller, QgsTemporalNavigationObject) or not ends:
        return
    days = min((earlier.daysTo(later) for earlier, later in zip(ends, ends[1:])), default=1)
    units, months = QgsUnitTypes.TemporalUnit, round(days / 30.4)
    if months and all(end.day() == 1 for end in ends):
        start, frame = ends[0].addMonths(-months), QgsInterval(months, units.TemporalMonths)
    else:
        start, frame = ends[0].addDays(-days), QgsInterval(days, units.TemporalDays)
    period = (QDateTime(day, QTime(0, 0)) for day in (start, ends[-1]))
    controller.setTemporalExtents(QgsDateTimeRange(*period))
    controller.setFrameDuration(frame)
    controller.setNavigationMode(controller.NavigationMode.NavigationOff)
    # QGIS writes the mode to the project only when one of the controller's buttons is pressed.
    QgsProject.instance().writeEntry("TemporalControllerWidget", "/NavigationMode", 0)
    # A change of the frames filters the map by time, even while the controller is off.
    canvas.setTemporalRange(QgsDateTimeRange(QDateTime(), QDateTime()))
    canvas.refresh()
