"""Reading the form's data on a thread, to show what a run would read and how long it would take."""

from __future__ import annotations

import threading
import traceback
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import Qgis, QgsProcessingContext, QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...host.compat import log_message
from ...host.slots import guarded
from ..notices import Problem
from ..task import PATIENCE_SECONDS, Feedback

if TYPE_CHECKING:
    from ...algorithms.run.job import Job

QUIET_MS = 300
"""How long the form must have been left alone before its data are read."""
LOOK_MS = 50


class Reading(threading.Thread):
    """It is the algorithm's own run, with `work` in place of the scan, and `found` is what that
    returns. No task is shown for it, since none was asked for. It is made on the main thread, which
    owns the layers."""

    def __init__(self, algorithm: Any, values: dict[str, Any], work: Callable[[Job], Any]) -> None:
        super().__init__(name="clusterscan", daemon=True)
        self._work = work
        self.found: Any = None
        self.problem: Problem | None = None
        self.feedback, self._context = Feedback(), QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._algorithm, self._values = algorithm.create(), dict(values)
        # The hot spot's expression would be evaluated for every area here, on the main thread.
        if self._values.pop("HOTSPOT", None) is not None:
            self._algorithm.removeParameter("HOTSPOT")
        self._algorithm.execute = self._read
        self._algorithm.prepareAlgorithm(self._values, self._context, self.feedback)

    def _read(self, job: Job) -> dict[str, Any]:
        self.found = self._work(job)
        return {}

    def run(self) -> None:
        try:
            self._algorithm.processAlgorithm(self._values, self._context, self.feedback)
        except QgsProcessingException as error:
            self.problem = Problem.of(str(error), self._algorithm.error)
        except Exception as error:
            log_message(traceback.format_exc(), Qgis.MessageLevel.Warning)
            self.problem = Problem(f"The data could not be read ({type(error).__name__}: {error}).")

    def release(self) -> None:
        """Let go of the layers, on the main thread. Windows could not replace their files."""
        del self._algorithm.execute, self._algorithm.error
        del self._algorithm, self._values, self._context


class Previewer(QObject):
    """One reading at a time, of the latest values. `begin` makes it, or returns None. It is not
    called for as long as `must_wait` returns true."""

    read = pyqtSignal(object)

    def __init__(
        self,
        begin: Callable[[], Reading | None],
        parent: QObject,
        must_wait: Callable[[], bool] = lambda: False,
    ) -> None:
        super().__init__(parent)
        self._begin, self._must_wait = begin, must_wait
        self._reading: Reading | None = None
        self.is_stale = False
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._look)

    @property
    def busy(self) -> bool:
        return bool(self._timer.isActive())

    def read_soon(self, milliseconds: int | None = None) -> None:
        self.is_stale = True
        self.pause()
        self._timer.start(QUIET_MS if milliseconds is None else milliseconds)

    def pause(self) -> None:
        """Give up any reading that is under way. `is_stale` then says whether one is needed."""
        self._timer.stop()
        if self._reading is not None:
            self._reading.feedback.cancel()

    @guarded
    def _look(self) -> None:
        reading = self._reading
        if reading is not None and not reading.is_alive():
            reading.release()
            self._reading = None
            if not reading.feedback.isCanceled():
                self.is_stale = False
                self.read.emit(reading)
                return
        if self._reading is None and not self._must_wait():
            self._reading = self._begin()
            if self._reading is None:
                self.is_stale = False
                return
            self._reading.start()
        self._timer.start(LOOK_MS)

    def shut_down(self) -> None:
        self.pause()
        if self._reading is not None:
            self._reading.join(PATIENCE_SECONDS)
