"""Every picture in the docs. To add one, write a function that takes its path, and list it."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.utils import iface

from ...host.resources import ROOT, SAMPLES
from . import demo, dock_pictures, valley_reports
from .desktop import press_run
from .headless import run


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
        END_DATE="2008-12-31",
        TIME_UNIT=2,
        MAX_SHARE=10,
        MAX_DURATION=12,
        FIGURE=str(path),
    )
    shrink(path)


def flexible_report(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        demo.scan(Path(folder))
        photograph_page(str(Path(folder) / "report.html"), path, 1100)


def replay_report(path: Path) -> None:
    press_run(dock := dock_pictures.dock_with_sample("replay"))
    photograph_page(dock.keeper.report, path, 602)


def network_report(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        photograph_page(valley_reports.along_the_roads(Path(folder)), path, 435)


def site_report(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        photograph_page(valley_reports.around_a_plant(Path(folder)), path, 1075)


PICTURES: dict[str, Callable[[Path], None]] = {
    "map": new_york_map,
    "figure": german_figure,
    "dock": dock_pictures.flexible_dock,
    "pages": dock_pictures.pages_before_a_run,
    "report": flexible_report,
    "toolbox": dock_pictures.flexible_dialog,
    "replay": replay_report,
    "network": network_report,
    "site": site_report,
    "spacetime": dock_pictures.spacetime_dock,
    "animation": dock_pictures.spacetime_animation,
}


def main(*names: str) -> None:
    for name in names or PICTURES:
        path = ROOT / "docs" / "images" / f"{name}.png"
        PICTURES[name](path)
        iface.newProject(False)
        print(path.resolve(), file=sys.__stdout__, flush=True)
