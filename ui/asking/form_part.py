"""The rows of a form that lie on one page, in the widgets that Processing itself uses for them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from ...algorithms.parameters.define import Source
from ...host.compat import areas_and_tables
from ..widgets import ERROR_LOOK, FoldButton, narrow_box, text_label

FOLD = 500
"""The row of the button that unfolds. A grid gives no room to the empty rows before it."""


class FormPart(QWidget):
    def __init__(self, title_of_more: str) -> None:
        super().__init__()
        self.rows: dict[str, list[QWidget]] = {}
        self.marked: set[str] = set()
        self._next = {False: 0, True: FOLD + 1}
        # A form layout would keep the spacing of hidden rows.
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)
        self.more = FoldButton(title_of_more)
        self.reset = QPushButton("Reset these settings")
        self._grid.addWidget(self.more, FOLD, 0, 1, 2)
        self._grid.addWidget(self.reset, 2 * FOLD, 0, 1, 2)

    def add(self, parameter: Any, widget: QWidget, folded: bool) -> None:
        widget.setObjectName(parameter.name())
        _make_compact(widget, parameter.type() in ("source", "vector"))
        if parameter.type() == "source":
            box_of_layers(widget).setAllowEmptyLayer(True)  # Or it would show any layer at all.
        if parameter.name() == "INPUT" and Source.TypeVector in parameter.dataTypes():
            box_of_layers(widget).setFilters(areas_and_tables())
        cells = [widget]
        if not isinstance(widget, QCheckBox):
            label = text_label(parameter.description())
            label.setToolTip(parameter.toolTip())
            width = label.fontMetrics().horizontalAdvance(label.text()) + 2
            label.setMinimumWidth(min(width, 27 * label.fontMetrics().averageCharWidth()))
            label.setWordWrap(width > label.minimumWidth())
            cells.insert(0, label)
        for column, cell in enumerate(cells):
            self._grid.addWidget(cell, self._next[folded], column, 1, 3 - len(cells))
        self._next[folded] += 1
        self.rows[parameter.name()] = cells

    def show_rows(self, shown: Collection[str], folded: Collection[str]) -> None:
        """Those that are `folded` appear only while the button is down, or an error marks them."""
        is_open = self.more.isChecked()
        for name, cells in self.rows.items():
            for cell in cells:
                cell.setHidden(
                    name not in shown
                    or (name in folded and not is_open and name not in self.marked)
                )
        self.more.setHidden(not is_open and not self.rows.keys() & set(shown) & set(folded))
        self.reset.setHidden(not is_open)

    def mark(self, names: Collection[str]) -> None:
        marked = self.rows.keys() & set(names)
        for name in marked ^ self.marked:
            label = self.rows[name][0]
            kind = "QLabel" if isinstance(label, QLabel) else "QCheckBox"
            label.setStyleSheet(f"{kind} {{ {ERROR_LOOK} }}" if name in marked else "")
        self.marked = marked


def box_of_layers(widget: QWidget) -> QgsMapLayerComboBox:
    return sip.cast(widget.findChild(QComboBox), QgsMapLayerComboBox)


def _make_compact(widget: QWidget, of_layers: bool) -> None:
    for box in [widget, *widget.findChildren(QComboBox)]:
        if isinstance(box, QComboBox):
            narrow_box(box)
    if not isinstance(widget, QCheckBox):
        widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    if of_layers:
        for button in widget.findChildren(QToolButton):
            # The others iterate over the layer and filter its geometries, which a scan does not do.
            button.setHidden(button.isCheckable() or not button.icon().isNull())
        for box in widget.findChildren(QCheckBox):
            box.setText("Selected only")
