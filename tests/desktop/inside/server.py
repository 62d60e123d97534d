"""Runs in the QGIS desktop: takes actions from the tests' pipe, and answers with QGIS's log."""

import traceback
import warnings
from multiprocessing.connection import Connection

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLabel, QPlainTextEdit
from qgis.utils import iface

from ....scripts.lib.desktop import wait
from . import canvas, clicking, dialogs, faults, panel, window

ACTIONS = {
    name: action
    for module in (canvas, clicking, dialogs, faults, panel, window)
    for name, action in vars(module).items()
}


def take_log():
    """What View > Panels > Log Messages holds. Python's errors and warnings end up there."""
    tabs = iface.mainWindow().findChild(QDockWidget, "MessageLog").findChildren(QPlainTextEdit)
    text = "\n".join(tab.toPlainText() for tab in tabs)
    for tab in tabs:
        tab.clear()
    return text


def main(pipe_number, width, height):
    pipe, boxes = Connection(int(pipe_number)), []
    # Otherwise only the first test to reach a line would hear of its warning.
    for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning, RuntimeWarning):
        warnings.simplefilter("always", category)
    iface.mainWindow().setGeometry(0, 0, int(width), int(height))

    def close_message_box():
        """An action answers the dialogs that it expects at once, so any other is a surprise."""
        box = QApplication.activeModalWidget()
        if box is None or box.inherits("QgsProcessingAlgorithmProgressDialog"):
            return
        if not box.property("expected"):
            boxes.append(" ".join(label.text() for label in box.findChildren(QLabel)))
            box.reject()

    watch = QTimer(timeout=close_message_box)
    watch.start(200)
    while True:
        try:
            action, arguments = pipe.recv()
        except EOFError:
            window.start_afresh()  # It stops the dock's child processes.
            return
        answer, error = None, ""
        try:
            answer = ACTIONS[action](*arguments)
        except Exception:
            error = traceback.format_exc()
        wait(at_least=0.02)
        error += "".join(f"A message box opened: {text}\n" for text in boxes)
        boxes.clear()
        pipe.send((answer, error, take_log()))
