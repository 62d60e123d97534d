"""The input layer as a study region: its rows, and the areas that they make."""

from __future__ import annotations

import enum
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsWkbTypes

from ..core import Areas
from ..core.areas import MOST_AREAS
from ..core.errors import InputError, counted, examples, require
from ..host.log import Log
from .geometry.frame import Frame
from .geometry.identity import first_alike, lie_apart
from .geometry.shapes import distinct_shapes, in_one_piece, read_shapes, unite
from .snapshot import Snapshot
from .tables.ids import as_cell, as_id, field_index
from .tables.numbers import Column, Role, read_numbers

LEFT_OUT = -1


class Missing(enum.IntEnum):
    STOP = 0
    ZERO = 1
    LEAVE_OUT = 2


class Rows:
    """The input's features, each with its area's id."""

    def __init__(self, layer: Snapshot, id_field: str, frame: Frame, log: Log) -> None:
        self.layer, self.id_field, self.frame, self.log = layer, id_field, frame, log
        require(
            layer.size <= MOST_AREAS,
            f'Layer "{layer.name}" has {layer.size:,} features, and the limit is {MOST_AREAS:,}. '
            "Merge them into fewer areas, or scan a selection.",
        )
        require(layer.wkb_type != QgsWkbTypes.Type.NoGeometry, _not_a_map(layer))
        self.features: list[QgsFeature] = list(log.each(layer.features(), layer.size))
        self.attributes = [feature.attributes() for feature in log.each(self.features)]
        hint = "Select some, or turn off Selected features only." if layer.partial else ""
        require(
            self.features,
            f'Layer "{layer.name}" is empty: it has no features to use. '
            + (hint or "Check its filter, or choose another layer."),
        )
        self.ids = [str(feature.id()) for feature in self.features]
        if id_field:
            named = [as_id(value) for value in self.column(id_field).values]
            if nameless := [number for number, name in zip(self.ids, named) if not name]:
                raise InputError(
                    f"{counted(len(nameless), 'feature has', 'features have')} no id in field "
                    f'"{id_field}" (feature {examples(nameless)}). Fill it in, or choose another '
                    "id field."
                )
            self.ids = named
        elif not layer.is_points:
            self.ids = [self.ids[row] for row in first_alike(self.features)]

    def column(self, field: str) -> Column:
        index = field_index(self.layer.fields, field, self.layer.name)
        values = [row[index] for row in self.attributes]
        if not set(map(type, values)) <= {int, float, str}:
            values = [as_cell(value) for value in values]
        return Column(field, values, self.ids)

    def among(self, feature_ids: set[int]) -> np.ndarray:
        return np.array([feature.id() in feature_ids for feature in self.features], float)

    def of_areas(self, marked: np.ndarray) -> np.ndarray:
        """Every row of an area that has a marked row."""
        if marked.all() or not marked.any():
            return marked
        ids = {self.ids[row] for row in np.flatnonzero(marked)}
        return np.array([name in ids for name in self.ids])


def _not_a_map(layer: Snapshot) -> str:
    x, y = (
        next(
            (f' "{name}"' for name in layer.fields.names() if re.search(pattern, name.lower())), ""
        )
        for pattern in (
            r"(^|_)(x|lon|long|lng)($|_)|longitud|easting|xco",
            r"(^|_)(y|lat)($|_)|latitud|northing|yco",
        )
    )
    return (
        f'Layer "{layer.name}" is a table with no geometry, so it cannot be the areas. If it has '
        "coordinates, load it as points: Layer > Add Layer > Add Delimited Text Layer, with Point "
        f"coordinates, the X field{x}, the Y field{y} and their CRS (or run Create points layer "
        "from table). If not, choose a map as the areas, and this as the case table."
    )


@dataclass(frozen=True, eq=False)
class Study:
    """`area_of` gives each row's area, or LEFT_OUT. `centres` are in the layer's coordinates."""

    rows: Rows
    area_of: np.ndarray
    ids: list[str]
    shapes: np.ndarray
    centres: np.ndarray
    areas: Areas

    @property
    def frame(self) -> Frame:
        return self.rows.frame

    @cached_property
    def is_points(self) -> bool:
        return not shapely.get_dimensions(self.shapes).any()

    @property
    def used(self) -> np.ndarray:
        return self.area_of != LEFT_OUT

    @cached_property
    def area_of_feature(self) -> dict[int, int]:
        return dict(zip((feature.id() for feature in self.rows.features), self.area_of.tolist()))

    def without(self, left_out: np.ndarray) -> Study:
        """The study of the other areas."""
        kept, old = np.flatnonzero(~left_out), self.areas
        require(len(kept), "Every area was left out for a missing value. Check the fields chosen.")
        ids = [self.ids[area] for area in kept]
        areas = Areas(old.x[kept], old.y[kept], old.ids and ids, old.degrees)
        number = np.append(np.where(left_out, LEFT_OUT, np.cumsum(~left_out) - 1), LEFT_OUT)
        return Study(
            self.rows, number[self.area_of], ids, self.shapes[kept], self.centres[kept], areas
        )

    def summed(self, numbers: np.ndarray) -> np.ndarray:
        """Rows' numbers as areas' totals, which no order of the rows changes."""
        order = np.argsort(numbers[self.used])
        return np.bincount(self.area_of[self.used][order], numbers[self.used][order], len(self.ids))


def make_study(
    rows: Rows,
    centre_fields: tuple[str, str],
    missing: Missing | None = None,
    left_out: np.ndarray | None = None,
) -> Study:
    """Unite rows with one id. `missing` is None for an algorithm that cannot leave areas out."""
    log, layer = rows.log, rows.layer
    used = np.ones(len(rows.ids), bool) if left_out is None else ~left_out
    shapes, repaired = read_shapes(rows.features, rows.frame.degrees, log)
    if repaired.any():
        log.warn(
            f"{counted(repaired.sum(), 'invalid polygon was', 'invalid polygons were')} repaired "
            f"in a copy ({examples(np.array(rows.ids)[repaired])}). The layer is unchanged."
        )
    placed = ~shapely.is_missing(shapes)
    used &= ~_without_geometry(rows, placed, used, missing)
    require(used.any(), "Every area was left out for a missing value. Check the fields chosen.")
    require(
        not np.all(shapely.get_dimensions(shapes[placed]) == 1),
        f'Layer "{layer.name}" holds lines. Choose a layer of polygons or points.',
    )
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(used).tolist():
        rows_of.setdefault(rows.ids[row], []).append(row)
    first = [own[0] for own in rows_of.values()]
    area_of, united = np.full(len(used), LEFT_OUT), shapes[first]
    area_of[first] = np.arange(len(first))
    for area, own in log.each(one for one in enumerate(rows_of.values()) if len(one[1]) > 1):
        area_of[own], united[area] = area, unite(shapes[own])
    if rows.frame.degrees:
        united = in_one_piece(united)
    if len(united) < used.sum():
        log.note(
            f"Rows with one {'id' if rows.id_field else 'polygon'} are one area: {used.sum():,} "
            f"rows make {len(united):,} areas."
        )
        _warn_of_namesakes(rows, rows_of, shapes)
    centres = _centres(rows, centre_fields, united, area_of)
    ids = list(rows_of)
    areas = rows.frame.areas(centres, ids if rows.id_field else None, log)
    return Study(rows, area_of, ids, united, centres, areas)


def _warn_of_namesakes(rows: Rows, rows_of: dict[str, list[int]], shapes: np.ndarray) -> None:
    west, south, east, north = shapely.total_bounds(shapes)
    spacing = max(east - west, north - south) / np.sqrt(len(rows_of))
    apart = []
    for name, own in rows.log.each(rows_of.items() if rows.id_field else ()):
        distinct = distinct_shapes(shapes[own]) if len(own) > 1 else ()
        if len(distinct) > 1 and lie_apart(np.asarray(distinct), spacing):
            apart.append(name)
    if apart:
        rows.log.warn(
            f"{counted(len(apart), 'id names', 'ids name')} places that lie far apart "
            f"({examples(apart)}). Each was made one area, with its centre between them. If they "
            f'are different places, choose a field of codes in place of "{rows.id_field}".'
        )


def _without_geometry(
    rows: Rows, placed: np.ndarray, used: np.ndarray, missing: Missing | None
) -> np.ndarray:
    """The rows of areas that are nowhere, if those may be left out."""
    nowhere = used & ~rows.of_areas(placed & used)
    if (borrowing := used & ~placed & ~nowhere).any():
        rows.log.warn(
            f"{counted(borrowing.sum(), 'feature has', 'features have')} no geometry, and joined "
            f"the other rows with the same id ({examples(np.array(rows.ids)[borrowing])})."
        )
    if nowhere.any():
        subject = counted(nowhere.sum(), "feature has", "features have")
        fault = f"{subject} no geometry ({examples(np.array(rows.ids)[nowhere])})"
        if missing is not Missing.LEAVE_OUT:
            or_leave = "" if missing is None else ", or set Missing values to leave those areas out"
            raise InputError(f"{fault}. Draw or delete them{or_leave}.")
        rows.log.warn(f"{fault}. They were left out.")
    return nowhere


def _centres(
    rows: Rows, fields: tuple[str, str], shapes: np.ndarray, area_of: np.ndarray
) -> np.ndarray:
    if not any(fields):
        return np.asarray(shapely.get_coordinates(shapely.centroid(shapes)))
    require(all(fields), "Give both the X and the Y field of the centres, or neither.")
    used = area_of != LEFT_OUT
    given = [area_of[used]]
    for field in fields:
        column = rows.column(field)
        numbers = read_numbers(column, Role.SIGNED, rows.log)
        if (absent := np.isnan(numbers) & used).any():
            remedy = "Fill it in, or clear the X and Y fields to use centroids."
            raise column.refusal(absent, "has no coordinate", remedy)
        given.append(numbers[used])
    area, x, y = np.unique(np.column_stack(given), axis=0).T
    area = area.astype(np.int64)
    centres = np.column_stack([np.bincount(area, v) / np.bincount(area) for v in (x, y)])
    west, south, east, north = shapely.total_bounds(shapes)
    margin = max(east - west, north - south)
    inside = (centres >= [west - margin, south - margin]) & (
        centres <= [east + margin, north + margin]
    )
    if not inside.all(axis=1).any():
        rows.log.warn(
            f'The centres in "{fields[0]}" and "{fields[1]}" lie far from the map. They are read '
            "in the layer's CRS: check that, and that X and Y are not swapped."
        )
    return centres
