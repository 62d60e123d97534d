"""Small parts that the dock is built of."""

from __future__ import annotations

from collections.abc import Collection

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..host.slots import guarded

# The tints are partly clear, so that the theme's own text can be read on them, light or dark.
ERROR_LOOK = "border-left: 3px solid #d7301f; background: rgba(215, 48, 31, 35); padding: 2px;"
WARNING_LOOK = "border-left: 3px solid #e69f00; background: rgba(230, 159, 0, 30); padding: 2px;"


def text_label(text: str = "", look: str = "") -> QLabel:
    label = QLabel(text)
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setMinimumWidth(1)  # A long word, such as a path, must not widen the dock.
    if look:
        label.setStyleSheet(f"QLabel {{ {look} }}")
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def say(label: QLabel, text: str) -> None:
    """A label with nothing to say takes no room."""
    label.setText(text)
    label.setHidden(not text)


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


def stack_in(widget: QWidget, *parts: QWidget | list[QWidget], margin: int = 0) -> QVBoxLayout:
    """Lay widgets one above the other. A list is a row."""
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for part in parts:
        if isinstance(part, list):
            row = QHBoxLayout()
            for cell in part:
                row.addWidget(cell)
            layout.addLayout(row)
        else:
            layout.addWidget(part)
    return layout


def stacked(*parts: QWidget | list[QWidget]) -> QWidget:
    widget = QWidget()
    stack_in(widget, *parts)
    return widget


class FoldButton(QToolButton):
    """It is down while the part under it is unfolded."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.setText(text)
        self.setCheckable(True)
        self.setAutoRaise(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._point)
        self._point()

    @guarded
    def _point(self) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if self.isChecked() else Qt.ArrowType.RightArrow)


class Fitted(QgsScrollArea):
    """It asks for the height of its content, and scrolls only if it gets less.

    With `most_lines` it asks for no more than that.
    """

    def __init__(self, content: QWidget, most_lines: int = 1000) -> None:
        super().__init__()
        self._most = most_lines * self.fontMetrics().lineSpacing()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.take_spare_room(False)
        self.setWidget(content)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def take_spare_room(self, grows: bool) -> None:
        upright = QSizePolicy.Policy.Expanding if grows else QSizePolicy.Policy.Maximum
        self.setSizePolicy(QSizePolicy.Policy.Expanding, upright)

    def needed_height(self) -> int:
        content, frame = self.widget(), 2 * self.frameWidth()  # A theme may give it a frame.
        height = content.heightForWidth(self.width() - frame) if content.hasHeightForWidth() else -1
        return int(frame + (content.sizeHint().height() if height < 0 else height))

    def sizeHint(self) -> QSize:
        return QSize(0, min(self.needed_height(), self._most))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, min(self.sizeHint().height(), 4 * self.fontMetrics().lineSpacing()))

    @guarded
    def _follow(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self.updateGeometry()
            # A scroll bar narrows the text, which would then keep it though it fits without one.
            bars, fits = Qt.ScrollBarPolicy, self.needed_height() <= self.height()
            self.setVerticalScrollBarPolicy(
                bars.ScrollBarAlwaysOff if fits else bars.ScrollBarAsNeeded
            )

    def event(self, event: QEvent) -> bool:
        self._follow(event)
        return bool(super().event(event))
