"""The record, in a result layer's metadata, of the analysis that made it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, get_origin, get_type_hints

from qgis.core import QgsLayerMetadata, QgsProviderRegistry, QgsVectorLayer

from ..core.errors import InputError, require

FORMAT = 1
PREFIX = "ClusterScan analysis: "
"""The start of the entry in the metadata's history. The rest of it is JSON."""
DAMAGED = "The stored analysis is damaged. Choose another result layer of the same run."


class StoredInput(NamedTuple):
    """An input layer or file. Nothing here is taken from the address of a server.

    `layer` is a hash of the layer's id in the project. `file` holds the parts of a local source.
    `chosen` holds ranges of row numbers, counted among `rows`: under the input's own name if only
    part of it was used, and under the name of each expression for the rows where that was true.
    `drawing` holds the sites of a focused test, if they were in a temporary layer.
    """

    fingerprint: str = ""
    name: str = ""
    layer: str = ""
    file: Mapping[str, str] = {}
    rows: int = 0
    chosen: Mapping[str, list[list[int]]] = {}
    drawing: Mapping[str, Any] = {}


class StoredAnalysis(NamedTuple):
    """The layers of one run differ only in `output`, which is one of `outputs`.

    `files` holds the fingerprints of the files that an input refers to, by their names.
    `numbers` holds the outputs that are numbers, and `report` the report's `path` and
    `fingerprint`.
    """

    run: str
    time: str
    version: str
    algorithm: str
    parameters: dict[str, Any]
    inputs: dict[str, StoredInput]
    files: dict[str, str]
    outputs: list[str]
    output: str = ""
    title: str = ""
    warnings: Sequence[str] = ()
    numbers: Mapping[str, float] = {}
    report: Mapping[str, str] = {}

    def as_text(self) -> str:
        inputs = {name: one._asdict() for name, one in self.inputs.items()}
        return PREFIX + json.dumps({"format": FORMAT, **self._asdict(), "inputs": inputs})


def stored_analysis(layer: QgsVectorLayer) -> StoredAnalysis | None:
    """The layer's record, or None. It raises InputError for one that cannot be read.

    A project keeps its own copy of the metadata, and the file may have been written again since.
    So the latest record counts.
    """
    beside, path = QgsVectorLayer(), file_of(layer)[0]
    if path and path.suffix != ".gpkg" and holds_record(sidecar := path.with_suffix(".qmd")):
        beside.loadNamedMetadata(str(sidecar))
    own = [layer.metadata(), layer.dataProvider().layerMetadata() if layer.isValid() else None]
    found = [one for metadata in own if metadata for one in records_in(metadata)]
    return max(found or records_in(beside.metadata()), key=lambda one: one.time, default=None)


def file_of(layer: QgsVectorLayer) -> tuple[Path | None, str]:
    """The layer's file, and the name that its table has if that file is a GeoPackage."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    return (path, parts.get("layerName") or path.stem) if path.name else (None, "")


def holds_record(path: Path) -> bool:
    """Whether a .qmd file is ours. It could be a user's own metadata, or a Quarto document."""
    return path.is_file() and f"<history>{PREFIX}".encode() in path.read_bytes()


def records_in(metadata: QgsLayerMetadata) -> list[StoredAnalysis]:
    return [_parsed(text[len(PREFIX) :]) for text in metadata.history() if text.startswith(PREFIX)]


def _parsed(text: str) -> StoredAnalysis:
    try:
        stored = json.loads(text)
        require(
            stored["format"] <= FORMAT,
            "A later version of ClusterScan stored this analysis. Update the plugin to read it.",
        )
        inputs = {name: _checked(StoredInput, one) for name, one in stored["inputs"].items()}
        record: StoredAnalysis = _checked(StoredAnalysis, {**stored, "inputs": inputs})
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(DAMAGED) from None
    return record


def _checked(kind: Any, stored: dict[str, Any]) -> Any:
    """Keys that a later version has added are ignored."""
    types = {name: get_origin(hint) or hint for name, hint in get_type_hints(kind).items()}
    known = {name: value for name, value in stored.items() if name in types}
    require(all(isinstance(value, types[name]) for name, value in known.items()), DAMAGED)
    return kind(**known)
