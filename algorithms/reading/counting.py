"""From a run's fields or tables of counts to its study and its model."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ... import core
from ...core.errors import require
from ...layers.count_fields import naming, read_counts
from ...layers.covariates import adjusted
from ...layers.joined import standardise
from ...layers.study import Study
from ..run.job import Job
from . import region, table_sources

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
    """With strata or covariates there is `expected` too, beside the population that was given."""
    given = job.arguments
    require(
        not given.has("CASES") or any(map(given.is_set, CASES)),
        'Choose a value for "Cases" (CASES), or a case table.',
    )
    cases, at_risk = _one_of(job, CASES, "the cases"), _one_of(job, AT_RISK, "the population")
    require(
        (cases == "OUTCOMES") >= (at_risk == "POPULATIONS"),
        "A population for each outcome (POPULATIONS) needs several outcomes (OUTCOMES).",
    )
    if cases == "OUTCOMES":
        return _outcomes(job, at_risk)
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
    if given.is_set("COVARIATES"):
        weights = "expected" if "expected" in found.numbers else "population"
        found.fields["expected"] = found.fields[weights]
        with naming(
            found.study, {**{name: name for name in given.fields("COVARIATES")}, **found.fields}
        ):
            found.numbers["expected"] = adjusted(
                found.study,
                found.numbers["cases"],
                found.numbers[weights],
                given.fields("COVARIATES"),
            )
    return found


def _outcomes(job: Job, at_risk: str) -> Counts:
    """Their names end in the outcome's number, as in 'cases 2'."""
    given = job.arguments
    require(
        at_risk in ("POPULATION", "POPULATIONS", "EXPECTED")
        and not given.is_set("COVARIATES")
        and not given.is_set("STRATA"),
        "Several outcomes (OUTCOMES) take fields of population or of expected cases, and no "
        "controls, tables or covariates.",
    )
    cases = given.fields("OUTCOMES")
    people = given.fields(at_risk) if at_risk == "POPULATIONS" else [given.text(at_risk)]
    require(len(set(cases)) == len(cases), "Several outcomes (OUTCOMES) name one field twice.")
    require(
        len(people) in (1, len(cases)),
        f"There are {len(cases)} outcomes and {len(people)} populations (POPULATIONS). Choose one "
        "population for each, in the same order.",
    )
    kind = at_risk.lower().removesuffix("s")
    fields = {f"cases {n}": field for n, field in enumerate(cases, 1)}
    fields.update({f"{kind} {n}": people[(n - 1) % len(people)] for n in range(1, len(cases) + 1)})
    return _from_fields(job, fields)


def _from_fields(job: Job, fields: dict[str, str]) -> Counts:
    settings = region.centre_fields(job), region.missing(job), table_sources.rules(job).repeats
    return Counts(*read_counts(region.rows(job), fields, *settings), fields)


def _joined(job: Job, at_risk: str) -> Counts:
    study = region.study(job)
    job.log.phase("Joining the tables", 80 if job.arguments.algorithm.name() == "expected" else 12)
    sources, strata = table_sources.cases_and_people(job, study, at_risk)
    require(
        not strata or at_risk == "POPULATION_TABLE",
        "Strata need a population for each: choose a population table (POPULATION_TABLE).",
    )
    study, numbers = standardise(
        study, sources, strata, table_sources.rules(job), region.missing(job)
    )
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
        not (bernoulli and any(name.startswith("expected") for name in numbers)),
        "The Bernoulli model needs a population, not expected cases, strata or covariates. Choose "
        "a population alone, or the Poisson model.",
    )
    if "expected" in numbers:
        numbers.pop("population", None)

    def one(ending: str) -> Any:
        own = {name.split()[0]: name for name in numbers if name.endswith(ending)}
        with naming(study, {kind: fields[name] for kind, name in own.items()}):
            columns = {kind: numbers[name] for kind, name in own.items()}
            return (core.Bernoulli if bernoulli else core.Poisson)(**columns)

    outcomes = [one(f" {n}") for n in range(1, len(given.fields("OUTCOMES")) + 1)]
    return study, core.Outcomes(outcomes) if outcomes else one("")
