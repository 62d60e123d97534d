"""Dated cases, and the controls or the people that they are compared with, from tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.errors import require
from ..host.log import Log
from .period import widened
from .study import Missing, Study
from .tables.cells.dates import Dates, Order, read_dates
from .tables.cells.numbers import Role
from .tables.joining import DATE, Rules, Source, join
from .tables.records import Records
from .tables.rules.missing import settle_missing
from .tables.rules.strata import check_at_risk, stratify


class DatedTable(NamedTuple):
    """A table's records, with each one's date (unless it has none) and stratum."""

    records: Records
    dates: Dates | None
    stratum: np.ndarray


def read_dated(
    study: Study,
    sources: Sequence[Source],
    strata: Sequence[str],
    rules: Rules,
    missing: Missing,
    order: Order,
) -> tuple[Study, list[DatedTable]]:
    """The first source is the cases."""
    study, tables = settle_missing(study, join(study, sources, rules), missing)
    log, dates = study.rows.log, list["Dates | None"]()
    for place, (source, table) in enumerate(zip(sources, tables)):
        if DATE not in table.keys:
            dates.append(None)
            continue
        own = read_dates(table.keys[DATE], order, log, headings=source.across == DATE)
        if source.role is Role.POPULATION:
            if (absent := np.isnat(own.day) & (table.counts > 0)).any():
                raise table.keys[DATE].refusal(absent, "has no date", "Fill it in.")
        else:
            drop_rows(table, DATE, np.isnat(own.day), missing, log)
        tables[place], own = table.take(~np.isnat(own.day)), own.take(~np.isnat(own.day))
        regular = source.role is Role.POPULATION or rules.literal
        dates.append(own if regular else widened(own, table.keys[DATE], log))
    stratified = stratify(tables, strata)
    if sources[-1].role is Role.POPULATION:
        check_at_risk(study, stratified, tables)
    return study, [
        DatedTable(*one) for one in zip(tables, dates, (c.stratum for c in stratified.tables))
    ]


def drop_rows(table: Records, key: str, absent: np.ndarray, missing: Missing, log: Log) -> None:
    """Say that rows with nothing in a column are left out, or stop if that is the choice."""
    column, fault = table.keys[key], "has no date" if key == DATE else "is missing"
    require(not absent.all(), f"Field {column.title} {fault} in any row. Choose another field.")
    if not (lost := absent & (table.counts > 0)).any():
        return
    if missing is Missing.STOP:
        remedy = "Fill these in, or set Missing values (MISSING) to leave out those rows."
        raise column.refusal(lost, fault, remedy)
    log.warn(
        f"Field {column.title} {fault} in {column.listed(lost)}. They were left out, with a count "
        f"of {table.counts[lost].sum():,.10g}."
    )
