"""Where a run's outputs go, and whether they may be written there."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProperty, QgsVectorFileWriter

from ...core.errors import require
from ...host import geopackage
from ...host.compat import plain
from ...host.staging import with_sidecars
from ..run.arguments import Arguments
from .previous import PREVIOUS


class Place(NamedTuple):
    """An output's file or folder, and its table. If `direct`, it is written without a draft."""

    path: Path
    table: str = ""
    geometry_column: str = ""
    direct: bool = False


def destination(arguments: Arguments, name: str) -> str:
    """The output's destination as text, however it was given. It is '' if it was left blank."""
    value = arguments.values.get(name)
    value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
    if isinstance(value, QgsProperty):
        value = value.value(arguments.context.expressionContext())[0]
    text = str(plain(value) or "")
    return text if text.strip() else ""


def is_wanted(arguments: Arguments, name: str) -> bool:
    """An output that is left blank, as in a row of the batch dialog, is skipped if it may be."""
    definition, text = arguments.algorithm.parameterDefinition(name), destination(arguments, name)
    optional = definition.flags() & definition.Flag.FlagOptional
    require(
        text or optional or arguments.values.get(name) is None,
        f'The output "{definition.description()}" ({name}) is blank. Choose a file for it.',
    )
    return bool(text)


def appends(arguments: Arguments, name: str) -> bool:
    """Whether the output's rows are to be added to a layer that exists."""
    value = arguments.values.get(name)
    return isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()


def place_of(arguments: Arguments, name: str) -> Place | None:
    """None for an output that is blank or temporary, or goes to a server."""
    definition, text = arguments.algorithm.parameterDefinition(name), destination(arguments, name)
    if named := re.match(r"ogr:dbname='((?:\\.|[^'])*)' table=\"((?:\\.|[^\"])*)\"(.*)", text):
        file, table = (re.sub(r"\\([\\'\"])", r"\1", part) for part in named.groups()[:2])
        column = re.search(r"\((\w+)\)", named[3])
        place = Place(Path(file), table, column[1] if column else "")
    elif named := re.fullmatch(r"(.*\.gpkg)\|layername=([^|]*)", text, re.IGNORECASE):
        place = Place(Path(named[1]), named[2])
    elif text in ("", "TEMPORARY_OUTPUT") or re.match(r"(?!ogr:)\w\w+:|/vsi", text):
        return None
    else:
        place = Place(Path(text[len("ogr:") :] if text.startswith("ogr:") else text))
    path = place.path
    if definition.type() == "sink" and not place.table and not _is_format(path.suffix):
        path = Path(f"{path}.{'gpkg' if path.suffix else definition.defaultFileExtension()}")
    # A device, or a format that is a folder or has tables of another kind, cannot be swapped.
    special = path.exists() and not (path.is_file() or path.is_dir())
    foreign = path.suffix.lower() == ".gdb" or (
        bool(place.table) and path.suffix.lower() not in geopackage.SUFFIXES
    )
    return place._replace(path=path, direct=appends(arguments, name) or special or foreign)


def _is_format(suffix: str) -> bool:
    return bool(suffix and QgsVectorFileWriter.driverForExtension(suffix))


class Claims:
    """The files and tables that no output may replace: the inputs, and the other outputs.

    PREVIOUS is not among them, since it is read before anything is written.
    """

    def __init__(self, arguments: Arguments) -> None:
        self._taken = [
            (file, layer.table_name, f'the input layer "{layer.name}"')
            for name, layer in arguments.layers.items()
            if layer.path and name != PREVIOUS
            for file in with_sidecars(layer.path.resolve())
        ]
        for definition in arguments.algorithm.parameterDefinitions():
            name = definition.name()
            given = arguments.text(name) if definition.type() == "file" else ""
            if name != PREVIOUS and (file := given or arguments.text_file(name)):
                self._taken.append((Path(file).resolve(), "", f'the input "{Path(file).name}"'))

    def claim(self, name: str, place: Place) -> None:
        path, table = place.path.resolve(), place.table.lower()
        for other, other_table, owner in self._taken:
            require(
                path != other or (table and table != (other_table or path.stem).lower()),
                f'Output {name} would overwrite {owner}. Choose another file than "{path}".',
            )
        self._taken.append((path, table, f"output {name}"))
