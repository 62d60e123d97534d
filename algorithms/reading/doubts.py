"""Warnings of fields that can be read, but are unlikely to be what the user meant."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from ...core.errors import counted
from ...layers.field_names import sounds_like_a_rate
from ...layers.rates import evidence_of_dated_rates, evidence_of_rates
from ...layers.study import Study
from ...layers.tables.records import Records
from ..run.job import Job

CASES = ("CASES", "OUTCOMES", "CASE_COUNT", "CASE_COLUMNS")
ROLES = (
    *CASES,
    *("POPULATION", "POPULATIONS", "POPULATION_COUNT", "POPULATION_COLUMNS", "EXPECTED"),
    *("CONTROLS", "CASE_CONTROLS", "COVARIATES", "VALUE", "CASE_VALUE", "COUNT", "WEIGHT"),
    *("CENSORED", "CASE_CENSORED", "X_FIELD", "Y_FIELD"),
)
"""Parameters that take numbers, of which no two should be the same field."""
_MAY_SHARE = {"COVARIATES", "X_FIELD", "Y_FIELD"}
_USE_COUNTS = (
    "The scan takes each unit for one case, so rates give false clusters. Choose a field with the "
    "number of cases. To compare the rates themselves, use the scan of values."
)


def check_fields(job: Job) -> None:
    """Judge the chosen fields by their names alone."""
    given = job.arguments
    used = {**job.analysis.data, "OUTCOMES": job.analysis.outcomes}
    used["COVARIATES"] = job.analysis.covariates
    chosen = [(name, field) for name in ROLES if used.get(name) for field in given.fields(name)]
    for name, field in chosen:
        if name in CASES and sounds_like_a_rate(field):
            job.log.warn(
                f'The name of "{field}" in {given.label(name)} suggests a rate. {_USE_COUNTS}'
            )
            break
    for (name, field), (other, theirs) in itertools.combinations(chosen, 2):
        # It makes sense to allow for the population, or for latitude, but never for the cases.
        harmless = other in _MAY_SHARE and (name not in CASES or other != "COVARIATES")
        if name != other and field == theirs and not harmless and _of_one_table(job, name, other):
            job.log.warn(
                f'The field "{field}" is used twice, as {given.label(name)} and as '
                f"{given.label(other)}. The result is then meaningless. Choose another for one."
            )


def _of_one_table(job: Job, *names: str) -> bool:
    given = job.arguments
    tables = (given.algorithm.parameterDefinition(one).parentLayerParameterName() for one in names)
    return given.are_same_table(*(one if given.is_set(one) else "INPUT" for one in tables))


def check_counts(job: Job, numbers: Mapping[str, np.ndarray], fields: Mapping[str, str]) -> None:
    """Judge the cases by arithmetic, unless their name has drawn the warning already."""
    field = fields.get("cases", "")
    if not {"cases", "population"} <= numbers.keys() or sounds_like_a_rate(field):
        return
    if evidence := evidence_of_rates(numbers["cases"], numbers["population"]):
        _warn_of_rates(job, field, evidence)


def check_dated_counts(job: Job, cases: Records, people: Records) -> None:
    field = cases.column.field
    if not sounds_like_a_rate(field) and (evidence := evidence_of_dated_rates(cases, people)):
        _warn_of_rates(job, field, evidence)


def check_stacked_points(job: Job, study: Study) -> None:
    """A circle takes all the points at a place or none, so the limit can rule a place out."""
    most = job.analysis.max_areas
    if not most or not study.is_points:
        return
    stacks = np.unique(study.centres, axis=0, return_counts=True)[1]
    if crowded := np.count_nonzero(stacks > most):
        job.log.warn(
            f"{counted(crowded, 'place has', 'places have')} more points than the {most:,} that "
            f"{job.arguments.label('MAX_AREAS')} allows in a cluster, so a cluster there can be "
            f"missed. One has {stacks.max():,}. Raise that limit, or choose an id field that names "
            "the places."
        )


def _warn_of_rates(job: Job, field: str, evidence: str) -> None:
    job.log.warn(f'The values of "{field}" look like rates. {evidence} {_USE_COUNTS}')
