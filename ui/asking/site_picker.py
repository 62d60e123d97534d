"""A site for a focused test, from a click on the map."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsMarkerSymbol, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton

from ...host.slots import guarded
from ...layers.drawn import from_drawing
from ..showing.project import SITE

LOOK = {"name": "star", "color": "#ffffff", "outline_color": "#000000", "size": "5"}


def add_sites(layer: QgsVectorLayer) -> None:
    """Put a temporary layer of sites on top of the map. Its features are saved with the project."""
    if layer.renderer().symbol().type() == QgsMarkerSymbol().type():
        layer.renderer().setSymbol(QgsMarkerSymbol.createSimple({**LOOK, "outline_width": "0.4"}))
    layer.setCustomProperty(SITE, "{}")
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().insertLayer(0, layer)


class ClickTool(QgsMapTool):
    """It waits for the release of the button, which the next tool would take for a pan."""

    clicked = pyqtSignal(QgsPointXY)

    @guarded
    def canvasReleaseEvent(self, event: QgsMapMouseEvent | None) -> None:
        if event is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event.mapPoint())


class SitePicker(QObject):
    picked = pyqtSignal(str)
    """Carries the id of the site's layer."""

    def __init__(self, canvas: QgsMapCanvas, button: QPushButton) -> None:
        super().__init__(button)
        self._canvas, self._button, self._earlier_tool = canvas, button, None
        self.untested = ""
        """The id of the last site's layer, until a run uses it. The next click replaces it."""
        self.tool = ClickTool(canvas)
        self.tool.clicked.connect(self._place)
        self.tool.setButton(button)
        button.clicked.connect(self._toggle)

    @guarded
    def _toggle(self) -> None:
        if self._canvas.mapTool() is self.tool:
            self.stop()
        else:
            self._earlier_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self.tool)

    def stop(self) -> None:
        if self._canvas.mapTool() is self.tool:
            self._canvas.unsetMapTool(self.tool)
            if self._earlier_tool is not None:
                self._canvas.setMapTool(self._earlier_tool)

    @guarded
    def _place(self, point: QgsPointXY) -> None:
        project, crs = QgsProject.instance(), self._canvas.mapSettings().destinationCrs()
        if project.mapLayer(self.untested) is not None:
            project.removeMapLayer(self.untested)
        names = (f"Site {number}" for number in range(1, project.count() + 2))
        name = next(one for one in names if not project.mapLayersByName(one))
        shape = bytes(QgsGeometry.fromPointXY(point).asWkb()).hex()
        drawing = {"crs": "", "fields": ["name"], "rows": [[name]], "shapes": [shape]}
        layer = from_drawing(name, drawing)
        layer.setCrs(crs)
        add_sites(layer)
        self.untested = layer.id()
        self.stop()
        self.picked.emit(layer.id())
