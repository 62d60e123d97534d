"""From a run's fields or tables of counts to its study and its model."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core import Outcomes, assemble
from ...core.errors import require
from ...core.rules import ALTERNATIVES
from ...core.support import traits_of
from ...layers.count_fields import naming, read_counts
from ...layers.covariates import adjusted
from ...layers.joined import standardise
from ...layers.study import Study
from ...results.findings import ScanData
from ..run.job import Job
from . import doubts, region, table_sources

CASES, AT_RISK = ALTERNATIVES[:2]


class Counts(NamedTuple):
    """Each area's numbers, and the fields that they came from, by the core's names for them.

    With several outcomes, each name ends in its outcome's number, as in 'cases 2'.
    """

    study: Study
    numbers: dict[str, np.ndarray]
    fields: dict[str, str]


def counts(job: Job) -> Counts:
    """With strata or covariates there is `expected` too, beside the population that was given."""
    given, analysis = job.arguments, job.analysis
    cases, at_risk = ("".join(traits_of(analysis) & {*names}) for names in (CASES, AT_RISK))
    require(cases or not given.has("CASES"), 'Choose a value for "Cases" (CASES), or a case table.')
    ways = " or ".join(given.label(name) for name in AT_RISK[:2] if given.has(name))
    require(
        at_risk, f"The run needs to know who is at risk. Choose {ways or 'a population table'}."
    )
    if analysis.outcomes:
        found = _outcomes(job, at_risk)
    elif "TABLE" in cases + at_risk:
        found = _joined(job, at_risk)
    else:
        found = _from_fields(
            job, {name.lower(): given.text(name) for name in (cases, at_risk) if name}
        )
    numbers, fields = found.numbers, found.fields
    if at_risk == "CONTROLS":
        numbers["population"] = numbers.pop("controls") + numbers["cases"]
        fields["population"] = fields.pop("controls")
    for ending in _endings(job):
        doubts.check_counts(job, _own(numbers, ending), _own(fields, ending))
    for ending in _endings(job) if analysis.covariates else ():
        cases, expected = f"cases{ending}", f"expected{ending}"
        offset = expected if expected in numbers else f"population{ending}"
        fields[expected] = fields[offset]
        if ending:
            job.log.note(f'The following rate ratios are those of "{fields[cases]}".')
        with naming(
            found.study, {**{name: name for name in analysis.covariates}, **_own(fields, ending)}
        ):
            numbers[expected] = adjusted(
                found.study, numbers[cases], numbers[offset], analysis.covariates
            )
    return found


def _endings(job: Job) -> list[str]:
    return [f" {number}" for number, _ in enumerate(job.analysis.outcomes, 1)] or [""]


def _own(named: dict[str, Any], ending: str) -> dict[str, Any]:
    """The entries of one outcome, without its number."""
    return {name.split()[0]: value for name, value in named.items() if name.endswith(ending)}


def _outcomes(job: Job, at_risk: str) -> Counts:
    given, cases = job.arguments, job.analysis.outcomes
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
    job.log.phase("Joining the tables", 80 if job.analysis.task == "prepare" else 12)
    sources, strata = table_sources.cases_and_people(job, study, at_risk)
    study, numbers = standardise(
        study, sources, strata, table_sources.rules(job), region.missing(job)
    )
    if not strata:
        del numbers["expected"]
        numbers[at_risk.removesuffix("_TABLE").lower()] = numbers.pop("population")
    sick, people = (", ".join(one.counts) or one.table.name for one in sources)
    return Counts(study, numbers, {name: sick if name == "cases" else people for name in numbers})


def scan_data(job: Job, found: Counts) -> ScanData:
    models = []
    for ending in _endings(job):
        columns, fields = _own(found.numbers, ending), _own(found.fields, ending)
        if "expected" in columns:
            columns.pop("population", None)
        with naming(found.study, {name: fields[name] for name in columns}):
            models.append(assemble.model_of(job.analysis, **columns))
    outcomes = job.analysis.outcomes
    model = Outcomes(models) if outcomes else models[0]
    return ScanData(found.study, model, region.subject(job), outcomes)
