"""The data of SaTScan's files as the numbers that our models take."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from ....core.adjust.known_risks import KnownRisks
from ....core.adjust.person_time import expectation
from ....core.time.dated_rows import DatedRows, place
from ....core.time.steps import Steps
from ..prm.request import Request
from .case_files import Counted
from .data_sets import DataSet


def counts_in_space(
    request: Request, one: DataSet, n_areas: int, risks: KnownRisks | None = None
) -> dict[str, np.ndarray]:
    """Each area's cases, and its controls, its mean population or its expected cases."""
    cases = np.bincount(one.cases.area, one.cases.counts, n_areas)
    if one.controls:
        controls = np.bincount(one.controls.area, one.controls.counts, n_areas)
        return {"cases": cases, "controls": controls}
    assert one.people is not None  # nosec B101
    start = request.period.start
    end = max(request.period.end, start + datetime.timedelta(1))
    halves = Steps(start, end, "day", min(((end - start).days + 1) // 2, 10**6))
    days = np.full(len(one.strata), start, "datetime64[D]")
    rows = DatedRows(one.cases.area, days, one.cases.counts, one.strata)
    placed = place(rows, halves)
    weights, profiles, people = expectation(halves, rows, placed, one.people, n_areas, risks)
    if not one.has_covariates and risks is None:
        return {"cases": cases, "population": np.array([float(f"{n:.13g}") for n in people])}
    if one.has_covariates:
        request.file.log.note(
            f'The expected cases for "{one.cases.sheet.name}" allow for its covariates, as '
            "Expected counts does for strata."
        )
    expected = weights @ (profiles @ np.ones(len(halves)))
    if risks is not None and expected.any():
        expected *= cases.sum() / expected.sum()
    return {"cases": cases, "expected": expected}


def rows_in_time(one: DataSet, n_areas: int) -> tuple[DatedRows, Any]:
    """The cases, and the controls or the people. With neither, everywhere has the same people."""

    def labels(strata: Any) -> np.ndarray | None:
        # The order of the strata decides the replicates, and is that of their numbers as text.
        return np.arange(1, strata.max() + 2).astype(str)[strata] if one.has_covariates else None

    def dated(rows: Counted, strata: np.ndarray | None) -> DatedRows:
        return DatedRows(rows.area, rows.date, rows.counts, strata)

    cases, people = dated(one.cases, labels(one.strata)), one.people
    if people:
        return cases, DatedRows(people.area, people.date, people.count, labels(people.stratum))
    return cases, dated(one.controls, None) if one.controls else np.ones(n_areas)
