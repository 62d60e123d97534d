"""From tables as they are published to counts on the map. This is the order of the rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import Answer, Question, counted, examples, require
from ...host.log import Log
from ..study import Study
from .cells.ids import UNKNOWN, as_id
from .cells.numbers import Role
from .records import DATE, Records
from .rules.area_totals import find_area_totals
from .rules.dashes import with_dashes_as_none
from .rules.missing import Missing, settle_numbers
from .rules.repeats import Repeats, count_once
from .rules.stratum_totals import without_stratum_totals
from .rules.summed_columns import tell_of_sums
from .rules.yearly_people import check_years
from .source_rows import Source, read_sources


class Rules(NamedTuple):
    """`gaps` says that a dated table's blank counts were not reported."""

    leave_outside: bool = False
    repeats: Repeats = Repeats.JUDGE
    gaps: bool = False


def join(
    study: Study, sources: Sequence[Source], rules: Rules, missing: Missing
) -> tuple[Study, list[Records]]:
    """Each source's counts on the map, without notes, repeats, totals and missing numbers.

    The first source is the cases. The study that is returned lacks any area that was left out.
    """
    return settle_missing(study, on_the_map(study, sources, rules), missing)


def on_the_map(study: Study, sources: Sequence[Source], rules: Rules) -> list[Records]:
    """As `join`, but missing numbers are still NaN."""
    log, in_time = study.rows.log, DATE in (*sources[0].keys, sources[0].across)
    read = [
        with_dashes_as_none(records, in_time and not rules.gaps, log)
        if source.role is Role.COUNT
        else records
        for source, records in zip(sources, read_sources(study, sources))
    ]
    on_map = [records.take(records.area != UNKNOWN) for records in read]
    as_read = [records.with_needed_splits() for records in on_map]
    once = [
        _once(records, rules.repeats, in_time and source.table is not study.rows.layer, log)
        if source.role is Role.POPULATION
        else records
        for source, records in zip(sources, as_read)
    ]
    stages = [as_read, once, without_stratum_totals(once, log)]
    for source, records, *own in zip(sources, read, *stages):
        if np.any(records.area == UNKNOWN):
            _settle_unmatched(study, source, records, own, rules.leave_outside)
    tell_of_sums(stages[-1][0], log)
    return stages[-1]


def _once(people: Records, choice: Repeats, can_be_dated: bool, log: Log) -> Records:
    people, doubtful = count_once(people, choice, log)
    if choice is not Repeats.SUM:
        check_years(people, can_be_dated, log)
    if doubtful.any():
        raise Question(
            f"Field {people.column.title} has the same population on several rows of one area and "
            f"stratum, in {people.column.listed(doubtful)}. These could be equal parts or one "
            "population repeated. If a column tells them apart, you can choose it as a stratum.",
            Answer("It is repeated, so count it once", "REPEATS", int(Repeats.ONCE)),
            Answer("They are parts, so sum them", "REPEATS", int(Repeats.SUM)),
        )
    return people


def _settle_unmatched(
    study: Study, source: Source, read: Records, stages: list[Records], leave_outside: bool
) -> None:
    """Rows that match no area are totals, or lie outside the map, or stop the run."""
    unmatched, table, log = read.take(read.area == UNKNOWN), read.table, study.rows.log
    assert table is not None  # nosec B101
    ids = table.column(source.id_column) if source.id_column else None
    if ids and source.counts and len(stages[0].row):
        totals = find_area_totals(unmatched, ids.coded.take(unmatched.row).map(as_id), stages)
        if totals.any():
            lines = dict.fromkeys(unmatched.column.names[row] for row in np.flatnonzero(totals))
            count, listed = counted(len(lines), "total"), examples(lines, 3)
            log.note(f"In {read.column.title}, the run left out {count} of the areas ({listed}).")
        if totals.all():
            return
        unmatched = unmatched.take(~totals)
    rows = np.bincount(unmatched.row, minlength=len(table.lines)) > 0
    table.refuse_misfits(rows)
    if ids:
        fault = (
            f"Field {ids.title} matches no area in {ids.listed(rows, each_once=True)}. The areas' "
            f"ids are like {examples(study.ids[:2])}. Check the id fields and the spelling."
        )
    else:
        fault = (
            f'{counted(rows.sum(), "point")} of "{table.name}" fell outside every area or had no '
            f"geometry (feature {examples(table.lines.numbers[rows])}). Check both layers' CRS."
        )
    require(len(stages[0].row), f"{fault} As it is, no row is on the map.")
    if not leave_outside:
        raise Question(fault, Answer("They are beyond the map, so leave them out", "OUTSIDE", 1))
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
            f"({examples(study.labels[area] for area in absent)}). Check that no row left out is "
            "theirs, under another spelling."
        )


def settle_missing(
    study: Study, tables: list[Records], missing: Missing, or_else: Sequence[Answer] = ()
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
        answers = or_else if are_cases else ()
        gaps = settle_numbers(table.column, table.counts, missing, log, are_cases, answers)
        left_out[table.area[gaps]] = True
    if not left_out.any():
        return study, tables
    log.warn(
        f"{counted(left_out.sum(), 'area was', 'areas were')} left out whole for a missing count "
        f"({examples(np.array(study.labels)[left_out])})."
    )
    number = np.cumsum(~left_out) - 1
    kept = (table.take(~left_out[table.area]) for table in tables)
    return study.without(left_out), [replace(table, area=number[table.area]) for table in kept]
