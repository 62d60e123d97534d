"""Keeping the dock tall enough to use when QGIS opens another panel above or below it."""

from __future__ import annotations

from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QMainWindow

from ..host.slots import guarded

NEEDED_LINES = 34


class RoomKeeper(QObject):
    """It makes tabs of the panels that squeeze the dock, with the last one opened in front.

    It does so once for each panel, and only on the right, where the dock starts. So a user who
    arranges them otherwise is not overruled.
    """

    def __init__(self, dock: QDockWidget, window: QMainWindow) -> None:
        super().__init__(dock)
        self._dock, self._window = dock, window
        self._moved: set[str] = set()
        self._earlier = self._neighbours()
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._make_room)
        dock.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        self._notice(event)
        return False

    @guarded
    def _notice(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.Show:
            self._earlier = self._neighbours()
        if event.type() in (QEvent.Type.Show, QEvent.Type.Resize):
            self._soon.start(0)

    def _is_on_the_right(self, panel: QDockWidget) -> bool:
        is_docked = panel.isVisible() and not panel.isFloating()
        is_right = self._window.dockWidgetArea(panel) == Qt.DockWidgetArea.RightDockWidgetArea
        # Qt keeps a panel whose tab is behind another outside the window.
        return bool(is_docked and is_right and panel.geometry().intersects(self._window.rect()))

    def _neighbours(self) -> dict[str, QDockWidget]:
        panels = filter(self._is_on_the_right, self._window.findChildren(QDockWidget))
        return {one.objectName(): one for one in panels if one is not self._dock}

    @guarded
    def _make_room(self) -> None:
        dock = self._dock
        is_tall = dock.height() >= NEEDED_LINES * dock.fontMetrics().lineSpacing()
        if is_tall or not self._is_on_the_right(dock):
            return
        for name, panel in self._neighbours().items():
            if name not in self._moved and panel.x() == dock.x() and panel.y() != dock.y():
                self._moved.add(name)
                self._window.tabifyDockWidget(dock, panel)
                (dock if name in self._earlier else panel).raise_()
