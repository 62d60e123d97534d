"""A table with coordinates, as a layer of points."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from ..core.errors import InputError, counted, examples, require
from ..host.compat import new_field
from ..host.log import Log
from .field_names import coordinate_fields
from .snapshot import Snapshot
from .tables.cells.column import Column
from .tables.cells.ids import as_id
from .tables.cells.numbers import Role, read_numbers
from .tables.files.reader import Table, possible_headers, read_table
from .tables.files.split import DELIMITERS

_FIELDS = '"X, or longitude" (X_FIELD) and "Y, or latitude" (Y_FIELD)'


def as_points(
    source: Snapshot | Path,
    fields: tuple[str, str],
    crs: QgsCoordinateReferenceSystem,
    id_field: str,
    log: Log,
) -> Snapshot:
    """A row with no coordinates is left out, unless a row with the same id has them."""
    fields = fields if any(fields) else _guessed(source, log)
    require(all(fields), f"Choose both {_FIELDS}.")
    require(fields[0] != fields[1], f'{_FIELDS} are both "{fields[0]}". Choose one for each.')
    require(crs.isValid(), 'Choose a known CRS for "CRS of the coordinates" (COORDINATES_CRS).')
    table = read_table(source, [*fields, *filter(None, [id_field])], log)
    table.refuse_misfits(table.misfit)
    columns = [table.column(field) for field in fields]
    x, y = (read_numbers(column, Role.SIGNED, log) for column in columns)
    placed = ~(np.isnan(x) | np.isnan(y))
    require(
        placed.any(),
        f'No row of "{table.name}" has numbers in both "{fields[0]}" and "{fields[1]}". Check '
        f"{_FIELDS}.",
    )
    if crs.isGeographic():
        _require_degrees(columns, np.abs(np.where(placed, [x, y], 0)), placed)
    kept = placed
    if id_field:
        ids = table.column(id_field).coded.map(as_id)
        kept = placed | (np.isin(ids.codes, ids.codes[placed]) & ids.array(bool))
    if not kept.all():
        lines = examples(table.lines[row] for row in np.flatnonzero(~kept))
        log.warn(
            f'Of the {len(kept):,} rows of "{table.name}", {counted((~kept).sum(), "has", "have")} '
            f"no coordinates, and so no place on the map ({lines}). The run left them out."
        )
    own_fields, features = _features(table.take(kept), log)
    for feature, *point in zip(log.each(features), x[kept].tolist(), y[kept].tolist()):
        if not np.isnan(sum(point)):
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point)))
    if isinstance(source, Path):
        source = Snapshot(QgsVectorLayer("None", source.stem, "memory"))
    return source.with_points(own_fields, features, crs)


def _guessed(source: Snapshot | Path, log: Log) -> tuple[str, str]:
    found = None if isinstance(source, Path) else coordinate_fields(source.fields.names())
    if found is None and (isinstance(source, Path) or source.is_whole_text_file):
        # QGIS misses a header that is in UTF-16 or below a title. The later reading tells the log.
        headers = possible_headers(source, Log(QgsProcessingFeedback()))
        found = next(filter(None, map(_in_header, headers)), None)
    if found is None:
        raise InputError(
            f'"{source.name}" is a table with no geometry. If its rows have coordinates, choose '
            f"{_FIELDS}. If not, choose a map as the areas, and this as the case table."
        )
    log.note('The rows are points, with X in "{}" and Y in "{}".'.format(*found))
    return found


def _in_header(cells: list[str]) -> tuple[str, str] | None:
    """A cell that holds a separator is of a line that was split in the wrong way."""
    return coordinate_fields([cell for cell in cells if not set(cell) & set(DELIMITERS)])


def _require_degrees(columns: list[Column], sizes: np.ndarray, placed: np.ndarray) -> None:
    x, y = sizes
    too_large = [x > 360, y > 90]
    if not np.any(too_large):
        return
    if x.max() <= 90 and y.max() <= 360 and too_large[1].sum() > placed.sum() / 2:
        remedy = f"It seems to be the longitude, so swap {_FIELDS}."
    elif np.any(too_large, axis=0).sum() > placed.sum() / 2:
        remedy = 'If they are projected, choose their "CRS of the coordinates" (COORDINATES_CRS).'
    else:
        remedy = "Correct them. If that is a code for an unknown place, make it blank."
    for column, bad in zip(columns, too_large):
        column.refuse(bad, "Field {field} is too large for degrees in {rows}. " + remedy)


def _features(table: Table, log: Log) -> tuple[QgsFields, list[QgsFeature]]:
    """The rows with no geometry yet. A text file's cells stay text, and its lines are their ids."""
    numbers = table.lines.numbers.tolist()
    if table.layer is not None:
        found = {feature.id(): feature for feature in log.each(table.layer.features())}
        return table.layer.fields, [found[number] for number in numbers]
    fields = QgsFields()
    for number, column in enumerate(table.columns, 1):
        taken = not column.field or fields.lookupField(column.field) >= 0
        name = f"{column.field or 'field'}_{number}" if taken else column.field
        fields.append(new_field(name, str))
    features = [QgsFeature(fields, number) for number in numbers]
    texts = (one.coded.map(_as_text) for one in table.columns)
    for feature, cells in zip(log.each(features), zip(*texts)):
        feature.setAttributes(list(cells))
    return fields, features


def _as_text(cell: object) -> str | None:
    return None if cell in (None, "") else str(cell)
