"""Expected cases from populations that change: interpolated, and standardised by stratum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..errors import counted, examples, require
from ..time.dated_rows import DatedRows, RowsInSteps, table
from ..time.steps import Steps
from .known_risks import KnownRisks
from .standardise import Cells, stratum_rates

MOST_POPULATIONS = 50_000_000


class Expectation(NamedTuple):
    """`weights @ profiles` is the expected cases by area and step. `people` is each area's mean
    population."""

    weights: sparse.csr_matrix
    profiles: sparse.csr_matrix
    people: np.ndarray


def expectation(
    steps: Steps,
    cases: DatedRows,
    placed: RowsInSteps,
    people: DatedRows,
    n_areas: int,
    risks: KnownRisks | None = None,
) -> Expectation:
    """Expected cases by indirect standardisation of person-days, times any known risks.

    A population changes linearly between censuses. So it is a weighted sum of its counts at the
    censuses, and each census date's weights over the steps make one profile.
    """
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
    step_of_day = np.repeat(np.arange(len(steps)), (steps.last - steps.first).astype(np.int64) + 1)
    profiles = _census_weights(dates, step_of_day)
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
    person_days = Cells(area, stratum, counts @ (profiles @ np.ones(len(steps))))

    observed = Cells(placed.area, case_stratum, placed.count)
    rates = stratum_rates(observed, person_days, len(labels))
    empty = labels[(observed.by_stratum(len(labels)) > 0) & (rates == 0)]
    require(
        not len(empty),
        "Nobody lives on the map in the study period. Check the population and its dates."
        if people.stratum is None
        else f"{counted(len(empty), 'stratum has', 'strata have')} cases but no population "
        f"({examples(empty)}). Write the strata alike in both tables.",
    )
    weights = table(rates[stratum], area, np.arange(len(groups)), (n_areas, len(groups))) @ counts
    mean = person_days.by_area(n_areas) / profiles.sum()
    if risks is None:
        return Expectation(sparse.csr_matrix(weights), profiles, mean)
    daily = _census_weights(dates, np.arange(len(step_of_day)))[used]
    return Expectation(*risks.applied(steps, sparse.csr_matrix(weights), daily), mean)


def _strata(cases: DatedRows, placed: RowsInSteps, people: DatedRows) -> tuple[np.ndarray, ...]:
    """The strata's labels, and the position among them of each row of cases and of people."""
    if cases.stratum is None or people.stratum is None:
        return np.zeros(1), np.zeros_like(placed.area), np.zeros_like(people.area)
    both = np.concatenate([cases.stratum[placed.used], people.stratum])
    labels, places = np.unique(both, return_inverse=True)
    return labels, places[: len(placed.area)], places[len(placed.area) :]


def _census_weights(dates: np.ndarray, step: np.ndarray) -> sparse.csr_matrix:
    """How many days of each step each census stands for, as dates by steps. `step` is that of each
    day. A census is taken at the start of its day, and a day's population is that at noon."""
    place = np.interp(np.arange(len(step)) + 0.5, dates, np.arange(len(dates)))
    before, share = place.astype(np.int64), place % 1
    share[np.append(np.diff(dates), 0)[before] == 1] = 0  # Daily counts are used as they are.
    rows = np.append(before, np.minimum(before + 1, len(dates) - 1))
    weights = table(np.append(1 - share, share), rows, np.tile(step, 2), (len(dates), step[-1] + 1))
    weights.eliminate_zeros()
    return weights


def _interpolated(censuses: sparse.csr_matrix, dates: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Each row's population at the dates `at`. It is constant before the row's first census and
    after its last. The rows are laid end to end, so that one interpolation serves all."""
    own = dates[censuses.indices]
    shift = np.arange(censuses.shape[0])[:, None] * float(dates[-1] - dates[0] + 1)
    first, last = own[censuses.indptr[:-1], None], own[censuses.indptr[1:] - 1, None]
    axis = own + np.repeat(shift, np.diff(censuses.indptr))
    return np.interp(np.clip(at, first, last) + shift, axis, censuses.data)
