"""Every picture in the docs. To add one, write a function that takes its path, and list it."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

import processing
from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QDockWidget, QWidget
from qgis.utils import iface

from ...host.resources import ROOT, SAMPLES
from . import demo
from .desktop import open_dock, press_run, wait
from .headless import run


def dock_with_sample(method: str) -> Any:
    """The dock with the method chosen and its sample loaded, in a window of a laptop's size."""
    window, dock = iface.mainWindow(), open_dock()
    window.setGeometry(0, 0, 1366, 768)
    dock.method.setCurrentIndex(dock.method.findData(method))
    wait(at_least=0.5)
    dock.sample.click()
    wait(at_least=0.5)
    return dock


def photograph(widget: QWidget, path: Path) -> None:
    """A warning or an error on the screen stops the script, and stays out of the docs."""
    for item in iface.messageBar().items():
        if item.level() == Qgis.MessageLevel.Info:  # QGIS's own word that a long task has ended.
            iface.messageBar().popWidget(item)
    wait(lambda: not iface.mapCanvas().isDrawing(), at_least=1.5)
    if told := [item.text() for item in iface.messageBar().items()]:
        raise RuntimeError(f"QGIS shows a message: {told}")
    if not widget.grab().save(str(path)):
        raise OSError(f"{path} could not be written.")


def photograph_page(page: str, path: Path, height: int) -> None:
    """The top of a web page."""
    with tempfile.TemporaryDirectory() as profile:
        quiet = ["--disable-background-networking", "--disable-component-update", "--no-first-run"]
        plain = ["--headless", "--no-sandbox", "--disable-gpu", "--hide-scrollbars"]
        # The window's size includes a frame that is not drawn, so it is cut to size afterwards.
        view = [f"--window-size=900,{height + 200}", f"--screenshot={path}", Path(page).as_uri()]
        command = ["chromium", *plain, *quiet, f"--user-data-dir={profile}", *view]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
    QImage(str(path)).copy(0, 0, 900, height).save(str(path))


def shrink(path: Path) -> None:
    """A figure has the resolution for print, which is more than a page of the manual needs."""
    QImage(str(path)).scaledToWidth(900, Qt.TransformationMode.SmoothTransformation).save(str(path))


def new_york_map(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        demo.draw(demo.scan(Path(folder)), path)
        iface.newProject(False)
    shrink(path)


def german_figure(path: Path) -> None:
    run(
        "spacetime",
        INPUT=str(SAMPLES / "germany_districts.gpkg"),
        ID_FIELD="id",
        NAME_FIELD="name",
        POPULATION="population",
        CASE_TABLE=str(SAMPLES / "germany_meningococcal.csv"),
        CASE_ID="id",
        CASE_DATE="date",
        TIME_UNIT=2,
        MAX_SHARE=10,
        MAX_DURATION=12,
        FIGURE=str(path),
    )
    shrink(path)


def flexible_dock(path: Path) -> None:
    press_run(dock_with_sample("flexible"))
    photograph(iface.mainWindow(), path)


def flexible_report(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        demo.scan(Path(folder))
        photograph_page(str(Path(folder) / "report.html"), path, 1100)


def flexible_dialog(path: Path) -> None:
    form = dock_with_sample("flexible").form
    fields = {name: form.values()[name] for name in ("INPUT", "ID_FIELD", "CASES", "POPULATION")}
    dialog = processing.createAlgorithmDialog("clusterscan:flexible", fields)
    dialog.resize(860, 700)
    dialog.show()
    photograph(dialog, path)
    dialog.close()


def spacetime_dock(path: Path) -> None:
    press_run(dock_with_sample("spacetime"))
    photograph(iface.mainWindow(), path)


def spacetime_animation(path: Path) -> None:
    """February 2005. The picture's caption lists these clicks."""
    press_run(dock_with_sample("spacetime"))
    controller = iface.mapCanvas().temporalController()
    panel = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
    panel.show()
    controller.setNavigationMode(controller.NavigationMode.Animated)
    controller.setCurrentFrameNumber(37)
    photograph(iface.mainWindow(), path)
    controller.setNavigationMode(controller.NavigationMode.NavigationOff)
    panel.hide()


def replay_report(path: Path) -> None:
    press_run(dock := dock_with_sample("replay"))
    photograph_page(dock.keeper.report, path, 620)


PICTURES: dict[str, Callable[[Path], None]] = {
    "map": new_york_map,
    "figure": german_figure,
    "dock": flexible_dock,
    "report": flexible_report,
    "toolbox": flexible_dialog,
    "replay": replay_report,
    "spacetime": spacetime_dock,
    "animation": spacetime_animation,
}


def main(*names: str) -> None:
    for name in names or PICTURES:
        path = ROOT / "docs" / "images" / f"{name}.png"
        PICTURES[name](path)
        iface.newProject(False)
        print(path.resolve(), file=sys.__stdout__, flush=True)
