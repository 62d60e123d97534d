"""Making the record of a run, which its result layers will carry."""

from __future__ import annotations

import datetime
import math
import os
import re
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...host import resources
from ...host.log import Log
from ...layers import fingerprint
from ...layers.drawn import as_drawing
from ...layers.places.line_layer import read_lines
from ...layers.snapshot import Snapshot
from ...results.record import StoredAnalysis, StoredInput, records_in
from ..run.arguments import Arguments
from .styling import Written

INPUT_TYPES = ("source", "file")
WITHHELD = "A warning was not stored, since it may quote an address or a password. See the report."
_SECRET = re.compile(r"://|[?&]\S*=|\b(password|pwd|\w*token|\w*secret|(api_?)?key)\s*=", re.I)
_TEXT_OPTION = re.compile(
    r"(type|delimiter|quote|escape|skipLines|useHeader|trimFields|skipEmptyFields|decimalPoint"
    r"|detectTypes|field|encoding|crs|geomType|[xyzm]Field|wktField|xyDms)="
)
"""The options of a delimited text layer that decide how it is read."""


def record_of(given: Arguments, outputs: list[str], log: Log) -> StoredAnalysis:
    kinds = {
        one.name(): one.type()
        for one in given.algorithm.parameterDefinitions()
        if not one.isDestination() and given.is_set(one.name())
    }
    fields = [field for name in kinds if kinds[name] == "field" for field in given.fields(name)]
    inputs = [name for name in kinds if kinds[name] in INPUT_TYPES]
    return StoredAnalysis(
        run=uuid.uuid4().hex,
        time=datetime.datetime.now(datetime.timezone.utc).isoformat(timespec="milliseconds"),
        version=resources.version(),
        algorithm=given.algorithm.name(),
        parameters={name: _value(given, name) for name in kinds if name not in inputs},
        inputs={name: _input(given, name, fields, log) for name in inputs},
        files={},
        outputs=outputs,
    )


def record_outcome(
    written: list[Written], given: Arguments, warned: list[str], results: Mapping[str, Any]
) -> None:
    """Add to the record of each written layer what is known only when the run is over."""
    numbers = {
        name: value
        for name, value in results.items()
        if isinstance(value, (int, float)) and math.isfinite(value)
    }
    report = {}
    if results.get("REPORT"):
        path = Path(os.path.abspath(results["REPORT"]))
        # A pipe or a device cannot be read back.
        if path.is_file():
            report = {"path": path.as_posix(), "fingerprint": fingerprint.of_file(path)}
    for metadata in (one.metadata for one in written if one.metadata is not None):
        (record,) = records_in(metadata)
        unnamed = given.layers.keys() & {n for n, one in record.inputs.items() if not one.name}
        unsafe = [given.layers[name].name for name in unnamed if given.layers[name].name]
        warnings = [
            text if without_secrets(text) and not any(one in text for one in unsafe) else WITHHELD
            for text in warned
        ]
        whole = record._replace(warnings=warnings, numbers=numbers, report=report)
        metadata.setHistory([whole.as_text()])


def without_secrets(text: str) -> str:
    """A name or an expression, or '' if it may quote an address or a password."""
    return "" if _SECRET.search(text) else text


def _value(given: Arguments, name: str) -> Any:
    definition = given.algorithm.parameterDefinition(name)
    kind = definition.type()
    if kind == "field" and definition.allowMultiple():
        return given.fields(name)
    if kind == "datetime":
        return str(given.date(name))
    if kind == "expression":
        return without_secrets(given.text(name))
    readers = {"enum": given.choice, "number": given.number, "boolean": given.switch}
    return readers.get(kind, given.text)(name)


def _input(given: Arguments, name: str, named: list[str], log: Log) -> StoredInput:
    layer = given.layers.get(name)
    if layer is None:
        path = Path(os.path.abspath(given.text_file(name) or given.text(name)))
        return StoredInput(fingerprint.of_file(path), path.name, file={"path": path.as_posix()})
    # A table's rules read all its fields, but for the key that a GeoPackage adds.
    others = [] if name == "INPUT" else [one for one in layer.fields.names() if one != "fid"]
    fields = sorted(one for one in {*named, *others} if layer.fields.lookupField(one) >= 0)
    chosen = dict(given.matches) if name == "INPUT" else {}
    if layer.partial:
        chosen[name] = {feature.id() for feature in layer.features()}
    ids, file = layer.row_ids() if chosen else [], _local_file(layer)
    from_address = not file and layer.place.provider != "memory" and layer.name in layer.origin[0]
    return StoredInput(
        # A network is large, and is read once for this and for the scan.
        read_lines(layer, given.text("NETWORK_COST"), log).fingerprint
        if name == "NETWORK"
        else fingerprint.of_layer(layer, fields, log),
        "" if from_address else without_secrets(layer.name),
        fingerprint.digest([layer.place.layer_id.encode()]),
        file,
        len(ids),
        {key: _ranges(ids, wanted) for key, wanted in chosen.items()},
        as_drawing(layer) if name == "CENTRES" else {},
    )


def _local_file(layer: Snapshot) -> dict[str, str]:
    """Only parts that are known to be harmless are kept, and only of a file on this computer."""
    parts = layer.place.parts
    if not os.path.exists(parts.get("path") or "") or _SECRET.search(parts.get("subset") or ""):
        return {}
    names = ("layerName", "layerId", "vsiPrefix", "vsiSuffix", "subset")
    file = {name: str(parts[name]) for name in names if parts.get(name)}
    if layer.place.provider == "delimitedtext":
        file["text"] = "&".join(filter(_TEXT_OPTION.match, parts.get("openOptions", [])))
    return {"path": Path(os.path.abspath(parts["path"])).as_posix(), **file}


def _ranges(ids: list[int], wanted: set[int]) -> list[list[int]]:
    """Each run of wanted rows, as its first row number and the number after its last."""
    inside = [False, *(one in wanted for one in ids), False]
    edges = [row for row in range(len(ids) + 1) if inside[row] != inside[row + 1]]
    return [edges[start : start + 2] for start in range(0, len(edges), 2)]
