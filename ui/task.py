"""One run of an algorithm in the background."""

from __future__ import annotations

import time
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, pyqtSignal

from ..host.slots import guarded
from .notices import Problem

PATIENCE_SECONDS = 30


class Feedback(QgsProcessingFeedback):
    """Called on the worker's thread, so it only keeps text and emits signals."""

    said = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []
        self.errors: list[str] = []
        self.lines: list[str] = []

    @guarded
    def setProgressText(self, text: str | None) -> None:
        self.said.emit(text)

    @guarded
    def pushInfo(self, info: str | None) -> None:
        self.lines.append(info or "")
        if " | " not in self.lines[-1]:  # The rows of a table can be read only in the log.
            self.said.emit(info)

    @guarded
    def pushWarning(self, warning: str | None) -> None:
        self.warnings.append(warning or "")

    @guarded
    def reportError(self, error: str | None, fatalError: bool = False) -> None:
        self.errors.append(error or "")


class Running(QObject):
    """Keeps the context and the feedback alive for as long as the task uses them."""

    ended = pyqtSignal()

    def __init__(self, algorithm: QgsProcessingAlgorithm, values: dict[str, Any]) -> None:
        super().__init__()
        self.algorithm, self.values = algorithm, values
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        self.feedback = Feedback()
        self.results: dict[str, Any] | None = None
        self.over = False
        # The task runs a copy of the algorithm, and only that copy will know what stopped it.
        self._copy = algorithm.createInstance()
        algorithm.createInstance = lambda: self._copy
        self._task = QgsProcessingAlgRunnerTask(algorithm, values, self.context, self.feedback)
        del algorithm.createInstance
        self._task.executed.connect(self._executed)
        # A task whose algorithm could not be prepared cancels itself, and would never report.
        self._unprepared = self._task.isCanceled()

    @property
    def cancelled(self) -> bool:
        return bool(self.feedback.isCanceled()) and not self._unprepared

    @property
    def problem(self) -> Problem:
        return Problem.of(next(iter(self.feedback.errors), "The run failed."), self._copy.error)

    def start(self) -> None:
        if self._unprepared:
            self._executed(False, {})
        else:
            QgsApplication.taskManager().addTask(self._task)

    @guarded
    def _executed(self, succeeded: bool, results: dict[str, Any]) -> None:
        self.over = True
        if succeeded and not self.feedback.isCanceled():
            self.results = results
        self.ended.emit()

    def cancel(self) -> None:
        if not self.over:
            self._task.cancel()

    def cancel_and_wait(self) -> None:
        """The task's own wait would hold the GIL, which the worker needs in order to stop."""
        self.cancel()
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self.over and time.monotonic() < deadline:
            time.sleep(0.01)
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
