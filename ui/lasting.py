"""What a project must keep for the dock, and QGIS would lose: temporary reports and layers.

It works while the dock is closed too, so it imports little until it is needed.
"""

from __future__ import annotations

import contextlib
import json
import re
import shutil
from pathlib import Path

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ..host.resources import SAMPLES
from ..host.slots import guarded
from .showing.project import SITE

SAMPLE = "clusterscan/sample"
"""The custom property that holds the name of a sample layer's file."""
_OURS = re.compile(r"clusterscan_[0-9a-f]{32}\.(html|npz)$")


def sample_layer(file: str) -> QgsVectorLayer:
    """A copy in memory. On Windows an open file would block the plugin's upgrade."""
    path = SAMPLES / Path(file).name
    if path.suffix == ".csv":
        layer = QgsVectorLayer(f"{path.as_uri()}?geomType=none&detectTypes=no", "", "delimitedtext")
    else:
        layer = QgsVectorLayer(str(path), "", "ogr")
    return layer.materialize(QgsFeatureRequest())


def _temporary_layers() -> list[QgsVectorLayer]:
    layers = QgsProject.instance().mapLayers().values()
    return [layer for layer in layers if layer.providerType() == "memory"]


class Archivist(QObject):
    def __init__(self) -> None:
        super().__init__()
        QgsProject.instance().writeProject.connect(self._keep)
        QgsProject.instance().readProject.connect(self._refill)

    @guarded
    def _keep(self) -> None:
        for layer in _temporary_layers():
            if layer.customProperty(SITE):
                from ..layers.drawn import as_drawing
                from ..layers.snapshot import Snapshot

                drawing = as_drawing(Snapshot(layer))
                layer.setCustomProperty(SITE, json.dumps(drawing))
                layer.setCustomProperty("skipMemoryLayersCheck", int(bool(drawing)))
        self._attach()

    def _attach(self) -> None:
        """Each run's report and figures go into the project, for as long as it has that run."""
        from .showing.runs import project_runs

        project, wanted = QgsProject.instance(), {}
        for run in project_runs():
            wanted.update(run.files())
        attached = {f[0]: path for path in project.attachedFiles() if (f := _OURS.search(path))}
        for name in attached.keys() - wanted.keys():
            project.removeAttachedFile(attached[name])
        for name in wanted.keys() - attached.keys():
            with contextlib.suppress(OSError):  # The project itself must still be saved.
                shutil.copyfile(wanted[name], project.createAttachedFile(name))

    @guarded
    def _refill(self) -> None:
        for layer in _temporary_layers():
            site, sample = layer.customProperty(SITE), layer.customProperty(SAMPLE)
            if layer.featureCount() or not (site or sample):
                continue
            from ..layers.drawn import from_drawing

            with contextlib.suppress(LookupError, TypeError, ValueError):
                source = from_drawing("", json.loads(site)) if site else sample_layer(sample)
                layer.dataProvider().addFeatures(list(source.getFeatures()))
                layer.updateExtents()
                layer.triggerRepaint()

    def shut_down(self) -> None:
        QgsProject.instance().writeProject.disconnect(self._keep)
        QgsProject.instance().readProject.disconnect(self._refill)
