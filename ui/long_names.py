"""Boxes of layers and fields, whose names may be longer than the box."""

from __future__ import annotations

import html

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter, QToolTip

from ..host.slots import guarded

PADDING = 4
ICONS_BESIDE = 5
"""The room in the list for a row's icon, its margins and a scroll bar, in widths of an icon."""


def shortened(box: QComboBox) -> QStyleOptionComboBox | None:
    """How to draw a name that does not fit. It loses its icon, and then its middle, since the
    names of one study's files mostly differ at their ends."""
    option, letters = QStyleOptionComboBox(), box.fontMetrics()
    option.initFrom(box)
    field = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, box
    room = box.style().subControlRect(*field).width() - PADDING
    icon = 0 if box.itemIcon(box.currentIndex()).isNull() else box.iconSize().width() + PADDING
    if letters.horizontalAdvance(box.currentText()) + icon <= room:
        return None
    option.currentIcon = QIcon()
    option.currentText = letters.elidedText(box.currentText(), Qt.TextElideMode.ElideMiddle, room)
    return option


class LongNames(QObject):
    """A filter that shortens a box's name, and shows it whole in the list and under the pointer."""

    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        kinds = QEvent.Type
        wanted = kinds.Paint, kinds.ToolTip, kinds.MouseButtonPress, kinds.KeyPress
        return event.type() in wanted and bool(self._take(sip.cast(box, QComboBox), event))

    @guarded
    def _take(self, box: QComboBox, event: QEvent) -> bool:
        if event.type() not in (QEvent.Type.Paint, QEvent.Type.ToolTip):
            names = map(box.itemText, range(box.count()))
            widest = max(map(box.fontMetrics().horizontalAdvance, names), default=0)
            box.view().setMinimumWidth(widest + ICONS_BESIDE * box.iconSize().width())
            return False
        if (option := shortened(box)) is None:
            return False
        if event.type() == QEvent.Type.ToolTip:
            name = html.escape(box.currentText())
            QToolTip.showText(event.globalPos(), f"<nobr>{name}</nobr>", box)
            return True
        painter = QStylePainter(box)
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
        painter.end()
        return True
