"""GAL and GWT files, matched to the areas, and GAL files written from them."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...core.areas import adjacency, points_of
from ...core.errors import InputError, counted, examples, require
from ..study import LEFT_OUT, Study
from ..tables.cells.ids import UNKNOWN, as_id, loose, match_ids
from ..tables.files.text import read_text
from . import nearness
from .links import areas_named, usable_links
from .weights import Weights, parse_weights


def read_gal(study: Study, path: Path) -> np.ndarray:
    source, log = f'The neighbour file "{path.name}"', study.rows.log
    file = parse_weights(read_text(path, log, sought=study.ids), source)
    area_of = dict(zip(file.records, _resolve(study, file, source).tolist()))
    linked = dict.fromkeys(name for pair in file.pairs for name in pair)
    if unlisted := [name for name in linked if name not in area_of]:
        area_of.update(zip(unlisted, areas_named(study, unlisted, source).tolist()))
    listed = set(area_of.values())
    if absent := [name for area, name in enumerate(study.labels) if area not in listed]:
        log.warn(f"{source} does not list {counted(len(absent), 'area')} ({examples(absent)}).")
    stated = set(file.pairs)
    if one_way := [f"{a} to {b}" for a, b in dict.fromkeys(file.pairs) if (b, a) not in stated]:
        log.warn(
            f"{counted(len(one_way), 'one-way link was', 'one-way links were')} made mutual "
            f"({examples(one_way, 4)})."
        )
    return usable_links(study, _pairs(file, area_of))


def _pairs(file: Weights, area_of: dict[str, int]) -> np.ndarray:
    ends = [area_of.get(name, LEFT_OUT) for pair in file.pairs for name in pair]
    return np.array(ends, np.int64).reshape(-1, 2)


def _resolve(study: Study, file: Weights, source: str) -> np.ndarray:
    """The area of each record."""
    rows, points = study.rows, points_of(study.areas)
    if (by_key := _by_key(study, file, source)) is not None:
        return by_key
    readings = [(areas, "") for areas in _by_row_order(study, file)]
    if not readings or (rows.id_field and {loose(i) for i in study.ids} >= set(file.records)):
        readings.append((areas_named(study, file.records, source), rows.id_field or "$id"))

    def pairs(areas: np.ndarray) -> np.ndarray:
        return _pairs(file, dict(zip(file.records, areas.tolist())))

    # Neighbours are near, so of several readings the right one has the shortest links.
    areas, field = min(readings, key=lambda one: nearness.length(points, pairs(one[0])))
    numbered = all(name.isdecimal() and int(name) <= file.size for name in file.records)
    as_stated = file.key == _one_word(field)
    if numbered and not as_stated and nearness.look_scattered(points, pairs(areas)):
        lacking = (
            f' Its header names field "{file.key}", which the layer lacks.' if file.key else ""
        )
        raise InputError(
            f"{source} links areas that lie far apart, so it was made for another row order or "
            f"another map.{lacking} Use the layer that it was made from, unsorted and unfiltered, "
            "or export it again with an id field."
        )
    if not field:
        rows.log.warn(
            f"{source} has record numbers for ids, so it was matched by row order. That is right "
            "only if the layer has not been sorted or filtered since: look at the links."
        )
    elif len(readings) > 1:
        rows.log.warn(
            f'{source} fits both row order and field "{field}". The field was used, since it '
            "gives the shorter links."
        )
    elif file.key and not as_stated:
        rows.log.note(f'{source} names field "{file.key}", but was matched to "{field}".')
    return areas


def _by_key(study: Study, file: Weights, source: str) -> np.ndarray | None:
    """Each record's area by the field that the header names. None if the id field must serve."""
    rows = study.rows
    names = [n for n in rows.layer.fields.names() if _one_word(n).lower() == str(file.key).lower()]
    if not file.key or rows.id_field in names or not (names or file.key == "$id"):
        return None
    area_of = study.area_of_feature
    found: dict[str, set[int]] = {}
    for feature in rows.log.each(rows.layer.all_features()):
        key = as_id(feature.attribute(names[0]) if names else feature.id())
        found.setdefault(key, set()).add(area_of.get(feature.id(), LEFT_OUT))
    places = match_ids(file.records, list(found), source, rows.log)
    if (places == UNKNOWN).any() and rows.id_field:
        return None
    areas = [areas - {LEFT_OUT} or {LEFT_OUT} for areas in found.values()]
    unusable = [n for n, p in zip(file.records, places) if p == UNKNOWN or len(areas[p]) > 1]
    require(
        not unusable,
        f'{source} names field "{file.key}", where {counted(len(unusable), "id is", "ids are")} '
        f"not found or not of one area ({examples(unusable)}). Use the layer that it was made "
        "from.",
    )
    rows.log.note(f'{source} names field "{file.key}", so its ids were looked up there.')
    return np.array([min(areas[place]) for place in places], np.int64)


def _by_row_order(study: Study, file: Weights) -> list[np.ndarray]:
    """Each record's area if its id is a row number: one array each for counting from 1 and 0."""
    if file.key is not None or not all(name.isdecimal() for name in file.records):
        return []
    area_of, features = study.area_of_feature, study.rows.layer.all_features()
    in_order = np.array([area_of.get(feature.id(), LEFT_OUT) for feature in features])
    numbers = [int(name) for name in file.records]
    fitting = (n for n in (1, 0) if all(0 <= number - n < file.size for number in numbers))
    return [
        in_order[np.array(numbers, np.int64) - n] for n in fitting if file.size == len(in_order)
    ]


def _one_word(name: str) -> str:
    return "_".join(name.split())


def gal_text(study: Study, links: np.ndarray) -> str:
    rows, names = study.rows, study.ids
    if spaced := [name for name in names if len(name.split()) > 1]:
        if len(names) < len(rows.ids) or rows.layer.partial:
            raise InputError(
                f"A GAL file cannot hold ids with spaces ({examples(spaced)}). Choose an id field "
                "without them."
            )
        rows.log.warn(f"Ids have spaces ({examples(spaced, 3)}), so the GAL file numbers the rows.")
    if spaced or not (rows.id_field or rows.layer.partial or len(names) < len(rows.ids)):
        names, header = [str(number + 1) for number in range(len(names))], str(len(names))
    else:
        words = (rows.layer.name or "layer", rows.id_field or "$id")
        header = " ".join(["0", str(len(names)), *map(_one_word, words)])
    matrix = adjacency(links, np.arange(len(names)))
    lines = [header]
    for name, others in zip(names, np.split(matrix.indices, matrix.indptr[1:-1])):
        lines += [f"{name} {len(others)}", " ".join(names[other] for other in others)]
    return "\n".join(lines) + "\n"
