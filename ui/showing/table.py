"""The table of clusters, tied to the map."""

from __future__ import annotations

import html
import itertools
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCsException, QgsGeometry, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ...host.slots import guarded
from ...results.map.legends import colours_of
from ...results.text import figures, times

FIRST = (
    "cluster",
    "site",
    "place",
    "status",
    "period",
    "start_date",
    "recurrence",
    "p_value",
    "q_value",
    "rel_risk",
    "rr_low",
    "rr_high",
    "mean_in",
    "mean_out",
)
"""The dock is narrow, so what matters most comes first, and is made to fit."""
SWATCH = 10
WORDS = ("site", "place")
LEAST_LETTERS = 8
HEADINGS = {
    **figures.HEADINGS,
    "cluster": "No.",
    "period": "Period",
    "rel_risk": "RR",
    "rr_low": "RR ≥",
    "rr_high": "RR ≤",
}
TIPS = {
    "rel_risk": "The relative risk. It overstates the difference, since the search picks extremes.",
    "rr_low": "Allowing for the search, the risk is at least so many times the risk elsewhere.",
    "rr_high": "Allowing for the search, the risk is at most so many times the risk elsewhere.",
}


class Cell(QTableWidgetItem):
    """Shows a rounded figure, and sorts by the exact one."""

    def __init__(self, text: str, value: Any, place: int) -> None:
        super().__init__(text)
        self.value = (1,) if value is None else (0, value)  # Empty cells last, in any column.
        self.place = place
        side = Qt.AlignmentFlag.AlignLeft if isinstance(value, str) else Qt.AlignmentFlag.AlignRight
        self.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        self.setToolTip(html.escape(text) if isinstance(value, str) and len(text) > 12 else "")

    def __lt__(self, other: Any) -> bool:
        return bool(self.value < other.value)


class ClusterTable(QTableWidget):
    """It keeps its own copy of the shapes, so the layers may be removed."""

    chosen = pyqtSignal(object)
    """Carries a cluster's fields: cluster 1's at first, then those of each row chosen."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._shapes: dict[int, QgsGeometry] = {}
        self._names: list[str] = []
        self._records: list[dict[str, Any]] = []
        self._crs = QgsCoordinateReferenceSystem()
        self.highlight: QgsRubberBand | None = None
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + 6)
        self.setWordWrap(False)
        self.setIconSize(QSize(SWATCH, SWATCH))
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(6 * self.fontMetrics().lineSpacing())
        self.horizontalHeader().sectionClicked.connect(self._show_order)
        self.horizontalHeader().setHighlightSections(False)
        self.setToolTip("Choose a row to zoom to its cluster. Click a heading to sort.")
        self.itemSelectionChanged.connect(self._show_chosen)

    def empty(self) -> None:
        self.setSortingEnabled(False)
        self._shapes, self._records, self._names = {}, [], []
        self.setRowCount(0)
        self.setColumnCount(0)
        self.remove_highlight()

    def show_clusters(
        self,
        records: list[dict[str, Any]],
        layer: QgsVectorLayer | None,
        without: Sequence[str],
        of_points: bool,
    ) -> None:
        """Without the layer of clusters there is nothing to zoom to."""
        self.empty()
        self._records = records
        if layer is not None and layer.isSpatial():
            self._shapes = {int(one["cluster"]): one.geometry() for one in layer.getFeatures()}
            self._crs = layer.crs()
        names = figures.columns(records, without)
        names += ["period"] * ("start_date" in names)
        self._names = names = [n for n in FIRST if n in names] + [
            n for n in names if n not in FIRST
        ]
        rows = [[_cell(name, record) for name in names] for record in records]
        headings = {**HEADINGS, "n_areas": "Points"} if of_points else HEADINGS
        self._fill([headings[name] for name in names], rows)
        for column, name in enumerate(names):
            self.horizontalHeaderItem(column).setToolTip(TIPS.get(name, ""))
        colours = colours_of(layer) if layer is not None else {}
        for row, record in enumerate(records):
            if colour := colours.get(record["cluster"]):
                self.item(row, 0).setData(Qt.ItemDataRole.DecorationRole, QColor(colour))
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.horizontalHeader().setSortIndicatorShown(False)
        if records:
            self.chosen.emit(records[0])

    def show_numbers(self, numbers: dict[str, float | None]) -> None:
        self.empty()
        rows = [[(name, name), (_estimate(value), value)] for name, value in numbers.items()]
        self._fill(["Measure", "Estimate"], rows)

    def _fill(self, headings: list[str], rows: list[list[tuple[str, Any]]]) -> None:
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, (text, value) in enumerate(cells):
                self.setItem(row, column, Cell(text, value, row))
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Names get the room that the first figures leave. A tooltip has them in full.

        Where a period would push those figures out of sight, its two days take its place, and the
        last of them is further to the right.
        """
        measure, widths = self.fontMetrics().horizontalAdvance, []
        for column in range(self.columnCount()):
            cells = [self.item(row, column) for row in range(min(self.rowCount(), 200))]
            texts = [one.text() for one in (self.horizontalHeaderItem(column), *cells) if one]
            widths.append(max(map(measure, texts), default=0) + measure("0") + 4)
        if self._shapes and widths:
            widths[0] += SWATCH + 2
        named = dict(zip(self._names, widths))
        words, least = [name for name in WORDS if name in named], measure("0" * LEAST_LETTERS)
        spare = self.viewport().width() - sum(named.get(n, 0) for n in FIRST if n not in WORDS)
        is_tight = spare + named.get("start_date", 0) < least * len(words)
        hidden = ("period",) if is_tight else ("start_date", "end_date")
        spare += named.get(hidden[0], 0)
        for column, (name, width) in enumerate(itertools.zip_longest(named, widths)):
            self.setColumnHidden(column, name in hidden)
            room = max(spare // len(words), least) if name in words else width
            self.setColumnWidth(column, min(width, room))

    @guarded
    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    @guarded
    def _show_order(self) -> None:
        self.horizontalHeader().setSortIndicatorShown(True)

    def remove_highlight(self) -> None:
        if self.highlight is not None:
            self._canvas.scene().removeItem(self.highlight)
            self.highlight = None

    @guarded
    def _show_chosen(self) -> None:
        self.remove_highlight()
        chosen = self.selectedItems()
        if not chosen or not self._records:
            return
        record = self._records[chosen[0].place]
        self.chosen.emit(record)
        shape = self._shapes.get(record["cluster"])
        if shape is None or shape.isEmpty():
            return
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


def _cell(name: str, record: dict[str, Any]) -> tuple[str, Any]:
    """What is shown, and what it is sorted by."""
    if name == "period":
        return times.of_record(record), record["start_date"]
    value = record[name]
    return times.day(value) if name.endswith("_date") else figures.shown(name, value), value


def _estimate(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:,}" if isinstance(value, int) else f"{value:.3f}"
