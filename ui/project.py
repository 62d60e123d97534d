"""Putting layers into the user's project."""

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ..host import resources
from ..results import palette

OURS = "clusterscan/results"


def add_sample(canvas: QgsMapCanvas) -> QgsVectorLayer:
    """A copy in memory: an open file in the plugin's folder would block its upgrade on Windows."""
    source = QgsVectorLayer(str(resources.SAMPLES / "ny_leukemia.gpkg"), "", "ogr")
    layer = source.materialize(QgsFeatureRequest())
    layer.setName("New York leukaemia (sample)")
    look = {"color": palette.GROUND, "outline_color": "#888888", "outline_width": "0.1"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(look))
    project = QgsProject.instance()
    project.addMapLayer(layer)
    to_map = QgsCoordinateTransform(layer.crs(), canvas.mapSettings().destinationCrs(), project)
    canvas.setExtent(to_map.transformBoundingBox(layer.extent()))
    canvas.refresh()
    return layer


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
            group.insertLayer(0, layer)
    group.setExpanded(True)
    return layers
