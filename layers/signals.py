"""The significant clusters of an earlier run, and whether a cluster continues one."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.errors import counted, examples, require
from ..core.time.steps import DAY
from .snapshot import Snapshot
from .study import Study
from .tables.cells.dates import Order, read_dates
from .tables.cells.ids import UNKNOWN, as_id, match_ids
from .tables.cells.numbers import Role, read_numbers
from .tables.files.reader import read_columns

FIELDS = ("area_id", "start_date", "end_date", "signif")


class Extent(NamedTuple):
    """The ids of some areas, and a first and a last day."""

    ids: frozenset[str]
    start: np.datetime64
    end: np.datetime64

    def continues(self, other: Extent) -> bool:
        """Whether they share an area, and their periods overlap or touch."""
        touching = self.start <= other.end + DAY and other.start <= self.end + DAY
        return bool(touching and self.ids & other.ids)


def read_previous(study: Study, members: Snapshot | Path, end: np.datetime64) -> Sequence[Extent]:
    log, source = study.rows.log, f'The earlier run "{members.name}"'
    if isinstance(members, Snapshot):
        require(
            all(members.fields.lookupField(field) >= 0 for field in FIELDS),
            f"{source} lacks some of the fields {', '.join(FIELDS)}. Choose the layer of cluster "
            "members (MEMBERS) of an earlier space-time scan.",
        )
        if next(members.features(), None) is None:
            return []
    names, *dates, signif = read_columns(members, FIELDS, log)
    starts, ends = (read_dates(column, Order.YEAR_FIRST, log).day for column in dates)
    rows = np.flatnonzero(read_numbers(signif, Role.COUNT, log) > 0)
    ids = [as_id(names.values[row]) for row in rows]
    areas = match_ids(ids, study.ids, source, log)
    if unknown := sorted({name for name, area in zip(ids, areas) if area == UNKNOWN}):
        log.warn(
            f"{source} has {counted(len(unknown), 'area')} not on this map ({examples(unknown)}), "
            "so a cluster may be called new that is not. Use the same id field in every run."
        )
    if np.any(ends[rows] >= end):
        log.warn(
            f"{source} has clusters that reach {end} too, so it may be this very run. Clusters "
            "that were new then are now called ongoing."
        )
    return [
        Extent(frozenset([study.ids[area]]), starts[row], ends[row])
        for row, area in zip(rows, areas)
        if area != UNKNOWN
    ]
