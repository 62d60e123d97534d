"""Links from the user's layer or table."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsWkbTypes

from ...core.errors import InputError, counted, examples, require
from ..snapshot import Snapshot
from ..study import LEFT_OUT, Study
from ..tables.cells.ids import UNKNOWN, as_id, field_index, match_ids
from ..tables.files.reader import read_columns
from .contiguity import distinct_pairs

ID_FIELDS = ("from_id", "to_id")
LOOSE_END, LOOSE_END_AT_POINT = 0.05, 0.2
"""How far a drawn line may stop short of an area, as a share of its length."""


def areas_named(study: Study, names: Sequence[str], source: str) -> np.ndarray:
    """Each name's area. LEFT_OUT for an area of the layer that this run does not use."""
    rows = study.rows
    known = dict(zip(rows.ids, study.area_of.tolist()))
    known.update((name, area) for area, name in enumerate(study.ids))
    if not rows.id_field:
        known.update((str(number), area) for number, area in study.area_of_feature.items())
    if rows.layer.partial:
        index = field_index(rows.layer.fields, rows.id_field, "") if rows.id_field else None
        for feature in rows.log.each(rows.layer.all_features()):
            name = str(feature.id()) if index is None else as_id(feature.attribute(index))
            known.setdefault(name, LEFT_OUT)
    places = match_ids(names, list(known), source, rows.log)
    if unknown := list(dict.fromkeys(np.array(names, object)[places == UNKNOWN])):
        ours = f'field "{rows.id_field}"' if rows.id_field else "the feature ids"
        raise InputError(
            f"{source} has {counted(len(unknown), 'id')} not found in {ours} ({examples(unknown)}; "
            f"the layer's are like {examples(study.ids[:2])}). Choose the id field that the links "
            "were made with, or remove those links. To use part of a map, select it."
        )
    return np.array(list(known.values()), np.int64)[places]


def usable_links(study: Study, pairs: np.ndarray) -> np.ndarray:
    inside = (pairs != LEFT_OUT).all(axis=1)
    if not inside.all():
        study.rows.log.note("Links to areas that are not in this run were ignored.")
    return distinct_pairs(pairs[inside])


def read_links(study: Study, layer: Snapshot | Path) -> np.ndarray:
    source, log = f'The neighbours layer "{layer.name}"', study.rows.log
    if isinstance(layer, Path) or layer.wkb_type == QgsWkbTypes.Type.NoGeometry:
        columns = read_columns(layer, ID_FIELDS, log)
        names = [as_id(value) for pair in zip(*(c.values for c in columns)) for value in pair]
        require(all(names), f"{source} has rows with an empty id. Fill them in, or delete them.")
        return usable_links(study, areas_named(study, names, source).reshape(-1, 2))
    fields = [layer.fields.lookupField(name) for name in ID_FIELDS]
    names, drawn = [], []
    for feature in log.each(layer.features()):
        pair = [as_id(feature.attribute(field)) if field >= 0 else "" for field in fields]
        if all(pair):
            names += pair
        else:
            drawn.append(feature)
    pairs = areas_named(study, names, source).reshape(-1, 2)
    if drawn:
        ends = _areas_at_ends(study, drawn, layer, source)
        listed = (f"{study.labels[a]} and {study.labels[b]}" for a, b in ends)
        log.note(f"{counted(len(ends), 'line')} without ids linked {examples(listed)}.")
        pairs = np.concatenate([pairs, ends])
    return usable_links(study, pairs)


def _areas_at_ends(
    study: Study, lines: list[QgsFeature], layer: Snapshot, source: str
) -> np.ndarray:
    tree = shapely.STRtree(study.shapes)
    slack = LOOSE_END_AT_POINT if study.is_points else LOOSE_END
    pairs, loose = [], []
    for feature, line in zip(lines, study.frame.brought_in(study.rows.log.each(lines), layer.crs)):
        ends = []
        if line is not None and line.length > 0:
            for end in shapely.points(shapely.get_coordinates(line)[[0, -1]]):
                if len(found := tree.query_nearest(end, slack * line.length)) == 1:
                    ends.append(found[0])
        if len(ends) == 2 and ends[0] != ends[1]:
            pairs.append(ends)
        else:
            loose.append(feature.id())
    if loose:
        fault = (
            f"{source} has {counted(len(loose), 'line')} without ids whose ends are not inside two "
            f"different areas (feature {examples(loose)})."
        )
        require(
            study.rows.layer.partial or not study.used.all(),
            f"{fault} Move each end well into its area, or fill in from_id and to_id.",
        )
        study.rows.log.warn(f"{fault} They were taken to link areas outside this run, and ignored.")
    return np.array(pairs, np.int64).reshape(-1, 2)
