"""Which tables and fields a run of dated cases reads."""

from __future__ import annotations

from ...core.catalogue import VALUE_MODELS
from ...core.errors import require
from ...layers.study import Study
from ...layers.tables.cells.numbers import Role
from ...layers.tables.records import DATE
from ...layers.tables.source_rows import Source
from ..run.job import Job
from . import table_sources

SERIES, VALUE, CENSORED = "(series)", "(value)", "(censored)"


def require_inputs(job: Job) -> None:
    model, data = job.analysis.model, job.analysis.data
    require(
        "CASE_DATE" in data or "CASE_COLUMNS" in data,
        "Choose either the date of the cases (CASE_DATE), or columns of cases that are dated "
        "by their names (CASE_COLUMNS).",
    )
    require(
        model != "poisson" or "POPULATION" in data or "POPULATION_TABLE" in data,
        "The Poisson model needs either a population field (POPULATION) or a population table "
        "(POPULATION_TABLE). With cases alone, set Model (MODEL) to space-time permutation.",
    )
    require(
        model != "bernoulli" or {"CASE_CONTROLS", "CASE_COUNT"} <= data.keys(),
        "The Bernoulli model needs the cases (CASE_COUNT) and the controls (CASE_CONTROLS) in each "
        "row. Choose those fields.",
    )
    require(
        model not in VALUE_MODELS or "CASE_VALUE" in data,
        'This model compares a value of each case. Choose a field for "Value" (CASE_VALUE).',
    )


def sources(job: Job, study: Study) -> list[Source]:
    """The cases, and then any controls or people."""
    given, analysis = job.arguments, job.analysis

    def keys(names: dict[str, str]) -> dict[str, str]:
        chosen = {key: given.text(name) for key, name in names.items() if given.is_set(name)}
        return {**{field: field for field in analysis.strata}, **chosen}

    own = {DATE: "CASE_DATE", SERIES: "SERIES", VALUE: "CASE_VALUE", CENSORED: "CASE_CENSORED"}
    cases = table_sources.source(job, study, "CASE", keys(own))
    cases = cases._replace(across=DATE if cases.across else "")
    if analysis.model == "bernoulli":
        return [cases, cases._replace(counts=[given.text("CASE_CONTROLS")], role=Role.COUNT)]
    if analysis.model == "poisson":
        dated = {DATE: "POPULATION_DATE"} if given.is_set("POPULATION_TABLE") else {}
        return [cases, table_sources.source(job, study, "POPULATION", keys(dated), "POPULATION")]
    return [cases]
