"""Small parts that the dock is built of."""

from __future__ import annotations

from collections.abc import Collection

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget


def text_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def narrow_box(box: QComboBox | None = None) -> QComboBox:
    """Long names must not widen the dock."""
    box = QComboBox() if box is None else box
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def offer_only(box: QComboBox, rows: Collection[int]) -> None:
    """The other choices keep their places, but cannot be seen or reached."""
    for row in range(box.count()):
        box.view().setRowHidden(row, row not in rows)
        box.model().item(row).setEnabled(row in rows)


def stacked(*parts: QWidget | list[QWidget]) -> QWidget:
    """Widgets one above the other. A list is a row."""
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(6, 4, 6, 4)
    for part in parts:
        if isinstance(part, list):
            row = QHBoxLayout()
            for cell in part:
                row.addWidget(cell)
            layout.addLayout(row)
        else:
            layout.addWidget(part)
    return widget
