"""Writing a run's results. No earlier file is touched until all the new ones are whole."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeatureSink,
    QgsLayerMetadata,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ...core.errors import require
from ...host import geopackage
from ...host.log import Log
from ...host.staging import Staging, check_writable
from ...layers.fingerprint import of_file
from ...layers.satscan.names import SUFFIX
from ...results.layout.exporting import check_format
from ...results.map.features import Features
from ..run.arguments import Arguments
from .destinations import Claims, Place, appends, is_wanted, place_of
from .formats import fit_for
from .recording import record_of
from .styling import Style, Written

FIGURE = "FIGURE"


class ResultLayer(NamedTuple):
    name: str
    features: Features
    title: str
    style: Style | None


class Outputs:
    """The outputs of one run, which an algorithm adds one by one and then writes together.

    `crs` starts as that of INPUT. An algorithm whose locations come from elsewhere sets it.
    """

    def __init__(self, arguments: Arguments, log: Log) -> None:
        self._arguments, self._log = arguments, log
        self._layers: list[ResultLayer] = []
        self._files: dict[str, dict[Path, bytes]] = {}
        self._results: dict[str, Any] = {}
        self.written: list[Written] = []
        areas = arguments.layers.get("INPUT")
        self.crs = areas.crs if areas else QgsCoordinateReferenceSystem()
        self._places: dict[str, Place | None] = {}
        self._claims = Claims(arguments)
        for definition in arguments.algorithm.destinationParameterDefinitions():
            if is_wanted(arguments, name := definition.name()):
                place = self._places[name] = place_of(arguments, name)
                if place is not None and definition.type() == "folderDestination":
                    check_writable(place.path / "any file")
                elif place is not None:
                    if name == FIGURE:
                        check_format(place.path)
                    self._reserve(name, place)
        self.record = record_of(arguments, list(self._places), log)

    def record_files(self, paths: Iterable[Path]) -> None:
        """Add the data files that a SaTScan parameter file names to the record of the run."""
        for path in paths:
            beside = [".dbf"] if path.suffix.lower() == ".shp" else []
            for file in filter(Path.is_file, [path, *map(path.with_suffix, [*beside, SUFFIX])]):
                self.record.files[file.name] = of_file(file)

    def wants(self, name: str) -> bool:
        return name in self._places

    def _reserve(self, name: str, place: Place) -> None:
        self._claims.claim(name, place)
        if not place.direct:
            check_writable(place.path, place.table)

    def add_layer(
        self, name: str, features: Features, title: str, style: Style | None = None
    ) -> None:
        if self.wants(name):
            if place := self._places[name]:
                features = fit_for(place.path, features, name, self._log)
            self._layers.append(ResultLayer(name, features, title, style))

    def add_file(self, name: str, content: str | bytes) -> None:
        data = content.encode() if isinstance(content, str) else content
        self._files[name] = {self.path(name): data}

    def add_folder(self, name: str, files: Mapping[str, str | bytes]) -> None:
        """Add files by their names. Text is written as UTF-8, and the folder's other files stay."""
        folder = self.path(name)
        self._files[name] = {}
        for file, content in files.items():
            self._reserve(name, Place(folder / file))
            self._files[name][folder / file] = (
                content.encode() if isinstance(content, str) else content
            )

    def path(self, name: str) -> Path:
        """Where a file or a folder of files will be."""
        if name not in self._results:
            given, place = self._arguments, self._places[name]
            ask = given.algorithm.parameterAsFileOutput
            path = place.path if place else Path(ask(given.values, name, given.context))
            self._results[name] = str(path)
        return Path(self._results[name])

    def _is_staged(self, name: str) -> bool:
        place = self._places[name]
        return place is not None and not place.direct

    def write(self, method: str = "") -> dict[str, Any]:
        """Write every output. `method` is the methods paragraph, for the layers' metadata.

        Files are written as drafts, and are put in their places only when all else has succeeded.
        """
        self._log.phase("Writing", 100)
        staged = [layer for layer in self._layers if self._is_staged(layer.name)]
        with Staging() as staging:
            for name, files in self._files.items():
                for path, content in files.items():
                    if (place := self._places[name]) and place.direct:
                        path.write_bytes(content)
                    else:
                        staging.write(path, content)
            for layer in staged:
                self._log.step()
                self._results[layer.name] = self._stage(layer, staging)
            self._log.step()  # The last chance to cancel.
            for layer in self._layers:
                if not self._is_staged(layer.name):
                    self._results[layer.name] = self._fill(layer, self._arguments.values)
            staging.commit()
        for name, _, title, style in self._layers:
            default_title = self._arguments.algorithm.parameterDefinition(name).description()
            if self._is_staged(name):
                self._open_when_done(name, default_title)
            metadata = self.metadata(name, title, method)
            self.written.append(Written(self._results[name], title, default_title, style, metadata))
        return dict(self._results)

    def metadata(self, name: str, title: str, method: str) -> QgsLayerMetadata | None:
        if appends(self._arguments, name):
            return None
        metadata = QgsLayerMetadata()
        metadata.setAbstract(method)
        # A title quotes the name of the input, which may have been left out for safety.
        title = title if all(one.name for one in self.record.inputs.values()) else ""
        metadata.setHistory([self.record._replace(output=name, title=title).as_text()])
        return metadata

    def _stage(self, layer: ResultLayer, staging: Staging) -> str:
        """Write the layer's draft, and return the source that it will have once in place."""
        place = self._places[layer.name]
        assert place is not None  # nosec B101
        path, table = place.path, place.table or place.path.stem
        source = f"{path}|layername={table}" if place.table else str(path)
        if not (place.table or geopackage.is_database(path)):
            draft = str(staging.file(path))
        else:
            uri = QgsDataSourceUri()
            uri.setDatabase(str(staging.table(path, table)))
            uri.setDataSource("", table, place.geometry_column)
            draft = f"ogr:{uri.uri()}" if place.table else uri.database()
            there = [] if place.table else geopackage.tables(path)
            if len(there) == 1 and there[0].lower() != table.lower():
                staging.drop_table(path, there[0])  # The file stands for its only table.
            elif len(there) > 1:
                source = f"{path}|layername={table}"
                self._log.note(
                    f'{layer.name} is the table "{table}". {path.name} keeps its others.'
                )
        given = self._arguments.values.get(layer.name)
        target = QgsProcessingOutputLayerDefinition(QgsProperty.fromValue(draft))
        if isinstance(given, QgsProcessingOutputLayerDefinition):
            target.createOptions = given.createOptions
        self._fill(layer, {**self._arguments.values, layer.name: target})
        return source

    def _fill(self, layer: ResultLayer, values: dict[str, Any]) -> str:
        given, features = self._arguments, layer.features
        sink, destination = given.algorithm.parameterAsSink(
            values, layer.name, given.context, features.fields, features.wkb_type, self.crs
        )
        done = sink.addFeatures(features.features, QgsFeatureSink.Flag.FastInsert)
        fault = "" if done and sink.flushBuffer() else sink.lastError() or "unknown error"
        del sink  # Closes the file.
        require(
            not fault,
            f"Output {layer.name} could not be written whole ({fault}). Earlier files are as they "
            "were. Choose a GeoPackage in a folder with room, and run again.",
        )
        made = given.context.temporaryLayerStore().mapLayer(destination)
        if made is not None and not self.crs.isValid():
            made.setCrs(self.crs)  # Given none, a layer in memory takes WGS 84.
        return str(destination)

    def _open_when_done(self, name: str, default_title: str) -> None:
        """Have QGIS load the finished file, as it would if it had written that file itself."""
        given = self._arguments.values.get(name)
        if isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject:
            details = QgsProcessingContext.LayerDetails(
                given.destinationName or default_title,
                given.destinationProject,
                name,
                QgsProcessingUtils.LayerHint.Vector,
            )
            self._arguments.context.addLayerToLoadOnCompletion(self._results[name], details)
