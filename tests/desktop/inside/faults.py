"""Faults made on purpose, to show that each kind fails a test."""

import warnings

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QMessageBox
from qgis.utils import iface

from ....host import slots
from ....scripts.lib.desktop import wait


def python_error():
    QTimer.singleShot(0, lambda: 1 / 0)
    wait(at_least=0.1)


def logged_traceback():
    slots.guarded(lambda: 1 / 0)()


def deprecation_warning():
    warnings.warn_explicit("It will go.", DeprecationWarning, slots.__file__, 1)


def message_box():
    QMessageBox.warning(iface.mainWindow(), "Unable to run", "A value is wrong.")
