"""Writing a run's results. Nothing is written until all of them are ready."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsFeatureSink,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ...core.errors import InputError, require
from ...host.compat import plain, save_style_inside
from ...host.log import Log
from ...results.features import Features
from .arguments import Arguments

Style = Callable[[QgsVectorLayer], None]


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer that Processing opens. It is lost unless Python keeps a reference."""

    waiting: list[Styler] = []  # noqa: RUF012

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style: Style | None = style
        Styler.waiting[:] = [*(one for one in Styler.waiting if one._style), self]

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._style is not None:
            self._style(layer)
        self._style = None


@dataclass(frozen=True)
class Written:
    destination: str
    title: str
    default_title: str
    style: Style | None

    def apply_style(self, context: QgsProcessingContext) -> None:
        """Name and style the layer, and store the style with it. For the main thread."""
        if context.willLoadLayerOnCompletion(self.destination):
            details = context.layerToLoadOnCompletionDetails(self.destination)
            if details.name == self.default_title:
                details.name = self.title
            if self.style is not None:
                details.setPostProcessor(Styler(self.style))
        layer = context.getMapLayer(self.destination)
        if layer is not None and layer.providerType() == "memory":
            layer.setName(self.title)
        if self.style is None:
            return
        if layer is None:
            layer = QgsVectorLayer(self.destination, Path(self.destination).stem, "ogr")
        if layer.isValid() and layer.isSpatial():
            self.style(layer)
            if layer.dataProvider().storageType() in ("GPKG", "SQLite"):
                save_style_inside(layer, "ClusterScan")
            elif layer.providerType() == "ogr":
                layer.saveNamedStyle(layer.styleURI())


class Outputs:
    def __init__(self, arguments: Arguments, log: Log) -> None:
        self._arguments, self._log = arguments, log
        self._layers: list[tuple[str, Features, str, Style | None]] = []
        self._files: dict[str, str] = {}
        self.written: list[Written] = []
        self._places = {
            definition.name(): self._place(definition.name())
            for definition in arguments.algorithm.destinationParameterDefinitions()
            if self.wants(definition.name())
        }
        self._refuse_clashes()

    def wants(self, name: str) -> bool:
        return self._arguments.is_set(name)

    def _place(self, name: str) -> tuple[Path, str] | None:
        """The file that an output goes to, and the table in it if one is named."""
        value = self._arguments.values[name]
        text = str(value.sink.staticValue() if hasattr(value, "sink") else value)
        if table := re.match(r"ogr:dbname='(.*?)' table=\"(.*?)\"", text):
            return Path(table[1]).resolve(), table[2]
        if text == "TEMPORARY_OUTPUT" or re.match(r"\w\w+:", text) or not Path(text).suffix:
            return None
        return Path(text).resolve(), ""

    def _refuse_clashes(self) -> None:
        taken = [
            (layer.path.resolve(), layer.table_name, f'the input layer "{layer.name}"')
            for layer in self._arguments.layers.values()
            if layer.path
        ]
        for name, place in self._places.items():
            if place is None:
                continue
            path, table = place
            for other, other_table, owner in taken:
                require(
                    path != other or (table and table != (other_table or path.stem)),
                    f'Output {name} would overwrite {owner}. Choose another file than "{path}".',
                )
            taken.append((path, table, f"output {name}"))
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise _unwritable(path, error) from None

    def add_layer(
        self, name: str, features: Features, title: str, style: Style | None = None
    ) -> None:
        if self.wants(name):
            self._layers.append((name, self._with_usable_fid(name, features), title, style))

    def add_file(self, name: str, text: str) -> None:
        self._files[name] = text

    def _with_usable_fid(self, name: str, features: Features) -> Features:
        """A GeoPackage takes `fid` as its key. One that cannot be a key keeps its values aside."""
        place, index = self._places[name], features.fields.lookupField("fid")
        if index < 0 or place is None or place[0].suffix.lower() != ".gpkg":
            return features
        fids = [plain(feature.attribute(index)) for feature in features.features]
        if len(set(fids)) == len(fids) and all(type(fid) is int and fid >= 0 for fid in fids):
            return features
        spare = next(
            f"fid_{n}" for n in range(2, 999) if features.fields.lookupField(f"fid_{n}") < 0
        )
        fields = QgsFields()
        for number, field in enumerate(features.fields):
            if number == index:
                field.setName(spare)
            fields.append(field)
        self._log.note(f'Field "fid" is not a unique whole number, so {name} has it as "{spare}".')
        return features._replace(fields=fields)

    def write(self) -> dict[str, Any]:
        """The last chance to cancel is here: once writing starts, it finishes."""
        self._log.phase("Writing", 100)
        given, results = self._arguments, {}
        for name, text in self._files.items():
            path = Path(given.algorithm.parameterAsFileOutput(given.values, name, given.context))
            try:
                path.write_bytes(text.encode())
            except OSError as error:
                raise _unwritable(path, error) from None
            results[name] = str(path)
        for name, features, title, style in self._layers:
            results[name] = self._write_layer(name, features)
            default_title = given.algorithm.parameterDefinition(name).description()
            self.written.append(Written(results[name], title, default_title, style))
        return results

    def _write_layer(self, name: str, features: Features) -> str:
        given = self._arguments
        sink, destination = given.algorithm.parameterAsSink(
            given.values,
            name,
            given.context,
            features.fields,
            features.wkb_type,
            given.layers["INPUT"].crs,
        )
        done = sink.addFeatures(features.features, QgsFeatureSink.Flag.FastInsert)
        fault = "" if done and sink.flushBuffer() else sink.lastError() or "unknown error"
        del sink  # Closes the file.
        require(
            not fault,
            f"Output {name} could not be written whole ({fault}). Do not use it: choose a "
            "GeoPackage in a folder with room, and run again.",
        )
        return str(destination)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f'"{path}" cannot be written: {error.strerror}. Choose another place.')
