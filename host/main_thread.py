"""Having QGIS's main thread do, for a worker, what Qt allows only there."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal

from .slots import guarded

T = TypeVar("T")
PATIENCE = 10.0
"""Seconds. A main thread that takes no errand for so long is itself waiting for the worker."""


class _Errand(QObject):
    asked = pyqtSignal()

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self._work = work
        self.outcome: Future[Any] = Future()

    @guarded
    def run(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._work())
            except Exception as error:  # The worker raises it.
                self.outcome.set_exception(error)


def on_main_thread(work: Callable[[], T]) -> T:
    """Wait for the work's result. If a script has blocked the main thread, do the work here."""
    main = QCoreApplication.instance().thread()
    if QThread.currentThread() == main:
        return work()
    errand = _Errand(work)
    errand.moveToThread(main)
    errand.asked.connect(errand.run, Qt.ConnectionType.QueuedConnection)
    errand.asked.emit()
    wait([errand.outcome], PATIENCE)
    result: T = work() if errand.outcome.cancel() else errand.outcome.result()
    return result
