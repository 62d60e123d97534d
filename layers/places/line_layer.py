"""The lines of a network layer, as arrays."""

from __future__ import annotations

import hashlib
import itertools
import weakref
from typing import Any, NamedTuple

import numpy as np
import shapely
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsLineString

from ...core.errors import InputError, counted, examples, require
from ...core.ranking.junctions import Polylines
from ...core.ranking.network import MOST_SEGMENTS
from ...core.run import spans
from ...host.log import Log
from ..geometry.frame import Frame
from ..geometry.shapes import flat_wkb
from ..snapshot import Snapshot
from ..tables.cells.column import Column, Lines
from ..tables.cells.ids import as_cell, field_index
from ..tables.cells.numbers import Role, read_numbers

FEATURES_AT_ONCE = 2000
VERTICES_AT_ONCE = 50_000


class LineLayer(NamedTuple):
    """`lines` are in the layer's own coordinates. Results store the `fingerprint`, so what it is
    computed from must never change."""

    lines: Polylines
    costs: np.ndarray | None
    fingerprint: str


_read: weakref.WeakKeyDictionary[Snapshot, LineLayer] = weakref.WeakKeyDictionary()


def read_lines(layer: Snapshot, cost_field: str, log: Log) -> LineLayer:
    """A run asks twice, for its record and for its scan. The layer is read once."""
    if layer not in _read:
        _read[layer] = _lines_of(layer, cost_field, log)
    return _read[layer]


def _lines_of(layer: Snapshot, cost_field: str, log: Log) -> LineLayer:
    title = f'The network layer "{layer.name}" (NETWORK)'
    field = field_index(layer.fields, cost_field, layer.name) if cost_field else None
    features, segments = layer.features(), 0
    ids: list[int] = []
    values: list[Any] = []
    parts = [(np.empty((0, 2)), np.empty(0, np.int64), np.empty(0, np.int64))]
    while True:
        log.step()
        # Each feature that is still to come has a segment at least.
        require(
            segments + max(layer.size - len(ids), 0) <= MOST_SEGMENTS,
            f"{title} has more than {MOST_SEGMENTS:,} segments, which is the limit. Clip it to "
            "the study region, keep only the larger roads or rivers, or simplify its lines.",
        )
        if not (some := list(itertools.islice(features, FEATURES_AT_ONCE))):
            break
        xy, sizes, owner = _paths([flat_wkb(feature.geometry()) for feature in some])
        parts.append((xy, sizes, len(ids) + owner))
        segments += len(xy) - len(sizes)
        ids += [feature.id() for feature in some]
        values += [] if field is None else [feature.attribute(field) for feature in some]
    xy, sizes, owner = map(np.concatenate, zip(*parts))
    used, line = np.unique(owner, return_inverse=True)
    hint = "Select some, or turn off Selected features only" if layer.partial and not ids else ""
    require(
        len(used),
        f"{title} has no lines. {hint or 'Choose a layer of lines, such as streets or rivers'}.",
    )
    if others := np.delete(ids, used).tolist():
        log.warn(
            f"{title} has {counted(len(others), 'feature')} without a line (feature "
            f"{examples(others)}). They are no part of the network."
        )
    costs = None
    if field is not None:
        if not set(map(type, values)) <= {int, float, str}:
            values = [as_cell(value) for value in values]
        column = Column(cost_field, values, Lines("feature", np.array(ids)), "line")
        costs = _costs(column.take(used), log)
    total = hashlib.sha256((layer.crs.authid() or layer.crs.toProj()).encode())
    for numbers in (xy, sizes, line, () if costs is None else costs):
        total.update(np.asarray(numbers, "<f8").tobytes())
    lines = Polylines(xy, np.repeat(np.arange(len(sizes)), sizes), line)
    return LineLayer(lines, costs, total.hexdigest()[:32])


def _paths(encoded: list[bytes | None]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The vertices of the lines among these shapes, and each line's number of them and shape."""
    shapes = shapely.from_wkb(np.array(encoded, object), on_invalid="ignore")
    owner = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        owner = owner[whole]
    kept = (shapely.get_dimensions(shapes) == 1) & np.isfinite(shapely.length(shapes))
    kept &= (sizes := shapely.get_num_coordinates(shapes)) > 1
    return shapely.get_coordinates(shapes[kept]), sizes[kept], owner[kept]


def _costs(column: Column, log: Log) -> np.ndarray:
    costs = read_numbers(column, Role.SIGNED, log)
    remedy = "Give every line a cost, or filter such lines out of the layer if they cannot be used."
    column.refuse(
        np.isnan(costs), f"The cost (NETWORK_COST) {{field}} is missing in {{rows}}. {remedy}"
    )
    column.refuse(
        costs < 0,
        "The cost (NETWORK_COST) {field} is negative in {rows}. Costs must be from 0, and hold in "
        "both directions. Correct them, or filter those lines out of the layer.",
    )
    require(
        costs.any(),
        f"The cost (NETWORK_COST) {column.title} is 0 for every line, so all places would be "
        "equally near. Choose another field, or none to use the lines' lengths.",
    )
    return costs


def in_frame(xy: np.ndarray, layer: Snapshot, frame: Frame, log: Log) -> np.ndarray:
    """Vertices of the layer in the coordinates of the areas."""
    if not (frame.known and Frame(layer.crs, frame.transforms).known and layer.crs != frame.crs):
        return xy
    transform, moved = QgsCoordinateTransform(layer.crs, frame.crs, frame.transforms), xy.copy()
    try:
        for span in log.each(spans(len(xy), VERTICES_AT_ONCE), every=1):
            some = slice(span.start, span.stop)
            line = QgsLineString(*xy[some].T.tolist())
            line.transform(transform)
            moved[some] = shapely.get_coordinates(shapely.from_wkb(bytes(line.asWkb())))
    except QgsCsException:
        moved[:] = np.inf
    if not np.isfinite(moved).all():
        raise InputError(
            f'Some lines of "{layer.name}" (NETWORK) have no place in the CRS of the areas. Check '
            "each layer's CRS in Layer Properties, or clip the network to the study region."
        )
    return moved
