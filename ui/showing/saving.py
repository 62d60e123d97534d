"""Saving a run's temporary layers in one GeoPackage, and its report beside it."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsDataProvider,
    QgsLayerMetadata,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...algorithms.writing.styling import keep_with_file
from ...core.errors import require
from ...host import geopackage
from ...host.staging import Staging, check_writable

TABLES = {"OUTPUT": "areas"}


class Saved(NamedTuple):
    tables: list[str]
    report: Path | None
    warnings: list[str]


def save_results(layers: dict[str, QgsVectorLayer], report: Path | None, package: Path) -> Saved:
    """Save the layers, which are given by output name, and make the project use the saved ones.

    Nothing is overwritten, since the project may still show what an earlier run saved there.
    """
    report = report if report and report.is_file() else None
    require(bool(layers or report), "The results are no longer in the project. Run again.")
    for layer in layers.values():
        require(not layer.isEditable(), f'Stop editing "{layer.name()}", and save again.')
    check_writable(package)
    tables, page = _free_names([TABLES.get(name, name.lower()) for name in layers], package)
    with Staging() as staging:
        for layer, table in zip(layers.values(), tables):
            _write(layer, staging.table(package, table), table)
        if report:
            staging.write(page, report.read_bytes())
        staging.commit()
    warnings = []
    for layer, table in zip(layers.values(), tables):
        source, crs, metadata = (
            f"{package}|layername={table}",
            layer.crs(),
            QgsLayerMetadata(layer.metadata()),
        )
        layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
        layer.setCrs(crs)
        layer.setMetadata(metadata)
        if warning := keep_with_file(layer, layer.isSpatial()):
            warnings.append(warning)
    QgsProject.instance().setDirty(True)
    return Saved(tables, page if report else None, warnings)


def _free_names(names: list[str], package: Path) -> tuple[list[str], Path]:
    """Unused names for the tables and the report. They all end in the same number, if any."""
    taken = {name.lower() for name in geopackage.tables(package)}
    for suffix in itertools.chain([""], (f"_{number}" for number in itertools.count(2))):
        tables = [name + suffix for name in names]
        page = package.with_name(f"{package.stem}{suffix}.html")
        if taken.isdisjoint(tables) and not page.exists():
            break
    return tables, page


def _write(layer: QgsVectorLayer, draft: Path, table: str) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", table, "UTF-8"
    # A field named fid need not be a key, so the key takes a name that no field has.
    keys = itertools.chain(["fid"], (f"fid_{number}" for number in itertools.count(2)))
    options.layerOptions = [f"FID={next(k for k in keys if layer.fields().lookupField(k) < 0)}"]
    require(
        not layer.subsetString(),
        f'"{layer.name()}" has a filter, and the rows that it hides would be lost. Clear it, and '
        "save again.",
    )
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(draft), QgsProject.instance().transformContext(), options
    )
    require(
        error == QgsVectorFileWriter.WriterError.NoError,
        f'"{layer.name()}" could not be saved ({message}). Choose a folder with room.',
    )
