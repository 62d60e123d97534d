"""Opening a user's files from the dock."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsProject,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...core.errors import examples
from ..showing.keeping import FOLDER_KEY, usual_folder
from ..showing.project import add_on_top
from .glimpse import Glimpse
from .guess import dated_columns, dates_by_name
from .titled import below_titles

PATTERNS = (
    "Maps, tables and SaTScan files (*.gpkg *.shp *.geojson *.json *.kml *.csv *.tsv *.txt *.xlsx "
    "*.xls *.ods *.dbf *.prm);;All files (*)"
)
LOST_HEADER = (
    "QGIS took the header of a table for a row of data, and named its fields field_1 and so on. "
    "Open that file with Open files, below."
)


def ask_for_files(parent: QWidget) -> list[str]:
    title = "Open maps, tables or a SaTScan parameter file"
    paths, _ = QFileDialog.getOpenFileNames(parent, title, str(usual_folder()), PATTERNS)
    if paths:
        QgsSettings().setValue(FOLDER_KEY, str(Path(paths[0]).parent))
    return list(paths)


def add_layers(path: str) -> bool:
    """Add each layer or sheet of the file to the project. Returns whether it has any."""
    if (titled := below_titles(Path(path))) is not None:
        add_on_top([titled])
        return True
    project = QgsProject.instance()
    options = QgsProviderSublayerDetails.LayerOptions(project.transformContext())
    ogr = QgsProviderRegistry.instance().providerMetadata("ogr")
    source = f"CSV:{path}" if path.lower().endswith(".txt") else path
    layers = [one.toLayer(options) for one in ogr.querySublayers(source)]
    valid = [layer for layer in layers if layer is not None and layer.isValid()]
    if valid and has_lost_its_header(valid[0]):
        valid = [QgsVectorLayer(f"{path}|option:HEADERS=YES", valid[0].name(), "ogr")]
    add_on_top(valid)
    return bool(valid)


def has_lost_its_header(layer: QgsVectorLayer) -> bool:
    """GDAL takes a header that has numbers in it, such as years or codes, for a row of data."""
    if not (layer.source().lower().endswith(".csv") and "field_1" in layer.fields().names()):
        return False
    headed = Glimpse(QgsVectorLayer(f"{layer.source()}|option:HEADERS=YES", "", "ogr"))
    return bool(dated_columns(headed) or dates_by_name(headed))


def refusal(paths: Sequence[str]) -> str:
    names = examples(f'"{Path(path).name}"' for path in paths)
    return f"QGIS found no map or table in {names}. Try Layer > Add Layer, which has more options."
