"""Small parts that the dock is built of."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget


def text_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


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
