"""From tables as they are published to counts on the map. This is the order of the rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError, counted, examples, require
from ...host.log import Log
from ..snapshot import Snapshot
from ..study import Study
from . import placing
from .cells.column import Coded, Column, Lines
from .cells.ids import UNKNOWN, as_id
from .cells.numbers import Role, read_numbers
from .files.note_rows import find_note_rows
from .files.reader import Table, read_table
from .records import Records
from .rules.area_totals import find_area_totals
from .rules.repeats import Repeats, count_once
from .rules.stratum_totals import without_stratum_totals

DATE, COLUMN = "(date)", "(column)"
"""Names of keys that are no strata of the user's."""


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
    literal: bool = False
    """For the files of another program, in which no row is a total or a repeat."""


class Placed(NamedTuple):
    table: Table
    area: np.ndarray
    ids: Column | None
    names: Coded | None = None


def join(study: Study, sources: Sequence[Source], rules: Rules) -> list[Records]:
    """Each source's rows in the areas, without title and note rows, repeats and totals."""
    log = study.rows.log
    sharing: dict[object, list[Source]] = {}
    for source in sources:
        sharing.setdefault(_identity(source), []).append(source)
    placed: dict[object, Placed] = {}
    sought = list(study.ids)
    for identity, own in sharing.items():
        placed[identity] = _place(study, own, sought, rules.literal)
        for field in own[0].keys.values():
            sought += map(as_id, placed[identity].table.column(field).coded.distinct[:1000])
    read: list[Records] = []
    for source in sources:
        records = _records(placed[_identity(source)], source, sharing[_identity(source)], log)
        if source.role is Role.POPULATION and _identity(source) == _identity(sources[0]):
            same_rows = read and len(read[0].row) == len(records.row)
            records = replace(records, cases=read[0].counts if same_rows else None)
        read.append(replace(records, table=placed[_identity(source)].table))
    if rules.literal:
        return _as_they_are(study, sources, placed, read, rules)
    as_read = [records.take(records.area != UNKNOWN).with_needed_splits() for records in read]
    once = [
        _once(records, rules.repeats, log) if source.role is Role.POPULATION else records
        for source, records in zip(sources, as_read)
    ]
    cleaned = without_stratum_totals(once, DATE, log)
    for source, records, *stages in zip(sources, read, as_read, once, cleaned):
        _settle_strays(study, source, placed[_identity(source)], records, stages, rules)
    return cleaned


def _as_they_are(
    study: Study,
    sources: Sequence[Source],
    placed: dict[object, Placed],
    read: list[Records],
    rules: Rules,
) -> list[Records]:
    kept = [
        records.take(records.area != UNKNOWN).without_splits(records.splits) for records in read
    ]
    for source, records, own in zip(sources, read, kept):
        _settle_strays(study, source, placed[_identity(source)], records, [own], rules)
    return kept


def _identity(source: Source) -> object:
    table = source.table
    return table.resolve() if isinstance(table, Path) else table.identity, source.id_field


def _place(study: Study, sources: list[Source], sought: list[str], literal: bool) -> Placed:
    source, log = sources[0], study.rows.log
    counts = [field for one in sources for field in one.counts]
    wanted = [*counts, *(field for one in sources for field in one.keys.values())]
    if source.table is study.rows.layer:
        table = read_table(source.table.as_features(), wanted, log, keep_empty=True)
        area_of = study.area_of_feature
        area = np.array([area_of[number] for number in table.lines.numbers.tolist()], np.int64)
        table, area = table.take(area != UNKNOWN), area[area != UNKNOWN]
        return Placed(table, area, None, Coded(area, study.ids) if study.rows.id_field else None)
    if not source.id_field:
        points = placing.require_points(study, source.table)
        table = read_table(points.as_features(), wanted, log, keep_empty=True)
        return Placed(table, placing.by_location(study, points, table), None)
    table = read_table(source.table, [source.id_field, *wanted], log, sought)
    area = placing.by_id(study, table.column(source.id_field), literal)
    kept = ~find_note_rows(table, source.id_field, counts, area != UNKNOWN, log)
    table.refuse_misfits(kept & (area != UNKNOWN))
    table = table.take(kept)
    return Placed(table, area[kept], table.column(source.id_field))


def _records(placed: Placed, source: Source, sharing: list[Source], log: Log) -> Records:
    table = placed.table
    ids = placed.names or (placed.ids and placed.ids.coded.map(as_id))
    lines = Lines(table.lines.noun, table.lines.numbers, ids)
    counts = [table.column(field)._replace(names=lines) for field in source.counts]
    keys = {name: table.column(field)._replace(names=lines) for name, field in source.keys.items()}
    used = [source.id_field, *source.keys.values(), *(f for one in sharing for f in one.counts)]
    taken = {table.column(field).field for field in used if field}
    splits = {one.field: one for one in table.columns if one.field not in taken and counts}
    rows: np.ndarray = np.arange(len(lines))
    if not counts:
        ones = Column("rows", Coded(np.zeros(len(rows), np.int64), [1]), lines, "row", table.name)
        return Records(rows, placed.area, np.ones(len(rows)), ones, keys)
    if not source.across:
        return Records(
            rows, placed.area, read_numbers(counts[0], source.role, log), counts[0], keys, splits
        )
    rows, which = np.divmod(np.arange(len(rows) * len(counts)), len(counts))
    starts = np.cumsum([0, *(len(one.coded.distinct) for one in counts)])
    codes = np.column_stack([one.coded.codes + start for one, start in zip(counts, starts)]).ravel()
    values = Coded(codes, [value for one in counts for value in one.coded.distinct]).map(
        lambda v: v
    )
    column = Column(examples(source.counts, 3), values, lines.take(rows), "cell", table.name)
    labels = Coded(which, list(source.labels or source.counts))
    keys, splits = ({name: one.take(rows) for name, one in own.items()} for own in (keys, splits))
    (splits if source.across == COLUMN and not source.labels else keys)[source.across] = (
        column._replace(field="names", values=labels)
    )
    numbers = read_numbers(column, source.role, log)
    return Records(rows, placed.area[rows], numbers, column, keys, splits)


def _once(people: Records, choice: Repeats, log: Log) -> Records:
    people, doubtful = count_once(people, choice, log)
    if doubtful.any():
        raise people.column.refusal(
            doubtful,
            "has the same population on several rows of one area and stratum,",
            "These could be equal parts or one population repeated. Say which in Equal "
            "populations (REPEATS), or choose the column that tells them apart as a stratum.",
        )
    return people


def _settle_strays(
    study: Study, source: Source, placed: Placed, read: Records, stages: list[Records], rules: Rules
) -> None:
    """Rows with no area are totals, or lie outside the map, or stop the run."""
    strays, log = read.take(read.area == UNKNOWN), study.rows.log
    if placed.ids is not None and source.counts and len(strays.row) and len(stages[0].row):
        ids = placed.ids.coded.take(strays.row).map(as_id)
        if (totals := find_area_totals(strays, ids, stages)).any():
            listed = examples((strays.column.names[row] for row in np.flatnonzero(totals)), 3)
            log.note(
                f"In {read.column.title}, {counted(totals.sum(), 'total')} of the areas "
                f"{'was' if totals.sum() == 1 else 'were'} left out ({listed})."
            )
        strays = strays.take(~totals)
    if not len(strays.row):
        return
    rows = np.bincount(strays.row, minlength=len(placed.area)) > 0
    placed.table.refuse_misfits(rows)
    if placed.ids is None:
        features = examples(placed.table.lines.numbers[rows])
        fault = (
            f'{counted(rows.sum(), "point")} of "{source.table.name}" fell outside every area or '
            f"had no geometry (feature {features}). Check both layers' CRS"
        )
    else:
        fault = (
            f"Field {placed.ids.title} matches no area in {placed.ids.listed(rows)}. The areas' "
            f"ids are like {examples(study.ids[:2])}. Check the id fields and the spelling"
        )
    require(len(stages[0].row), f"{fault}: no row is on the map.")
    if not rules.leave_outside:
        raise InputError(
            f"{fault}. If these are beyond the map, set Rows beyond the map (OUTSIDE) to leave "
            "them out."
        )
    names = placed.ids.coded.take(rows).map(as_id).distinct if placed.ids else []
    places = f" of {counted(len(names), 'id')} ({examples(names, 4)})" if names else ""
    log.warn(
        f"Left out as beyond the map: {counted(rows.sum(), 'row')}{places}, with a sum of "
        f"{np.nansum(strays.counts):,.10g} in {read.column.title}."
    )
    absent = np.flatnonzero(np.bincount(stages[0].area, minlength=len(study.ids)) == 0)
    if len(absent) and names and source.counts:
        log.warn(
            f'{counted(len(absent), "area has", "areas have")} no row in "{source.table.name}" '
            f"({examples(study.ids[area] for area in absent)}). Check that no row left out is "
            "theirs, under another spelling."
        )
