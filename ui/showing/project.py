"""Putting layers into the user's project."""

from typing import Any

from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDateTime, QTime

OURS = "clusterscan/results"


def add_results(
    algorithm: QgsProcessingAlgorithm, results: dict[str, Any], context: QgsProcessingContext
) -> dict[str, QgsVectorLayer]:
    """A run's layers, in a group of their own at the top, with the areas lowest."""
    project = QgsProject.instance()
    for earlier in project.layerTreeRoot().findGroups():
        if earlier.customProperty(OURS):
            earlier.setItemVisibilityChecked(False)  # Its labels would show through.
    group = project.layerTreeRoot().insertGroup(0, algorithm.displayName())
    group.setCustomProperty(OURS, True)
    group.setExpanded(False)  # The panel notices only a change.
    layers = {}
    for output in algorithm.destinationParameterDefinitions():
        if output.type() == "sink" and output.name() in results:
            layer = layers[output.name()] = context.takeResultLayer(results[output.name()])
            project.addMapLayer(layer, False)
            node = group.insertLayer(0, layer)
            if output.name() == "MEMBERS":  # They would only cover their clusters.
                node.setItemVisibilityChecked(False)
                node.setExpanded(False)
    group.setExpanded(True)
    return layers


def prepare_animation(canvas: QgsMapCanvas, timeline: QgsVectorLayer) -> None:
    """Give the Temporal Controller the study period and its steps, unless it is in use."""
    controller, first = canvas.temporalController(), next(timeline.getFeatures(), None)
    if not isinstance(controller, QgsTemporalNavigationObject) or first is None:
        return
    if canvas.mapSettings().isTemporal():
        return
    steps = list(timeline.getFeatures(f'"cluster" = {first["cluster"]}'))
    days = steps[-1]["start_date"].daysTo(steps[-1]["end_date"]) + 1
    ends = steps[0]["start_date"], steps[-1]["end_date"].addDays(1)
    controller.setTemporalExtents(QgsDateTimeRange(*(QDateTime(day, QTime(0, 0)) for day in ends)))
    units = QgsUnitTypes.TemporalUnit
    if all(step["start_date"].day() == 1 for step in steps):
        controller.setFrameDuration(QgsInterval(round(days / 30.4), units.TemporalMonths))
    else:
        controller.setFrameDuration(QgsInterval(days, units.TemporalDays))
