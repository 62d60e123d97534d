"""A dash in a column of counts, which some publishers write for none and others for not known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....host.log import Log
from ..cells.ids import as_id
from ..records import Records

DASHES = frozenset(("-", "\u2013", "\u2014", "\u2212"))
LEAST_PUBLISHED = 5
"""Agencies commonly withhold counts below this, or below 10."""


def with_dashes_as_none(cases: Records, readily: bool, log: Log) -> Records:
    """A dash means none if the column has no other way to say so, and withholds no small counts.

    If it has no small counts at all, the dashes stay missing unless they are `readily` taken.
    """
    blank = np.isnan(cases.counts)
    if not blank.any() or blank.all() or np.any(cases.counts == 0):
        return cases
    dashes = cases.column.coded.array(lambda value: as_id(value) in DASHES)
    small = np.any(cases.counts < LEAST_PUBLISHED)
    if not dashes.any() or not (small or readily):
        return cases
    said = (
        f"Field {cases.column.title} has no 0, so a dash was read as no cases in "
        f"{cases.column.listed(dashes)}."
    )
    if small:
        log.note(said)
    else:
        log.warn(
            f"{said} But no count is below {np.nanmin(cases.counts):,.10g}, so the dashes may hide "
            "small counts. If they mean that nothing was reported, set Periods with no row (GAPS)."
        )
    return replace(cases, counts=np.where(dashes, 0.0, cases.counts))
