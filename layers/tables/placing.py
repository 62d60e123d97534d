"""The area of each row of a table: by its id, or by the polygon that its point falls in."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...core.areas import fixed_order
from ...core.errors import InputError, counted, examples, require
from ..snapshot import Snapshot
from ..study import Study
from .cells.column import Column
from .cells.id_codes import match_by_code
from .cells.ids import UNKNOWN, as_id, match_ids
from .cells.prefixes import match_by_prefix
from .files.reader import Table


def by_id(study: Study, column: Column) -> np.ndarray:
    """Each row's area, or UNKNOWN where no area has its id."""
    require(
        study.rows.id_field,
        f'Choose the id field (ID_FIELD) of the areas that column "{column.field}" refers to.',
    )
    ids, source = column.coded.map(as_id), f'Table "{column.table}"'
    areas = match_ids(ids.distinct, study.ids, source, study.rows.log)
    for match in (match_by_prefix, match_by_code):
        if np.all(areas == UNKNOWN):
            areas = match(ids.distinct, study.ids, source, study.rows.log)
    return np.asarray(areas[ids.codes])


def require_points(study: Study, layer: Snapshot | Path) -> Snapshot:
    if isinstance(layer, Path) or not layer.is_points or study.is_points:
        raise InputError(
            f'The rows of "{layer.name}" cannot be placed: they are not points, or the areas are '
            "not polygons. Choose the table's id field."
        )
    return layer


def by_location(study: Study, layer: Snapshot, table: Table) -> np.ndarray:
    """Each row's area, or UNKNOWN where its point is in no area or it has no point."""
    log = study.rows.log
    ids = np.array([feature.id() for feature in log.each(layer.features())])
    points = np.array(list(study.frame.brought_in(log.each(layer.features()), layer.crs)))
    several = shapely.get_num_coordinates(points) > 1
    require(
        not several.any(),
        f'"{layer.name}" has features with several points (feature {examples(ids[several])}). '
        "Run Multipart to singleparts on it.",
    )
    order = fixed_order(study.areas)
    tree = shapely.STRtree(study.shapes[order])
    point, place = tree.query(points, "intersects")
    if study.frame.degrees:
        turned = shapely.transform(points, lambda xy: xy + np.array([360, 0]))
        point, place = np.append([point, place], tree.query(turned, "intersects"), axis=1)
    if (shared := np.bincount(point, minlength=len(points)) > 1).any():
        log.warn(
            f"{counted(shared.sum(), 'point')} on a border or an overlap counted once, in the "
            f"area with the westernmost centre (feature {examples(ids[shared])})."
        )
    first = np.full(len(points), len(order))
    np.minimum.at(first, point, place)
    by_feature = np.argsort(ids)
    rows = by_feature[np.searchsorted(ids, table.lines.numbers, sorter=by_feature)]
    return np.append(order, UNKNOWN)[first[rows]]
