"""The pictures of the dock and the toolbox, in a window of a laptop's size."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import processing
from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPixmap
from qgis.PyQt.QtWidgets import QDockWidget, QWidget
from qgis.utils import iface

from ...host.resources import ROOT
from .desktop import open_dock, press_run, wait

GAP = 12


def _dock_on_a_laptop(method: str) -> Any:
    window, dock = iface.mainWindow(), open_dock()
    window.setGeometry(0, 0, 1366, 768)
    dock.method.setCurrentIndex(dock.method.findData(method))
    wait(at_least=0.5)
    return dock


def dock_with_sample(method: str) -> Any:
    dock = _dock_on_a_laptop(method)
    dock.sample.click()
    wait(at_least=0.5)
    return dock


def _grab(widget: QWidget) -> QPixmap:
    """A warning or an error above the map stops the script, and stays out of the docs."""
    for item in iface.messageBar().items():
        if item.level() == Qgis.MessageLevel.Info:  # QGIS's own word that a long task has ended.
            iface.messageBar().popWidget(item)
    wait(lambda: not iface.mapCanvas().isDrawing(), at_least=1.5)
    if told := [item.text() for item in iface.messageBar().items()]:
        raise RuntimeError(f"QGIS shows a message: {told}")
    return widget.grab()


def _save(picture: QPixmap, path: Path) -> None:
    if not picture.save(str(path)):
        raise OSError(f"{path} could not be written.")


def flexible_dock(path: Path) -> None:
    press_run(dock_with_sample("flexible"))
    _save(_grab(iface.mainWindow()), path)


def pages_before_a_run(path: Path) -> None:
    """A question, what was read after its answer, and the Scan page, side by side."""
    dock, folder = _dock_on_a_laptop("spacetime"), ROOT / "tests" / "data" / "dated"

    def page() -> QPixmap:
        wait(lambda: not dock.forecaster.previewer.busy, at_least=0.5)
        return _grab(dock)

    dock.setup.open([str(folder / "areas.gpkg"), str(folder / "running.csv")])
    pages = [page()]
    next(one for one in dock.setup.data_page.notices.buttons if "totals" in one.text()).click()
    pages.append(page())
    dock.pages.setCurrentWidget(dock.setup.scan_page)
    pages.append(page())
    whole = QPixmap(len(pages) * (dock.width() + GAP) - GAP, dock.height())
    whole.fill(Qt.GlobalColor.white)
    painter = QPainter(whole)
    for place, one in enumerate(pages):
        painter.drawPixmap(place * (dock.width() + GAP), 0, one)
    painter.end()
    _save(whole, path)


def flexible_dialog(path: Path) -> None:
    values = dock_with_sample("flexible").form.values()
    fields = {name: values[name] for name in ("INPUT", "ID_FIELD", "CASES", "POPULATION")}
    dialog = processing.createAlgorithmDialog("clusterscan:flexible", fields)
    dialog.resize(860, 700)
    dialog.show()
    _save(_grab(dialog), path)
    dialog.close()


def spacetime_dock(path: Path) -> None:
    press_run(dock_with_sample("spacetime"))
    _save(_grab(iface.mainWindow()), path)


def spacetime_animation(path: Path) -> None:
    """February 2005. The picture's caption lists these clicks."""
    press_run(dock_with_sample("spacetime"))
    controller = iface.mapCanvas().temporalController()
    panel = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
    panel.show()
    controller.setNavigationMode(controller.NavigationMode.Animated)
    controller.setCurrentFrameNumber(37)
    _save(_grab(iface.mainWindow()), path)
    controller.setNavigationMode(controller.NavigationMode.NavigationOff)
    panel.hide()
