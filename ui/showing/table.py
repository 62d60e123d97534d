"""The table of clusters, tied to the map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCsException, QgsGeometry, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import QDate, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ...host.compat import plain
from ...host.slots import guarded
from ...results.text import figures

FIRST = (
    "cluster",
    "status",
    "start_date",
    "end_date",
    "recurrence",
    "p_value",
    "q_value",
    "rel_risk",
    "mean_in",
    "mean_out",
    "n_areas",
)


def records_of(layer: QgsVectorLayer) -> list[dict[str, Any]]:
    def python(value: Any) -> Any:
        return value.toPyDate() if isinstance(value, QDate) else plain(value)

    names = layer.fields().names()
    return [dict(zip(names, map(python, feature.attributes()))) for feature in layer.getFeatures()]


class Cell(QTableWidgetItem):
    """Shows a rounded figure, and sorts by the exact one."""

    def __init__(self, text: str, value: Any, place: int) -> None:
        super().__init__(text)
        self.value = (1,) if value is None else (0, value)  # Empty cells last, in any column.
        self.place = place
        self.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def __lt__(self, other: Any) -> bool:
        return bool(self.value < other.value)


class ClusterTable(QTableWidget):
    """It keeps its own copy of the shapes, so the layers may be removed."""

    chosen = pyqtSignal(object)
    """Carries a cluster's fields: cluster 1's after a run, then those of each row chosen."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._shapes: list[QgsGeometry] = []
        self._records: list[dict[str, Any]] = []
        self._crs = QgsCoordinateReferenceSystem()
        self.highlight: QgsRubberBand | None = None
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.setMinimumHeight(7 * self.fontMetrics().lineSpacing())
        self.horizontalHeader().setHighlightSections(False)
        self.setToolTip("Choose a row to zoom to its cluster. Click a heading to sort.")
        self.itemSelectionChanged.connect(self._show_chosen)

    def empty(self) -> None:
        self.setSortingEnabled(False)
        self.setRowCount(0)
        self.setColumnCount(0)
        self._shapes = []
        self.remove_highlight()

    def show_clusters(self, layer: QgsVectorLayer, without: Sequence[str] = ()) -> None:
        self.empty()
        features = list(layer.getFeatures())
        self._shapes, self._crs = [feature.geometry() for feature in features], layer.crs()
        records = self._records = records_of(layer)
        # The dock is narrow, so what matters most comes first.
        names = figures.columns(records, without)
        names = [name for name in FIRST if name in names] + [n for n in names if n not in FIRST]
        rows = [
            [(figures.shown(name, record[name]), record[name]) for name in names]
            for record in records
        ]
        self._fill([figures.HEADINGS[name] for name in names], rows)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.resizeColumnsToContents()
        if records:
            self.chosen.emit(records[0])

    def show_numbers(self, numbers: dict[str, float | None]) -> None:
        self.empty()
        rows = [
            [
                (name, name),
                (
                    "none"
                    if value is None
                    else f"{value:,}"
                    if isinstance(value, int)
                    else f"{value:.3f}",
                    value,
                ),
            ]
            for name, value in numbers.items()
        ]
        self._fill(["Measure", "Estimate"], rows)

    def _fill(self, headings: list[str], rows: list[list[tuple[str, Any]]]) -> None:
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, (text, value) in enumerate(cells):
                self.setItem(row, column, Cell(text, value, row))
        self.resizeColumnsToContents()
        self.resizeRowsToContents()

    def remove_highlight(self) -> None:
        if self.highlight is not None:
            self._canvas.scene().removeItem(self.highlight)
            self.highlight = None

    @guarded
    def _show_chosen(self) -> None:
        self.remove_highlight()
        chosen = self.selectedItems()
        if not chosen or not self._shapes:
            return
        shape = self._shapes[chosen[0].place]
        self.chosen.emit(self._records[chosen[0].place])
        try:
            self.highlight = QgsRubberBand(self._canvas, shape.type())
            self.highlight.setToGeometry(shape, self._crs)
        except QgsCsException:
            return
        self.highlight.setStrokeColor(QColor("#ffe100"))
        self.highlight.setFillColor(QColor(255, 225, 0, 50))
        self.highlight.setWidth(3)
        self.highlight.setIconSize(14)
        extent = self.highlight.asGeometry().boundingBox()
        if extent.width() or extent.height():
            self._canvas.setExtent(extent.buffered(0.4 * max(extent.width(), extent.height())))
        else:
            self._canvas.setCenter(extent.center())
        self._canvas.refresh()
