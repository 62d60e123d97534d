"""The items of the layout, as ordinary QGIS items. Lengths are in millimetres."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutUtils,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsTableCell,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, QRectF, Qt, QTime
from qgis.PyQt.QtGui import QColor, QFont

from ...host.compat import set_label_format, set_legend_format
from .. import palette
from ..map.legends import LegendRow, rows_of
from ..text import naming

POINT = 25.4 / 72
ROW = 5.2
"""The height of a row of the table."""
WORDY = ("Place", "Site", "Period", "Kind")
"""The table's columns of words. The others hold numbers, and are aligned on the right."""


def text_format(size: float, bold: bool = False) -> QgsTextFormat:
    """The colour is set, since QGIS's own may be that of a dark theme."""
    font, text = QFont(), QgsTextFormat()
    font.setBold(bold)
    font.setPointSizeF(size)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(palette.INK))
    return text


def _put(layout: QgsPrintLayout, item: Any, name: str, box: QRectF) -> None:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)


def add_text(
    layout: QgsPrintLayout, name: str, words: str, box: QRectF, size: float, bold: bool = False
) -> float:
    """The box is made as tall as the words need. Returns its bottom."""
    if not words:
        return float(box.top())
    label, text = QgsLayoutItemLabel(layout), text_format(size, bold)
    label.setText(naming.inert(words))
    set_label_format(label, text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    width = QgsLayoutUtils.textWidthMM(text.font(), words)
    # Lines that are broken between words fall short of the box's width.
    lines = 1 if width < box.width() - 1 else math.ceil(width / (box.width() - 8 * size * POINT))
    height = lines * size * POINT * 1.35 + 0.6
    _put(layout, label, name, QRectF(box.left(), box.top(), box.width(), height))
    return float(box.top() + height)


def add_map(
    layout: QgsPrintLayout,
    name: str,
    layers: Sequence[QgsVectorLayer],
    view: tuple[QgsCoordinateReferenceSystem, QgsRectangle],
    box: QRectF,
) -> QgsLayoutItemMap:
    item = QgsLayoutItemMap(layout)
    _put(layout, item, name, box)
    item.setCrs(view[0])
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    item.setBackgroundColor(QColor("white"))
    item.setMapFlags(item.mapFlags() & ~QgsLayoutItemMap.MapItemFlag.ShowPartialLabels)
    item.setDrawAnnotations(False)
    item.zoomToExtent(view[1])
    item.setFrameStrokeColor(QColor(palette.BORDER))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    return item


def limit_to(item: QgsLayoutItemMap, first: datetime.date, last: datetime.date) -> None:
    """Show what the animation would show for these days."""
    item.setIsTemporal(True)
    item.setTemporalRange(
        QgsDateTimeRange(QDateTime(first, QTime(0, 0)), QDateTime(last, QTime(23, 59, 59)))
    )


def add_scale_bar(layout: QgsPrintLayout, of: QgsLayoutItemMap, left: float, top: float) -> None:
    units = QgsUnitTypes.DistanceUnit
    in_metres = QgsUnitTypes.fromUnitToUnitFactor(of.crs().mapUnits(), units.DistanceMeters)
    most = of.extent().width() * in_metres / 3
    power = 10.0 ** math.floor(math.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most)
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(of)
    bar.setUnits(units.DistanceKilometers if metres >= 1000 else units.DistanceMeters)
    bar.setUnitLabel("km" if metres >= 1000 else "m")
    bar.setUnitsPerSegment(metres / 1000 if metres >= 1000 else metres)
    bar.setNumberOfSegments(1)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.0)
    bar.setLabelBarSpace(0.8)
    bar.setBoxContentSpace(0.5)
    bar.setTextFormat(text_format(7))
    _put(layout, bar, f"Scale of {of.id().lower()}", QRectF(left, top, 10, 5))
    bar.resizeToMinimumWidth()


def add_legend(
    layout: QgsPrintLayout,
    of: QgsLayoutItemMap,
    layers: Sequence[QgsVectorLayer],
    marks: Mapping[str, QgsVectorLayer],
    label: Callable[[LegendRow], str],
    corner: tuple[float, float],
    columns: int,
) -> QRectF:
    """Only the first layer lists the clusters. Returns the box that the legend takes.

    Each of the `marks` gets one entry under its key, unless it is drawn in several symbols.
    """
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(of)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        rows = list(enumerate(rows_of(layer)))
        kept = [(n, row) for n, row in rows if layer is layers[0] or not row.ranks]
        node = root.addLayer(layer)
        if rows:
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, [n for n, _ in kept])
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        for number, row in kept:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, number, naming.inert(label(row)))
        legend.model().refreshLayerLegend(node)
    for name, layer in marks.items():
        if isinstance(layer.renderer(), QgsSingleSymbolRenderer):
            node = root.addLayer(layer)
            node.setCustomProperty("legend/title-label", name)
            legend.model().refreshLayerLegend(node)
    set_legend_format(legend, text_format(7.5))
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 1.2)
    legend.setSymbolWidth(5)
    legend.setSymbolHeight(3)
    legend.setBoxSpace(0.5)
    legend.setBackgroundEnabled(False)
    legend.setColumnCount(columns)
    legend.setSplitLayer(True)
    legend.setColumnSpace(4)
    context = QgsLayoutUtils.createRenderContextForLayout(layout, None)
    size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize(context)
    box = QRectF(*corner, size.width(), size.height())
    _put(layout, legend, "Legend", box)
    return box


def add_table(layout: QgsPrintLayout, rows: list[list[str]], box: QRectF) -> float:
    """The first row has the headings. Places are cut to fit the box. Returns the bottom."""
    if not rows:
        return float(box.top())
    table = QgsLayoutItemManualTable.create(layout)
    layout.addMultiFrame(table)
    table.setVerticalGrid(False)
    table.setGridStrokeWidth(0.1)
    table.setGridColor(QColor(palette.BORDER))
    table.setCellMargin(1.2)
    table.setContentTextFormat(text_format(7.5))
    frame = QgsLayoutFrame(layout, table)
    frame.setId("Table")
    frame.attemptSetSceneRect(box)
    table.addFrame(frame)
    for letters in range(80, 7, -6):
        table.setTableContents(
            [
                [
                    _cell(text, heading, row is rows[0], letters)
                    for text, heading in zip(row, rows[0])
                ]
                for row in rows
            ]
        )
        table.refreshAttributes()
        if table.totalSize().width() <= box.width():
            break
    # A row that does not fit its frame is dropped, so the frame has room for a taller font.
    height = len(rows) * ROW
    frame.attemptSetSceneRect(
        QRectF(box.left(), box.top(), table.totalSize().width(), height * 1.2)
    )
    return float(box.top() + height)


def _cell(text: str, heading: str, bold: bool, letters: int) -> QgsTableCell:
    cell = QgsTableCell(naming.cut(text, letters) if heading in ("Place", "Site") else text)
    cell.setTextFormat(text_format(7.5, bold))
    side = Qt.AlignmentFlag.AlignLeft if heading in WORDY else Qt.AlignmentFlag.AlignRight
    cell.setHorizontalAlignment(side)
    return cell
