"""Every row of a run's tables as records, each with its area, whatever the tables' layout."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import examples
from ...host.log import Log
from ..snapshot import Snapshot
from ..study import Study
from . import layouts, placing
from .cells.column import Coded, Column, Lines
from .cells.ids import UNKNOWN, as_id
from .cells.numbers import Role, read_numbers
from .files.note_rows import find_note_rows
from .files.reader import Table, read_table
from .layouts import AREA, COUNT
from .packed_keys import with_keys_apart
from .records import DATE, Records

COLUMN = "(column)"
"""The name of the key that holds the headings of a wide table, if they are no stratum or date."""


class Source(NamedTuple):
    """One kind of count in a table.

    Without an id field the rows are points. Without count fields each row is one. With `across`
    the table is wide: each count field is one label of the key of that name, or with AREA one
    area. `keys` gives the fields of the other keys.
    """

    table: Snapshot | Path
    id_field: str
    counts: Sequence[str]
    role: Role
    keys: Mapping[str, str] = {}
    across: str = ""
    labels: Sequence[str] = ()

    @property
    def id_column(self) -> str:
        """The column of the areas' ids, once the table is read."""
        return AREA if self.across == AREA else self.id_field


def _identity(source: Source) -> object:
    table = source.table
    return table.resolve() if isinstance(table, Path) else table.identity, source.id_column


def read_sources(study: Study, sources: Sequence[Source]) -> list[Records]:
    """Every row of each source. A table that two sources share is read once."""
    placed, sought = {}, list(study.ids)
    read: list[Records] = []
    for source in sources:
        sharing = [other for other in sources if _identity(other) == _identity(source)]
        if source is sharing[0]:
            placed[_identity(source)] = table, _, _ = _place(study, sharing, sought)
            for field in source.keys.values():
                sought += map(as_id, table.column(field).coded.distinct[:1000])
        records = _records(*placed[_identity(source)], source, sharing, study.rows.log)
        beside_cases = read and sharing[0] is sources[0] and len(read[0].row) == len(records.row)
        if source.role is Role.POPULATION and beside_cases:
            records = replace(records, cases=read[0].counts)
        read.append(records)
    return read


def _place(
    study: Study, sources: list[Source], sought: list[str]
) -> tuple[Table, np.ndarray, Coded | None]:
    """The table that these sources share, each row's area, and each row's id if it has one."""
    source, log = sources[0], study.rows.log
    counts = [field for one in sources for field in one.counts]
    wanted = [*counts, *(field for one in sources for field in one.keys.values())]
    if source.across == AREA:
        table = read_table(source.table, wanted, log, sought)
        table = layouts.with_a_row_for_each_area(table, source.keys[DATE], counts, log)
        headings = table.column(AREA)
        return table, placing.by_id(study, headings), headings.coded
    if source.table is study.rows.layer:
        table = read_table(source.table.as_features(), wanted, log, keep_empty=True)
        area_of = study.area_of_feature
        area = np.array([area_of[number] for number in table.lines.numbers.tolist()], np.int64)
        table, area = table.take(area != UNKNOWN), area[area != UNKNOWN]
        return table, area, Coded(area, study.ids) if study.rows.id_field else None
    if not source.id_field:
        points = placing.require_points(study, source.table)
        table = read_table(points.as_features(), wanted, log, keep_empty=True)
        return table, placing.by_location(study, points, table), None
    table = read_table(source.table, [source.id_field, *wanted], log, sought)
    table = with_keys_apart(table, source.id_field, study.ids, log)
    area = placing.by_id(study, table.column(source.id_field))
    kept = ~find_note_rows(table, source.id_field, counts, area != UNKNOWN, log)
    table.refuse_misfits(kept & (area != UNKNOWN))
    table = table.take(kept)
    return table, area[kept], table.column(source.id_field).coded.map(as_id)


def _records(
    table: Table,
    area: np.ndarray,
    ids: Coded | None,
    source: Source,
    sharing: list[Source],
    log: Log,
) -> Records:
    if source.across == AREA:
        source = source._replace(id_field=AREA, counts=[COUNT], across="")
        sharing = [source]
    lines = Lines(table.lines.noun, table.lines.numbers, ids)
    counts = [table.column(field)._replace(names=lines) for field in source.counts]
    keys = {name: table.column(field)._replace(names=lines) for name, field in source.keys.items()}
    used = [source.id_field, *source.keys.values(), *(f for one in sharing for f in one.counts)]
    taken = {table.column(field).field for field in used if field}
    splits = {one.field: one for one in table.columns if one.field not in taken and counts}
    rows: np.ndarray = np.arange(len(lines))
    ones = Column("rows", Coded(np.zeros(len(rows), np.int64), [1]), lines, "row", table.name)
    column = counts[0] if counts else ones
    if counts and source.across:
        # A wide table becomes a long one, with a record for each of its cells.
        rows, which = np.divmod(np.arange(len(rows) * len(counts)), len(counts))
        cells = Coded.row_by_row([one.coded for one in counts])
        column = Column(examples(source.counts, 3), cells, lines.take(rows), "cell", table.name)
        keys, splits = ({n: one.take(rows) for n, one in own.items()} for own in (keys, splits))
        headings = Coded(which, list(source.labels or source.counts))
        among = splits if source.across == COLUMN and not source.labels else keys
        title = column.field if source.across == DATE else "names"
        among[source.across] = column._replace(field=title, values=headings)
    if DATE in keys:
        keys = layouts.with_whole_dates(keys, table.titles, source.across == DATE, log)
    numbers = read_numbers(column, source.role, log, DATE in keys and source.role is Role.COUNT)
    return Records(rows, area[rows], numbers, column, keys, splits, table=table)
