"""From a run's fields or tables of counts to its study and its model."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ... import core
from ...core.errors import require
from ...layers.counts import naming, read_counts
from ...layers.joined import standardise
from ...layers.study import Study
from . import region, tables
from .job import Job

CASES = ("CASES", "CASE_TABLE", "OUTCOMES")
AT_RISK = ("POPULATION", "EXPECTED", "CONTROLS", "POPULATION_TABLE", "POPULATIONS")


class Counts(NamedTuple):
    """Each area's numbers, and the fields that they came from, by the core's names for them."""

    study: Study
    numbers: dict[str, np.ndarray]
    fields: dict[str, str]


def _one_of(job: Job, names: tuple[str, ...], what: str) -> str:
    offered = [name for name in names if job.arguments.has(name)]
    chosen = [name for name in offered if job.arguments.is_set(name)]
    require(
        len(chosen) == 1 or not offered,
        f"Choose exactly one source of {what}: {' or '.join(chosen or offered)}.",
    )
    return "".join(chosen)


def counts(job: Job) -> Counts:
    """With strata there are both `population` and `expected`. Else there is the one given."""
    given = job.arguments
    require(
        not given.has("CASES") or any(map(given.is_set, CASES)),
        'Choose a value for "Cases" (CASES), or a case table.',
    )
    cases, at_risk = _one_of(job, CASES, "the cases"), _one_of(job, AT_RISK, "the population")
    if "TABLE" in cases + at_risk:
        found = _joined(job, at_risk)
    else:
        require(
            not given.fields("STRATA"),
            "Strata (STRATA) are columns of the case and population tables. Choose those tables.",
        )
        fields = {name.lower(): given.text(name) for name in (cases, at_risk) if name}
        found = _from_fields(job, fields)
    if at_risk == "CONTROLS":
        found.numbers["population"] = found.numbers.pop("controls") + found.numbers["cases"]
        found.fields["population"] = found.fields.pop("controls")
    return found


def _from_fields(job: Job, fields: dict[str, str]) -> Counts:
    settings = region.centre_fields(job), region.missing(job), tables.rules(job).repeats
    return Counts(*read_counts(region.rows(job), fields, *settings), fields)


def _joined(job: Job, at_risk: str) -> Counts:
    study = region.study(job)
    job.log.phase("Joining the tables", 80 if job.arguments.algorithm.name() == "expected" else 12)
    sources, strata = tables.cases_and_people(job, study, at_risk)
    require(
        not strata or at_risk == "POPULATION_TABLE",
        "Strata need a population for each: choose a population table (POPULATION_TABLE).",
    )
    study, numbers = standardise(study, sources, strata, tables.rules(job), region.missing(job))
    if not strata:
        del numbers["expected"]
        numbers[at_risk.removesuffix("_TABLE").lower()] = numbers.pop("population")
    sick, people = (", ".join(one.counts) or one.table.name for one in sources)
    return Counts(study, numbers, {name: sick if name == "cases" else people for name in numbers})


def model(job: Job) -> tuple[Study, Any]:
    given = job.arguments
    bernoulli = given.has("MODEL") and given.choice("MODEL") == 1
    require(
        bernoulli or not given.is_set("CONTROLS"),
        "Controls (CONTROLS) are for the Bernoulli model. Set Model (MODEL) to Bernoulli, or "
        "choose a population.",
    )
    study, numbers, fields = counts(job)
    require(
        not (bernoulli and "expected" in numbers),
        "The Bernoulli model needs a population, not expected cases, strata or covariates. Choose "
        "a population alone, or the Poisson model.",
    )
    if "expected" in numbers:
        numbers.pop("population", None)
    with naming(study, fields):
        return study, (core.Bernoulli if bernoulli else core.Poisson)(**numbers)
