"""The features of the input layer, each with its area's id."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeature

from ..core.areas import MOST_AREAS
from ..core.errors import InputError, counted, examples, require
from ..host.log import Log
from .geometry.frame import Frame
from .geometry.identity import first_alike, first_at_the_point
from .snapshot import Snapshot
from .tables.cells.ids import as_cell, as_id, field_index
from .tables.cells.numbers import Column

NAMELESS = {"NA", "N/A", "#N/A", "<NA>", "NULL", "NONE", "-", ".", "?"}
"""What programs and people write where an area has no name."""


class Rows:
    def __init__(self, layer: Snapshot, id_field: str, frame: Frame, log: Log) -> None:
        self.layer, self.id_field, self.frame, self.log = layer, id_field, frame, log
        require(
            layer.size <= MOST_AREAS,
            f'Layer "{layer.name}" has {layer.size:,} features, and the limit is {MOST_AREAS:,}. '
            "Merge them into fewer areas, or scan a selection.",
        )
        self.features: list[QgsFeature] = list(log.each(layer.features(), layer.size))
        self.attributes = [feature.attributes() for feature in log.each(self.features)]
        hint = "Select some, or turn off Selected features only." if layer.partial else ""
        require(
            self.features,
            f'Layer "{layer.name}" is empty: it has no features to use. '
            + (hint or "Check its filter, or choose another layer."),
        )
        self.ids = [str(feature.id()) for feature in self.features]
        self.names: list[str] = []
        """The name of each row's area, which may be blank. It is empty without a name field."""
        self.labels = self.ids
        """What messages call each row's area."""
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
        self.labels = self.ids

    def unite_points(self) -> None:
        """Make one area of the rows at each point, as an id field would."""
        self.labels = self.ids = [self.ids[row] for row in first_at_the_point(self.features)]

    def read_names(self, field: str, of_people: bool = False) -> None:
        """`of_people` says that each row may be one patient, whose name must not be passed on."""
        own = [" ".join(as_id(value).split()) for value in self.column(field).values]
        own = ["" if name.upper() in NAMELESS else name for name in own]
        if of_people and len(set(own) - {""}) > sum(map(bool, own)) / 2:
            self.log.warn(
                f'"Name field" (NAME_FIELD) was not used. Most cases have a value of their own in '
                f'"{field}", so it may name people. Choose a field of towns or districts.'
            )
            return
        if not any(own):
            self.log.warn(f'"Name field" (NAME_FIELD) was not used, since "{field}" is empty.')
            return
        first = {area: name for area, name in zip(self.ids[::-1], own[::-1]) if name}
        self.names = [first.get(area, "") for area in self.ids]
        self.labels = [_label(area, name) for area, name in zip(self.ids, self.names)]

    def column(self, field: str) -> Column:
        index = field_index(self.layer.fields, field, self.layer.name)
        values = [row[index] for row in self.attributes]
        if not set(map(type, values)) <= {int, float, str}:
            values = [as_cell(value) for value in values]
        return Column(field, values, self.labels)

    def among(self, feature_ids: set[int]) -> np.ndarray:
        return np.array([feature.id() in feature_ids for feature in self.features], float)

    def of_areas(self, marked: np.ndarray) -> np.ndarray:
        """Every row of an area that has a marked row."""
        if marked.all() or not marked.any():
            return marked
        ids = {self.ids[row] for row in np.flatnonzero(marked)}
        return np.array([name in ids for name in self.ids])


def _label(area: str, name: str) -> str:
    """The id stays beside the name, since two areas may have one name."""
    return area if name in ("", area) else f"{area} {name}"
