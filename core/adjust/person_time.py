"""Expected cases from populations that change: interpolated, and standardised by stratum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..errors import counted, examples, require
from ..time.dated_rows import DatedRows, RowsInSteps
from ..time.models.dated_model import table
from ..time.steps import Steps

MOST_POPULATIONS = 50_000_000


class Expectation(NamedTuple):
    """An area expects its `weights` times the `profiles`, and has `people` on average."""

    weights: sparse.csr_matrix
    profiles: sparse.csr_matrix
    people: np.ndarray


def expectation(
    steps: Steps, cases: DatedRows, placed: RowsInSteps, people: DatedRows, n_areas: int
) -> Expectation:
    """Between two dates of census every population is a straight line. So it is a sum of its
    values at the dates, each times that date's profile: a tent that peaks there."""
    require(people.count.any(), "The population is empty. Check its table and its counts.")
    require(
        cases.stratum is None or people.stratum is not None,
        "The cases have strata and the population has none. Give it by the same strata.",
    )
    require(
        people.stratum is None or cases.stratum is not None,
        "The population has strata and the cases have none. Give the strata of both, or neither.",
    )
    labels, case_stratum, stratum = _strata(cases, placed, people)
    day = np.zeros(len(stratum)) if people.date is None else people.date - steps.start
    dates, date = np.unique(day.astype(np.int64), return_inverse=True)
    profiles = _tents(dates, steps)
    used = np.flatnonzero(np.diff(profiles.indptr))
    profiles = profiles[used]

    groups, group = np.unique(people.area * len(labels) + stratum, return_inverse=True)
    require(
        len(groups) * len(used) <= MOST_POPULATIONS,
        f"The population has {len(used):,} dates for {len(groups):,} areas and strata, which is "
        "too many to hold. Give all of them the same few dates.",
    )
    censuses = table(people.count, group, date, (len(groups), len(dates)))
    counts = _interpolated(censuses, dates, dates[used])
    area, stratum = np.divmod(groups, len(labels))
    days_lived = counts @ (profiles @ np.ones(len(steps)))

    at_risk = np.bincount(stratum, days_lived, len(labels))
    fallen = np.bincount(case_stratum, placed.count, len(labels))
    empty = labels[(fallen > 0) & (at_risk == 0)]
    require(
        not len(empty),
        "Nobody lives on the map in the study period. Check the population and its dates."
        if people.stratum is None
        else f"{counted(len(empty), 'stratum has', 'strata have')} cases but no population "
        f"({examples(empty)}). Write the strata alike in both tables.",
    )
    rates = fallen / np.where(at_risk > 0, at_risk, np.inf)
    weights = table(rates[stratum], area, np.arange(len(groups)), (n_areas, len(groups))) @ counts
    mean = np.bincount(area, days_lived, n_areas) / profiles.sum()
    return Expectation(sparse.csr_matrix(weights), profiles, mean)


def _strata(cases: DatedRows, placed: RowsInSteps, people: DatedRows) -> tuple[np.ndarray, ...]:
    """The labels, and the place among them of each case and each row of people."""
    if cases.stratum is None or people.stratum is None:
        return np.zeros(1), np.zeros_like(placed.area), np.zeros_like(people.area)
    both = np.concatenate([cases.stratum[placed.used], people.stratum])
    labels, places = np.unique(both, return_inverse=True)
    return labels, places[: len(placed.area)], places[len(placed.area) :]


def _tents(dates: np.ndarray, steps: Steps) -> sparse.csr_matrix:
    """Dates by steps, in days. A census counts at the start of its day, and a day at its noon."""
    step = np.repeat(np.arange(len(steps)), (steps.last - steps.first).astype(np.int64) + 1)
    place = np.interp(np.arange(len(step)) + 0.5, dates, np.arange(len(dates)))
    before, share = place.astype(np.int64), place % 1
    share[np.append(np.diff(dates), 0)[before] == 1] = 0  # A count of each day is that day's own.
    rows = np.append(before, np.minimum(before + 1, len(dates) - 1))
    tents = table(np.append(1 - share, share), rows, np.tile(step, 2), (len(dates), len(steps)))
    tents.eliminate_zeros()
    return tents


def _interpolated(censuses: sparse.csr_matrix, dates: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Each row at these dates, flat beyond its own. The rows are laid end to end on one axis."""
    own = dates[censuses.indices]
    shift = np.arange(censuses.shape[0])[:, None] * float(dates[-1] - dates[0] + 1)
    first, last = own[censuses.indptr[:-1], None], own[censuses.indptr[1:] - 1, None]
    axis = own + np.repeat(shift, np.diff(censuses.indptr))
    return np.interp(np.clip(at, first, last) + shift, axis, censuses.data)
