"""Giving the layers of a run their names, metadata and styles. For the main thread."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsLayerMetadata,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...host.compat import release_connections, store_style
from ...host.slots import guarded
from ...results.map.legends import hide_clusters
from ...results.record import file_of, holds_record

Style = Callable[[QgsVectorLayer], object]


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
        if style is not None:
            style(layer)


def keep_with_file(layer: QgsVectorLayer, styled: bool) -> str:
    """Store the layer's metadata, and its style if it has one. Returns a warning, or ''."""
    # In the other order, GDAL prints a false "unable to open database file" for a GeoPackage.
    faults = {"style": styled and store_style(layer), "metadata": _store_metadata(layer)}
    return " ".join(
        f'The {what} of "{layer.source()}" could not be stored ({fault.strip().rstrip(".")}). '
        "The data are whole. To keep it, save the project, or write to a new GeoPackage."
        for what, fault in faults.items()
        if fault
    )


def _store_metadata(layer: QgsVectorLayer) -> str:
    """It goes inside a GeoPackage, and beside any other file. Returns why that failed, or ''."""
    path, table = file_of(layer)
    if path is None or not layer.metadata().history():
        return ""
    source, sidecar = str(path), path.with_suffix(".qmd")
    if layer.dataProvider().storageType() == "GPKG":
        source += f"|layername={table}"
    elif "|layername=" in layer.source():
        return ""  # All the tables of such a file would share one sidecar.
    elif sidecar.exists() and not holds_record(sidecar):
        return f'"{sidecar.name}" holds something else, and was left alone'
    saved, fault = QgsProviderRegistry.instance().saveLayerMetadata("ogr", source, layer.metadata())
    return "" if saved else fault or "the file did not accept it"


@dataclass(frozen=True)
class Written:
    """A layer that has been written. One that the rows were appended to gets no `metadata`."""

    destination: str
    title: str
    default_title: str
    style: Style | None
    metadata: QgsLayerMetadata | None

    def apply_style(self, context: QgsProcessingContext) -> str:
        """Give the layer its name, metadata and style, and store them. Returns a warning, or ''."""
        if context.willLoadLayerOnCompletion(self.destination):
            details = context.layerToLoadOnCompletionDetails(self.destination)
            if details.name == self.default_title:
                details.name = self._name()
            loaded = {one.outputName for one in context.layersToLoadOnCompletion().values()}
            listed_elsewhere = "CLUSTERS" in loaded - {details.outputName}
            details.setPostProcessor(Styler(partial(self._dress_loaded, listed_elsewhere)))
        if (layer := context.getMapLayer(self.destination)) is not None:
            if layer.providerType() == "memory":
                layer.setName(self.title)
            styled = self._dress(layer)
            return keep_with_file(layer, styled) if layer.providerType() == "ogr" else ""
        layer = QgsVectorLayer(self.destination, Path(self.destination).stem, "ogr")
        if not layer.isValid():
            return ""
        try:
            for shown in context.project().mapLayers().values() if context.project() else []:
                if self.metadata and file_of(shown) == file_of(layer):
                    shown.setMetadata(self.metadata)  # It shows the new rows from now on.
            return keep_with_file(layer, self._dress(layer))
        finally:
            release_connections(layer)

    def _name(self) -> str:
        """The title, with the name of the user's file, which tells the rows of a batch apart."""
        file, _, table = self.destination.partition("|layername=")
        path = Path(file)
        temporary = Path(QgsProcessingUtils.tempFolder()) in path.parents
        if temporary or not path.is_absolute():
            return self.title
        return f"{self.title} ({', '.join(dict.fromkeys([path.stem, table or path.stem]))})"

    def _dress_loaded(self, listed_elsewhere: bool, layer: QgsVectorLayer) -> None:
        node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
        if self._dress(layer) and listed_elsewhere and node is not None:
            hide_clusters(node)

    def _dress(self, layer: QgsVectorLayer) -> bool:
        """Returns whether it got a style. A table, such as a layer written as CSV, gets none."""
        if self.metadata is not None:
            layer.setMetadata(self.metadata)
        if self.style is None or not layer.isSpatial():
            return False
        self.style(layer)
        return True
