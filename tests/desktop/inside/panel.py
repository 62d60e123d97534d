"""What a user does in the plugin's dock."""

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QComboBox, QDockWidget, QLineEdit, QWidget
from qgis.utils import iface

from ....scripts.lib.desktop import wait


def _dock():
    iface.mainWindow().findChild(QAction, "clusterscanAction").trigger()
    return iface.mainWindow().findChild(QDockWidget, "ClusterScanDock")


def choose(kind, method):
    dock = _dock()
    dock.data.setCurrentIndex(dock.data.findData(kind))
    dock.method.setCurrentIndex(dock.method.findData(method))
    wait(at_least=0.1)


def load_sample():
    _dock().sample.click()
    wait(at_least=0.1)


def fill_in(values):
    _dock().form.set_values(values)


def run():
    """Returns the headline of the results."""
    dock = _dock()
    dock.run.click()
    wait(lambda: dock.running is None)
    return dock.results.headline.text()


def name_the_next_file(path):
    """Answer the file dialog that is about to open."""

    def name_the_file():
        dialog = QApplication.activeModalWidget()
        dialog.setProperty("expected", True)
        box = dialog.findChild(QLineEdit, "fileNameEdit")
        box.setText(path)
        box.returnPressed.emit()
        dialog.setProperty("expected", False)

    QTimer.singleShot(0, name_the_file)


def save_results(path):
    dock = _dock()
    assert dock.results.save.isEnabled()
    name_the_next_file(path)
    dock.results.save.click()
    return dock.status.text()


def offered_as_areas():
    """The text of each choice in the box for the areas, and the one that is chosen."""
    box = _dock().findChild(QWidget, "INPUT").findChild(QComboBox)
    return [box.itemText(row) for row in range(box.count())], box.currentText()
