"""What follows from a count that is missing or withheld in a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.errors import counted, examples
from ...study import Missing, Study
from ..cells.column import groups
from ..joining import DATE
from ..records import Records

FAULT = "is missing, withheld or not a number"


def settle_missing(
    study: Study, tables: Sequence[Records], missing: Missing
) -> tuple[Study, list[Records]]:
    """The study and its tables without gaps. The first table is the cases."""
    settled, gone = zip(*(_settle(study, one, missing, one is tables[0]) for one in tables))
    left_out = np.any(gone, axis=0)
    if not left_out.any():
        return study, list(settled)
    number = np.cumsum(~left_out) - 1
    kept = (table.take(~left_out[table.area]) for table in settled)
    return study.without(left_out), [replace(table, area=number[table.area]) for table in kept]


def _settle(
    study: Study, records: Records, missing: Missing, are_cases: bool
) -> tuple[Records, np.ndarray]:
    """The records with 0 for each gap, and the areas to leave out.

    An area goes whole. Without one row's cases alone it would look like a low cluster.
    """
    column, log, absent = records.column, study.rows.log, np.isnan(records.counts)
    if absent.all():
        raise column.refusal(absent, "has no number at all, as", "Choose a column of numbers.")
    if not are_cases and absent.any():
        # A stratum such as "age not stated" has no population anywhere, and none is withheld.
        labels = (records.labels(name).codes for name in records.keys if name != DATE)
        strata = groups(np.zeros(len(absent), np.int64), *labels)
        if (unpeopled := (np.bincount(strata, ~absent) == 0)[strata]).any():
            log.note(f"Some strata have no population in any area: {column.listed(unpeopled)}.")
            absent &= ~unpeopled
    left_out = np.zeros(len(study.ids), bool)
    if not absent.any():
        pass
    elif missing is Missing.LEAVE_OUT:
        left_out[records.area[absent]] = True
        areas = examples(study.ids[area] for area in np.flatnonzero(left_out))
        log.warn(
            f"{counted(left_out.sum(), 'area was', 'areas were')} left out ({areas}), since "
            f"{column.title} {FAULT} in {column.listed(absent)}."
        )
    elif missing is Missing.ZERO and are_cases:
        log.warn(
            f"A missing {column.title} was counted as zero in {column.listed(absent)}. If those "
            "counts were withheld, these areas look lower than they are."
        )
    else:
        raise column.refusal(
            absent,
            FAULT,
            "Fill these in, or set Missing values (MISSING) to leave those areas out. Do not "
            "delete the rows: their areas would look lower than they are.",
        )
    return replace(records, counts=np.nan_to_num(records.counts)), left_out
