"""What the user does with a run's results: open the report, make a map, or save them all."""

from __future__ import annotations

import itertools
from pathlib import Path

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...core.errors import InputError
from ...host import dependencies
from ...host.slots import guarded
from ...results.map.legends import list_once
from .project import OURS

FOLDER_KEY = "clusterscan/dock/folder"
MAP_FORMATS = "PDF, or PNG or SVG by the name's ending (*.pdf *.png *.svg)"


def usual_folder() -> Path:
    return Path(QgsProject.instance().homePath() or QgsSettings().value(FOLDER_KEY) or Path.home())


class Keeper(QObject):
    """It holds layers by their ids, since the user may remove them."""

    said = pyqtSignal(str)
    failed = pyqtSignal(str)
    mapped = pyqtSignal(object)
    """Carries a print layout that is to be opened."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ids: dict[str, str] = {}
        self.report = ""

    def hold(self, layers: dict[str, QgsVectorLayer], report: str) -> None:
        self._ids, self.report = {name: layer.id() for name, layer in layers.items()}, report

    def _layers(self) -> dict[str, QgsVectorLayer]:
        found = {name: QgsProject.instance().mapLayer(id_) for name, id_ in self._ids.items()}
        return {name: layer for name, layer in found.items() if layer is not None}

    @guarded
    def open_report(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self.report)):
            self.failed.emit(f"No browser could be started. The report is {self.report}")

    def can_map(self) -> bool:
        if not self._ids or dependencies.blocking_problem():
            return False
        from ...results.layout.print_layout import can_be_mapped

        return can_be_mapped(self._layers())

    @guarded
    def make_map(self) -> None:
        from ...results.layout.print_layout import map_layout

        try:
            layout = map_layout(QgsProject.instance(), self._layers())
        except InputError as error:
            self.failed.emit(str(error))
            return
        QgsProject.instance().layoutManager().addLayout(layout)
        self.mapped.emit(layout)

    @guarded
    def ask_and_export_map(self) -> None:
        names = (f"map{f'_{number}' * (number > 1)}.pdf" for number in itertools.count(1))
        free = next(path for path in map(usual_folder().joinpath, names) if not path.exists())
        dialog = QFileDialog(self.parent(), "Save the map", str(free), MAP_FORMATS)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("pdf")
        if dialog.exec():
            self.export_map(Path(dialog.selectedFiles()[0]))
        dialog.deleteLater()

    def export_map(self, path: Path) -> None:
        from ...results.layout.exporting import export_layout
        from ...results.layout.print_layout import map_layout

        try:
            export_layout(map_layout(QgsProject.instance(), self._layers()), path)
        except InputError as error:
            self.failed.emit(str(error).replace(' for "Map" (FIGURE)', ""))
            return
        QgsSettings().setValue(FOLDER_KEY, str(path.parent))
        self.said.emit(f"Saved the map as {path.name}, in {path.parent}.")

    @guarded
    def ask_and_save(self) -> None:
        chosen, _ = QFileDialog.getSaveFileName(
            self.parent(),
            "Save results in a new GeoPackage, or add them to one",
            str(usual_folder() / "clusters.gpkg"),
            "GeoPackage (*.gpkg)",
            options=QFileDialog.Option.DontConfirmOverwrite,  # Nothing is overwritten.
        )
        if chosen:
            self.save_as(Path(chosen if chosen.lower().endswith(".gpkg") else f"{chosen}.gpkg"))

    def save_as(self, package: Path) -> None:
        from .saving import save_results

        report = Path(self.report) if self.report else None
        try:
            saved = save_results(self._layers(), report, package)
        except InputError as error:
            self.failed.emit(str(error))
            return
        QgsSettings().setValue(FOLDER_KEY, str(package.parent))
        self.report = str(saved.report or "")
        for group in QgsProject.instance().layerTreeRoot().findGroups():
            if group.customProperty(OURS) and set(group.findLayerIds()) & {*self._ids.values()}:
                list_once(group)
        parts = [f"{', '.join(saved.tables)} in {package.name}"] if saved.tables else []
        parts += [f"the report as {saved.report.name}"] if saved.report else []
        self.said.emit(f"Saved {', and '.join(parts)}.")
        for warning in saved.warnings:
            self.failed.emit(warning)
