"""The one input that a run's outputs may replace: an earlier run's clusters."""

from qgis.core import QgsFeatureRequest, QgsProcessingParameters

from ...host.compat import release_connections
from ...layers.snapshot import Snapshot
from ..run.arguments import Arguments

PREVIOUS = "PREVIOUS"


def close_previous(arguments: Arguments) -> None:
    """If the run opened the file of PREVIOUS, copy its rows and close it, on the main thread.

    Windows cannot replace an open file, and QGIS would take the stale layer for the new one.
    """
    snapshot, given = arguments.layers.get(PREVIOUS), arguments.values.get(PREVIOUS)
    if snapshot is None or snapshot.path is None or not isinstance(given, str):
        return
    definition = arguments.algorithm.parameterDefinition(PREVIOUS)
    layer = QgsProcessingParameters.parameterAsVectorLayer(
        definition, {PREVIOUS: given}, arguments.context
    )
    store = arguments.context.temporaryLayerStore()
    if store.mapLayer(layer.id()) is not None and given != layer.id():
        arguments.layers[PREVIOUS] = Snapshot(layer.materialize(QgsFeatureRequest()))
        arguments.layers[PREVIOUS].name = snapshot.name
        arguments.layers[PREVIOUS].place = snapshot.place
        del snapshot
        release_connections(layer)
        store.removeMapLayer(layer.id())
