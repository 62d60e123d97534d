"""Compiling the shown method in a child process, while the user fills in the form."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.analysis import Analysis
from ..host.slots import guarded

if TYPE_CHECKING:
    from ..core.jit.trial import Child

SETTLING_MS = 300


class Warmer(QObject):
    """One child at a time, for the latest choice. A thread waits for it."""

    ended = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: list[Any] = []
        self._begun: list[Any] = []
        self._done: list[list[Any]] = []
        self._child: Child | None = None
        self._waiter = threading.Thread()
        self._timer = QTimer(self)
        self._timer.setInterval(SETTLING_MS)
        self._timer.timeout.connect(self._look)

    @property
    def busy(self) -> bool:
        return bool(self._timer.isActive())

    def prepare(self, analysis: Analysis) -> None:
        from ..algorithms.run.warm_up import task_for

        self._wanted = task_for(analysis)
        self._timer.start()

    @guarded
    def _look(self) -> None:
        self._timer.stop()
        if self._waiter.is_alive() and self._begun == self._wanted:
            self._timer.start()
            return
        from ..core import jit

        if self._waiter.is_alive():
            self._stop_child()  # What it has compiled so far is kept.
        elif self._child is not None:
            self._done.append(self._begun)
            self._child = None
        if jit.known_problem() or self._wanted in self._done:
            self.ended.emit()
            return
        self._begun, self._child = self._wanted, jit.trial.Child(self._wanted)
        self._waiter = threading.Thread(target=self._child.run, name="clusterscan", daemon=True)
        self._waiter.start()
        self._timer.start()

    def _stop_child(self) -> None:
        if self._child is not None:
            self._child.stop()
            self._child = None

    def shut_down(self) -> None:
        self._timer.stop()
        self._stop_child()
