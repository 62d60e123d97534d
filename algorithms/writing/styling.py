"""Naming and styling the layers that a run has written. For the main thread."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface, QgsVectorLayer

from ...host.compat import release_connections, store_style
from ...host.slots import guarded

Style = Callable[[QgsVectorLayer], None]


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer that Processing opens. It is lost unless Python keeps a reference."""

    waiting: list[Styler] = []  # noqa: RUF012

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style: Style | None = style
        Styler.waiting[:] = [*(one for one in Styler.waiting if one._style), self]

    @guarded
    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        style, self._style = self._style, None
        if style is not None and layer.isSpatial():
            style(layer)


def keep_style(layer: QgsVectorLayer) -> str:
    """Store the layer's style with its file. Returns a warning if that failed, or ''."""
    if fault := store_style(layer):
        return (
            f'The style of "{layer.source()}" could not be stored ({fault.strip().rstrip(".")}). '
            "The data are whole, but will open without their colours. To keep those, save the "
            "project, or write to a new GeoPackage."
        )
    return ""


@dataclass(frozen=True)
class Written:
    destination: str
    title: str
    default_title: str
    style: Style | None

    def apply_style(self, context: QgsProcessingContext) -> str:
        """Name and style the layer, and store the style with it. Returns a warning, or ''.

        A table has nothing to draw, so it gets no style. A layer written as CSV becomes one.
        """
        if context.willLoadLayerOnCompletion(self.destination):
            details = context.layerToLoadOnCompletionDetails(self.destination)
            if details.name == self.default_title:
                details.name = self.title
            if self.style is not None:
                details.setPostProcessor(Styler(self.style))
        layer = context.getMapLayer(self.destination)
        if layer is not None and layer.providerType() == "memory":
            layer.setName(self.title)
        if self.style is None:
            return ""
        if layer is not None:
            return self._styled(layer, self.style)
        layer = QgsVectorLayer(self.destination, Path(self.destination).stem, "ogr")
        if not layer.isValid():
            return ""
        try:
            return self._styled(layer, self.style)
        finally:
            release_connections(layer)

    @staticmethod
    def _styled(layer: QgsVectorLayer, style: Style) -> str:
        if not layer.isSpatial():
            return ""
        style(layer)
        return keep_style(layer) if layer.providerType() == "ogr" else ""
