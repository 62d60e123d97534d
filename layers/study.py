"""The study region: the areas that the rows of the input layer make."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..core import Areas
from ..core.errors import Answer, Question, counted, examples, require
from .geometry.frame import Frame
from .geometry.identity import lie_apart
from .geometry.null_island import at_null_island
from .geometry.shapes import distinct_shapes, in_one_piece, read_shapes, unite
from .rows import Rows
from .tables.cells.column import Coded, firsts
from .tables.cells.numbers import Role, read_numbers
from .tables.rules.missing import Missing

LEFT_OUT = -1
_NONE_LEFT = "Every area was left out for a missing value. Check the fields chosen."
_LEAVE_OUT = Answer("Leave them out", "MISSING", int(Missing.LEAVE_OUT))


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
    def names(self) -> list[str]:
        """Each area's name, which may be blank. It is empty without a name field."""
        return self._by_area(self.rows.names) if self.rows.names else []

    @cached_property
    def labels(self) -> list[str]:
        """What messages and reports call each area: its id, and its name if it has one."""
        return self._by_area(self.rows.labels) if self.rows.names else self.ids

    def _by_area(self, texts: list[str]) -> list[str]:
        own = dict(zip(self.area_of.tolist(), texts))
        return [own.get(area, "") for area in range(len(self.ids))]

    @cached_property
    def area_of_feature(self) -> dict[int, int]:
        return dict(zip((feature.id() for feature in self.rows.features), self.area_of.tolist()))

    def without(self, left_out: np.ndarray) -> Study:
        """The study without the marked areas."""
        kept, old = np.flatnonzero(~left_out), self.areas
        require(len(kept), _NONE_LEFT)
        ids = [self.ids[area] for area in kept]
        areas = Areas(old.x[kept], old.y[kept], old.ids and ids, old.degrees)
        number = np.append(np.where(left_out, LEFT_OUT, np.cumsum(~left_out) - 1), LEFT_OUT)
        return Study(
            self.rows, number[self.area_of], ids, self.shapes[kept], self.centres[kept], areas
        )

    def summed(self, numbers: np.ndarray) -> np.ndarray:
        """Each area's total. Sorting first keeps its rounding the same in any order of the rows."""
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
            f"in a copy ({examples(np.array(rows.labels)[repaired])}). The layer is unchanged."
        )
    lost = _at_zero(rows, shapes, used, missing)
    shapes[lost] = None
    placed = ~shapely.is_missing(shapes)
    used &= ~lost | rows.of_areas(placed & used)
    used &= ~_without_geometry(rows, placed, used, missing)
    require(used.any(), _NONE_LEFT)
    require(
        not np.all(shapely.get_dimensions(shapes[placed]) == 1),
        f'Layer "{layer.name}" holds lines. Choose a layer of polygons or points.',
    )
    names, area_of = Coded.of(itertools.compress(rows.ids, used)), np.full(len(used), LEFT_OUT)
    area_of[used], ids = names.codes, names.distinct
    first = np.flatnonzero(used)[firsts(names.codes)]
    united, later = shapes[first], np.setdiff1d(np.flatnonzero(used), first)
    differ = ~shapely.equals_exact(shapes[later], united[area_of[later]])
    parts_of = {area: [united[area]] for area in np.unique(area_of[later][differ]).tolist()}
    for row in later[differ]:
        parts_of[area_of[row]].append(shapes[row])
    for area, parts in log.each(parts_of.items()):
        united[area] = unite(np.array(parts, object))
    if rows.frame.degrees:
        united = in_one_piece(united)
    if len(united) < used.sum():
        shared = "id" if rows.id_field else "place" if layer.is_points else "polygon"
        log.note(
            f"Rows with one {shared} are one area: {used.sum():,} rows make {len(united):,} areas."
        )
        _warn_of_distant_parts(rows, [rows.labels[row] for row in first], parts_of, shapes)
    centres = _centres(rows, centre_fields, united, area_of)
    areas = rows.frame.areas(centres, ids if rows.id_field else None, log)
    return Study(rows, area_of, ids, united, centres, areas)


def _warn_of_distant_parts(
    rows: Rows, ids: list[str], parts_of: dict[int, list[shapely.Geometry]], shapes: np.ndarray
) -> None:
    west, south, east, north = shapely.total_bounds(shapes)
    spacing = max(east - west, north - south) / np.sqrt(len(ids))
    apart = []
    for area, parts in rows.log.each(parts_of.items() if rows.id_field else ()):
        distinct = distinct_shapes(np.array(parts, object))
        if len(distinct) > 1 and lie_apart(distinct, spacing):
            apart.append(ids[area])
    if apart:
        rows.log.warn(
            f"{counted(len(apart), 'id names', 'ids name')} places that lie far apart "
            f"({examples(apart)}). Each was made one area, with its centre between them. If they "
            f'are different places, choose a field of codes in place of "{rows.id_field}".'
        )


def _at_zero(
    rows: Rows, shapes: np.ndarray, used: np.ndarray, missing: Missing | None
) -> np.ndarray:
    """The points at 0, 0 that are taken to have no place. The run stops unless it may do so."""
    lost = at_null_island(shapes, rows.frame.degrees) & used
    if not lost.any():
        return lost
    fault = (
        f"{counted(lost.sum(), 'point lies', 'points lie')} at 0, 0, far from all others "
        f"({examples(np.array(rows.labels)[lost], 4)}). Addresses that could not be found are "
        "often put there, where they can look like a cluster."
    )
    if missing is None:
        rows.log.warn(f"{fault} If that is not their place, move or delete them.")
        return np.zeros_like(lost)
    if missing is not Missing.LEAVE_OUT:
        raise Question(f"{fault} Move them to their places if you can.", _LEAVE_OUT)
    rows.log.warn(f"{fault} They were taken to have no place, and were left out.")
    return lost


def _without_geometry(
    rows: Rows, placed: np.ndarray, used: np.ndarray, missing: Missing | None
) -> np.ndarray:
    """The rows of areas with no geometry at all. The run stops unless they may be left out."""
    nowhere = used & ~rows.of_areas(placed & used)
    if (joining := used & ~placed & ~nowhere).any():
        rows.log.warn(
            f"{counted(joining.sum(), 'feature has', 'features have')} no geometry, and joined "
            f"the other rows with the same id ({examples(np.array(rows.labels)[joining])})."
        )
    if nowhere.any():
        subject = counted(nowhere.sum(), "feature has", "features have")
        fault = f"{subject} no geometry ({examples(np.array(rows.labels)[nowhere])})."
        require(missing is not None, f"{fault} Draw or delete them.")
        if missing is not Missing.LEAVE_OUT:
            raise Question(f"{fault} Draw or delete them if you can.", _LEAVE_OUT)
        rows.log.warn(f"{fault} They were left out.")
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
        column.refuse(
            np.isnan(numbers) & used,
            "Field {field} has no coordinate in {rows}. Fill it in, or clear the X and Y fields to "
            "use centroids.",
        )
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
