"""Case and population tables, joined to the areas and to each other's strata."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from ...core.areas import fixed_order
from ...core.errors import InputError, counted, examples, require
from ...core.standardise import Cells, expected_counts
from ..snapshot import Snapshot
from ..study import Rows, Study
from .reader import read_table
from .ids import UNKNOWN, as_id, loose, match_ids
from .numbers import Column, Role, read_numbers


class Source(NamedTuple):
    """Without an id field its features are points. Without a count field each row is one."""

    table: Snapshot | Path
    id_field: str
    count_field: str


class Standardised(NamedTuple):
    cases: np.ndarray
    population: np.ndarray
    expected: np.ndarray


def standardise(study: Study, cases: Source, people: Source, strata: Sequence[str]) -> Standardised:
    numbered: dict[tuple[str, ...], int] = {}
    sick = _read_cells(study, cases, strata, numbered, Role.COUNT)
    at_risk = _read_cells(study, people, strata, numbered, Role.POPULATION)
    count, log = len(study.ids), study.rows.log
    labels = [
        " and ".join(f'{field} "{value}"' for field, value in zip(strata, key)) or "everyone"
        for key in numbered
    ]
    in_stratum = sick.by_stratum(len(labels))
    require(in_stratum.any(), f'Table "{cases.table.name}" has no cases. Check the count field.')
    if (orphans := (in_stratum > 0) & (at_risk.by_stratum(len(labels)) == 0)).any():
        listed = (f"{labels[s]}: {in_stratum[s]:g} cases" for s in np.flatnonzero(orphans))
        raise InputError(
            f"{counted(orphans.sum(), 'stratum has', 'strata have')} cases but nobody at risk "
            f"({examples(listed, 4)}). Write the strata alike in both tables, or merge them."
        )
    result = Standardised(
        sick.by_area(count),
        at_risk.by_area(count),
        expected_counts(sick, at_risk, count, len(labels)),
    )
    ids = np.array(study.ids)
    if (nobody := (result.cases > 0) & (result.expected == 0)).any():
        raise InputError(
            f"{counted(nobody.sum(), 'area has', 'areas have')} cases but nobody at risk "
            f'({examples(ids[nobody])}). Add their population to "{people.table.name}".'
        )
    if (absent := np.bincount(at_risk.area, minlength=count) == 0).any():
        log.warn(
            f"{counted(absent.sum(), 'area is', 'areas are')} not in the population table, and "
            f"got a population of 0 ({examples(ids[absent])})."
        )
    _warn_of_odd_cells(study, sick, at_risk, labels)
    log.note(
        f"{result.cases.sum():,.10g} cases and {result.population.sum():,.10g} people, in "
        f"{counted(count, 'area')} and {counted(len(labels), 'stratum', 'strata')}."
    )
    return result


def _warn_of_odd_cells(study: Study, sick: Cells, at_risk: Cells, labels: list[str]) -> None:
    def cells(table: Cells) -> np.ndarray:
        return np.asarray((table.area * len(labels) + table.stratum)[table.counts > 0])

    def listed(codes: np.ndarray) -> str:
        return examples(
            (f"{study.ids[c // len(labels)]}, {labels[c % len(labels)]}" for c in codes), 3
        )

    peopled, rows = np.unique(cells(at_risk), return_counts=True)
    if len(empty := np.setdiff1d(cells(sick), peopled)):
        study.rows.log.warn(
            f"Some areas have cases in a stratum where they have no people ({listed(empty)}). "
            "The cases were kept, but the expected counts there may be too low."
        )
    if rows.max() > 1:
        study.rows.log.note(
            f"Rows of people in one area and stratum were summed ({listed(peopled[rows > 1])})."
        )


def _read_cells(
    study: Study,
    source: Source,
    strata: Sequence[str],
    numbered: dict[tuple[str, ...], int],
    role: Role,
) -> Cells:
    log = study.rows.log
    fields = [field for field in (source.id_field, source.count_field) if field]
    if source.id_field:
        columns = read_table(source.table, [*fields, *strata], log)
        area = _joined(study, columns.pop(0))
    else:
        area, columns = _located(study, source.table, [*fields, *strata])
    count = np.ones(len(area))
    if source.count_field:
        column = columns.pop(0)
        count = read_numbers(column, role, log)
        if np.isnan(count).any():
            fault = "is missing, withheld or not a number"
            raise column.refusal(np.isnan(count), fault, "Fill it in, or remove those rows.")
    keys = []
    for column in columns:
        texts = [as_id(value) for value in log.each(column.values, every=5000)]
        if not all(texts):
            remedy = "Fill it in: those rows belong to no stratum."
            raise column.refusal(np.array(texts) == "", "is empty", remedy)
        key_of = {text: loose(text) for text in set(texts)}
        keys.append([key_of[text] for text in texts])
    rows = zip(*keys) if keys else [()] * len(area)
    return Cells(area, np.array([numbered.setdefault(key, len(numbered)) for key in rows]), count)


def _joined(study: Study, column: Column) -> np.ndarray:
    require(
        study.rows.id_field,
        f'Choose the id field (ID_FIELD) of the areas that column "{column.field}" refers to.',
    )
    given = [as_id(value) for value in study.rows.log.each(column.values, every=5000)]
    area = match_ids(given, study.ids, f'Table "{column.table}"', study.rows.log)
    if (area == UNKNOWN).any():
        raise column.refusal(
            area == UNKNOWN,
            "matches no area",
            f"The areas' ids are like {examples(study.ids[:2])}. Correct those rows, or remove "
            "them if they are totals or lie outside the study.",
        )
    return area


def _located(
    study: Study, layer: Snapshot | Path, fields: list[str]
) -> tuple[np.ndarray, list[Column]]:
    """The polygon that each point falls in."""
    log = study.rows.log
    remedy = "Choose the table's id field, or give cases as points and areas as polygons."
    if isinstance(layer, Path) or study.is_points:
        raise InputError(f'The rows of "{layer.name}" cannot be placed. {remedy}')
    rows = Rows(layer, "", study.frame, log)
    points = np.array(list(study.frame.brought_in(log.each(rows.features), layer.crs)))
    kinds = shapely.get_dimensions(points)
    require(kinds.max() == 0, f'The rows of "{layer.name}" are not points. {remedy}')
    several = np.flatnonzero(shapely.get_num_coordinates(points) > 1)
    require(
        not len(several),
        f'"{layer.name}" has features with several points (feature '
        f"{examples(rows.ids[row] for row in several)}). Run Multipart to singleparts on it.",
    )
    order = fixed_order(study.areas)
    tree = shapely.STRtree(study.shapes[order])
    point, place = tree.query(points, "intersects")
    if study.frame.degrees:
        beyond = tree.query(
            shapely.transform(points, lambda xy: xy + np.array([360, 0])), "intersects"
        )
        point, place = np.append(point, beyond[0]), np.append(place, beyond[1])
    homes = np.bincount(point, minlength=len(points))
    ids = np.array(rows.ids)
    require(
        homes.all(),
        f'{counted((homes == 0).sum(), "point")} of "{layer.name}" fell outside every area or had '
        f"no geometry (feature {examples(ids[homes == 0])}). Move or remove them, and check both "
        "layers' CRS.",
    )
    if homes.max() > 1:
        log.warn(
            f"{counted((homes > 1).sum(), 'point')} on a border or an overlap counted once, in the "
            f"area with the westernmost centre (feature {examples(ids[homes > 1])})."
        )
    first = np.full(len(points), len(order))
    np.minimum.at(first, point, place)
    return order[first], [
        rows.column(field)._replace(noun="feature", table=layer.name) for field in fields
    ]
