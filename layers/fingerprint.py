"""Short hashes that tell whether an input still holds the same data.

Results store them, so what they are computed from must never change.
"""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from qgis.core import QgsWkbTypes

from ..host.geopackage import table_as_text
from ..host.log import Log
from .snapshot import Snapshot
from .tables.cells.ids import as_cell

ROWS_AT_ONCE = 1000
MANY_ROWS = 100_000


def digest(parts: Iterable[bytes]) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(part)
    return total.hexdigest()[:32]


def of_file(path: Path) -> str:
    """It is '' for a file that cannot be read, which the file's own reader will report."""
    try:
        with path.open("rb") as file:
            return digest(iter(lambda: file.read(2**20), b""))
    except OSError:
        return ""


def of_layer(layer: Snapshot, fields: Sequence[str], log: Log) -> str:
    """Of the rows that are used, in order: their values in these fields, and their shapes."""
    spatial = layer.wkb_type != QgsWkbTypes.Type.NoGeometry
    if layer.path and layer.is_whole_text_file and not spatial:
        return of_file(layer.path)
    columns = [layer.fields.lookupField(name) for name in fields]

    def parts() -> Iterator[bytes]:
        yield (layer.crs.authid() or layer.crs.toProj()).encode() if spatial else b""
        if layer.path and layer.is_whole_package_table and layer.size >= MANY_ROWS:
            texts = table_as_text(layer.path, layer.table_name, list(fields))
            yield from (text.encode() for text in log.each(texts, every=1))
            return
        features = log.each(layer.features(), every=ROWS_AT_ONCE)
        while some := list(itertools.islice(features, ROWS_AT_ONCE)):
            rows = [feature.attributes() for feature in some]
            cells = [[row[column] for row in rows] for column in columns]
            yield json.dumps(cells, default=as_cell).encode()
            if spatial:
                yield from (bytes(feature.geometry().asWkb()) for feature in some)

    return digest(parts())
