"""Moving the map canvas to a layer."""

from __future__ import annotations

from qgis.core import QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas

LEAST_SHARE = 0.2
"""A layer that spans less of the view than this is too small to read."""
MARGIN = 1.05
LAST_MAP = "clusterscan/last_map"
"""The property of the canvas that holds the extent of the map last brought into view."""


def zoom_to(canvas: QgsMapCanvas, layer: QgsVectorLayer) -> None:
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    canvas.setProperty(LAST_MAP, extent)
    if extent.width() or extent.height():
        canvas.setExtent(extent.scaled(MARGIN))
    else:
        canvas.setCenter(extent.center())
    canvas.refresh()


def bring_into_view(canvas: QgsMapCanvas, layer: QgsVectorLayer | None) -> None:
    """Zoom to the layer, unless the user is already looking at it or at a part of it.

    A view of the map before does not count, though that may lie within this one.
    """
    if layer is None or not layer.isSpatial() or not layer.featureCount():
        return
    view = canvas.extent()
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    is_there = view.contains(extent) or extent.contains(view.center())
    is_small = (
        extent.width() < LEAST_SHARE * view.width()
        and extent.height() < LEAST_SHARE * view.height()
    )
    last = canvas.property(LAST_MAP)
    canvas.setProperty(LAST_MAP, extent)
    is_on_last = (
        isinstance(last, QgsRectangle)
        and view.intersects(last)
        and not last.scaled(MARGIN).contains(extent)
        and not view.contains(extent)
    )
    if view.isEmpty() or is_small or is_on_last or not is_there:
        zoom_to(canvas, layer)
