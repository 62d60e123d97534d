"""Dated cases, and the controls or the people that they are compared with, from tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .period import widened
from .study import Missing, Study
from .tables.cells.dates import Dates, Order, read_dates
from .tables.cells.numbers import Role
from .tables.joining import Rules, join
from .tables.records import DATE, Records
from .tables.rules.missing import drop_rows
from .tables.rules.strata import check_at_risk, stratify
from .tables.source_rows import Source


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
    """Join the tables to the areas, and read their dates and strata. The cases come first."""
    study, tables = join(study, sources, rules, missing)
    log, dates = study.rows.log, list["Dates | None"]()
    for place, (source, table) in enumerate(zip(sources, tables)):
        if DATE not in table.keys:
            dates.append(None)
            continue
        own = read_dates(table.keys[DATE], order, log, headings=source.across == DATE)
        if source.role is Role.POPULATION:
            undated = np.isnat(own.day) & (table.counts > 0)
            table.keys[DATE].refuse(undated, "Field {field} has no date in {rows}. Fill it in.")
        else:
            drop_rows(table, DATE, np.isnat(own.day), missing, log, "date")
        tables[place], own = table.take(~np.isnat(own.day)), own.take(~np.isnat(own.day))
        regular = source.role is Role.POPULATION
        dates.append(own if regular else widened(own, table.keys[DATE], log))
    stratified = stratify(tables, strata)
    if sources[-1].role is Role.POPULATION:
        check_at_risk(study, stratified, tables)
    return study, [
        DatedTable(*one) for one in zip(tables, dates, (c.stratum for c in stratified.tables))
    ]
