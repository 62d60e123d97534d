"""From tables as they are published to counts on the map. This is the order of the rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import counted, examples, require
from ...host.log import Log
from ..snapshot import Snapshot
from ..study import Study
from . import placing
from .cells.column import Coded, Column, Lines
from .cells.ids import UNKNOWN, as_id
from .cells.numbers import Role, read_numbers
from .files.note_rows import find_note_rows
from .files.reader import Table, read_table
from .records import DATE, Records
from .rules.area_totals import find_area_totals
from .rules.missing import Missing, settle_numbers
from .rules.repeats import Repeats, count_once
from .rules.stratum_totals import without_stratum_totals

COLUMN = "(column)"
"""The name of the key that holds the headings of a wide table, if they are no stratum or date."""


class Source(NamedTuple):
    """One kind of count in a table.

    Without an id field the rows are points. Without count fields each row is one. With `across`
    the table is wide: each count field is one label of the key of that name. `keys` gives the
    fields of the other keys.
    """

    table: Snapshot | Path
    id_field: str
    counts: Sequence[str]
    role: Role
    keys: Mapping[str, str] = {}
    across: str = ""
    labels: Sequence[str] = ()


class Rules(NamedTuple):
    leave_outside: bool = False
    repeats: Repeats = Repeats.JUDGE


def join(
    study: Study, sources: Sequence[Source], rules: Rules, missing: Missing
) -> tuple[Study, list[Records]]:
    """Each source's counts on the map, without notes, repeats, totals and missing numbers.

    The first source is the cases. The study that is returned lacks any area that was left out.
    """
    log, read = study.rows.log, _read(study, sources)
    on_map = [records.take(records.area != UNKNOWN) for records in read]
    as_read = [records.with_needed_splits() for records in on_map]
    once = [
        _once(records, rules.repeats, log) if source.role is Role.POPULATION else records
        for source, records in zip(sources, as_read)
    ]
    stages = [as_read, once, without_stratum_totals(once, log)]
    for source, records, *own in zip(sources, read, *stages):
        if np.any(records.area == UNKNOWN):
            _settle_unmatched(study, source, records, own, rules.leave_outside)
    return _settle_missing(study, stages[-1], missing)


def _identity(source: Source) -> object:
    table = source.table
    return table.resolve() if isinstance(table, Path) else table.identity, source.id_field


def _read(study: Study, sources: Sequence[Source]) -> list[Records]:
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
        among[source.across] = column._replace(field="names", values=headings)
    numbers = read_numbers(column, source.role, log)
    return Records(rows, area[rows], numbers, column, keys, splits, table=table)


def _once(people: Records, choice: Repeats, log: Log) -> Records:
    people, doubtful = count_once(people, choice, log)
    people.column.refuse(
        doubtful,
        "Field {field} has the same population on several rows of one area and stratum, in {rows}. "
        "These could be equal parts or one population repeated. Say which in Equal populations "
        "(REPEATS), or choose the column that tells them apart as a stratum.",
    )
    return people


def _settle_unmatched(
    study: Study, source: Source, read: Records, stages: list[Records], leave_outside: bool
) -> None:
    """Rows that match no area are totals, or lie outside the map, or stop the run."""
    unmatched, table, log = read.take(read.area == UNKNOWN), read.table, study.rows.log
    assert table is not None  # nosec B101
    ids = table.column(source.id_field) if source.id_field else None
    if ids and source.counts and len(stages[0].row):
        totals = find_area_totals(unmatched, ids.coded.take(unmatched.row).map(as_id), stages)
        if totals.any():
            listed = examples((unmatched.column.names[row] for row in np.flatnonzero(totals)), 3)
            count = counted(totals.sum(), "total")
            log.note(f"In {read.column.title}, the run left out {count} of the areas ({listed}).")
        if totals.all():
            return
        unmatched = unmatched.take(~totals)
    rows = np.bincount(unmatched.row, minlength=len(table.lines)) > 0
    table.refuse_misfits(rows)
    if ids:
        fault = (
            f"Field {ids.title} matches no area in {ids.listed(rows)}. The areas' ids are like "
            f"{examples(study.ids[:2])}. Check the id fields and the spelling."
        )
    else:
        fault = (
            f'{counted(rows.sum(), "point")} of "{table.name}" fell outside every area or had no '
            f"geometry (feature {examples(table.lines.numbers[rows])}). Check both layers' CRS."
        )
    require(len(stages[0].row), f"{fault} As it is, no row is on the map.")
    require(
        leave_outside,
        f"{fault} If these are beyond the map, set Rows beyond the map (OUTSIDE) to leave them "
        "out.",
    )
    names = ids.coded.take(rows).map(as_id).distinct if ids else []
    places = f" of {counted(len(names), 'id')} ({examples(names, 4)})" if names else ""
    log.warn(
        f"The run left out {counted(rows.sum(), 'row')}{places}, with a sum of "
        f"{np.nansum(unmatched.counts):,.10g} in {read.column.title}, as beyond the map."
    )
    absent = np.flatnonzero(np.bincount(stages[0].area, minlength=len(study.ids)) == 0)
    if len(absent) and names and source.counts:
        log.warn(
            f'{counted(len(absent), "area has", "areas have")} no row in "{table.name}" '
            f"({examples(study.ids[area] for area in absent)}). Check that no row left out is "
            "theirs, under another spelling."
        )


def _settle_missing(
    study: Study, tables: list[Records], missing: Missing
) -> tuple[Study, list[Records]]:
    """An area is left out whole. With only some of its cases it would look like a low cluster."""
    log, left_out = study.rows.log, np.zeros(len(study.ids), bool)
    tables = [replace(table, counts=table.counts.copy()) for table in tables]
    for table in tables:
        known, are_cases = ~np.isnan(table.counts), table is tables[0]
        if not are_cases and known.any() and not known.all():
            # A stratum such as "age not stated" has no population anywhere, and none is withheld.
            strata = table.combined(name for name in table.keys if name != DATE).codes
            if (empty := (np.bincount(strata, known) == 0)[strata]).any():
                log.note(f"Some strata have no population anywhere: {table.column.listed(empty)}.")
                table.counts[empty] = 0
        gaps = settle_numbers(table.column, table.counts, missing, log, may_be_zero=are_cases)
        left_out[table.area[gaps]] = True
    if not left_out.any():
        return study, tables
    log.warn(
        f"{counted(left_out.sum(), 'area was', 'areas were')} left out whole for a missing count "
        f"({examples(np.array(study.ids)[left_out])})."
    )
    number = np.cumsum(~left_out) - 1
    kept = (table.take(~left_out[table.area]) for table in tables)
    return study.without(left_out), [replace(table, area=number[table.area]) for table in kept]
