"""Which tables and fields a run of dated cases reads, and whether they suit its model."""

from __future__ import annotations

from ...core.errors import require
from ...layers.study import Study
from ...layers.tables.cells.numbers import Role
from ...layers.tables.joining import DATE, Source
from ..parameters.time import BERNOULLI, FIRST_OF_VALUES, PERMUTATION, POISSON
from ..run.job import Job
from . import table_sources
from .observed_values import ValueModel

SERIES, VALUE, CENSORED = "(series)", "(value)", "(censored)"
OF_VALUES = tuple(FIRST_OF_VALUES + kind for kind in ValueModel)
_MODELS_OF = {
    "CASE_CONTROLS": ((BERNOULLI,), "the Bernoulli model"),
    "CASE_VALUE": (OF_VALUES, "the normal, ordinal, exponential and multinomial models"),
    "STRATA": ((POISSON, PERMUTATION), "the Poisson and permutation models"),
    "WEEKDAYS": ((POISSON, PERMUTATION), "the Poisson and permutation models"),
    "TREND": ((POISSON,), "the Poisson model"),
    "SERIES": ((POISSON, BERNOULLI, PERMUTATION), "the Poisson, Bernoulli and permutation models"),
}


def check_choices(job: Job) -> None:
    given, kind = job.arguments, job.arguments.choice("MODEL")
    chosen = {"TREND": given.choice("TREND") > 0, "WEEKDAYS": given.switch("WEEKDAYS")}
    for name, (kinds, words) in _MODELS_OF.items():
        title = given.algorithm.parameterDefinition(name).description()
        is_set = chosen.get(name, given.is_set(name))
        require(
            not is_set or kind in kinds,
            f'"{title}" ({name}) is for {words}. Choose such a Model (MODEL), or clear it.',
        )
        require(
            is_set or kind not in kinds or not name.startswith("CASE_"),
            f'Choose "{title}" ({name}), which is needed by {words}.',
        )
    require(
        kind in OF_VALUES or not given.is_set("CASE_CENSORED"),
        "Censoring (CASE_CENSORED) is for the exponential model. Choose that, or clear it.",
    )
    require(
        given.is_set("CASE_DATE") != given.is_set("CASE_COLUMNS"),
        "Choose either the date of the cases (CASE_DATE), or columns of cases that are dated "
        "by their names (CASE_COLUMNS).",
    )
    require(
        kind in (POISSON, PERMUTATION) or given.is_set("CASE_DATE"),
        "Columns of cases (CASE_COLUMNS) are for the Poisson and permutation models.",
    )
    people = [name for name in ("POPULATION", "POPULATION_TABLE") if given.is_set(name)]
    if kind != POISSON:
        if people:
            job.log.warn("This model uses no population, so the one chosen was not used.")
        return
    require(
        len(people) == 1,
        "The Poisson model needs either a population field (POPULATION) or a population table "
        "(POPULATION_TABLE). With cases alone, set Model (MODEL) to space-time permutation.",
    )
    require(
        people == ["POPULATION_TABLE"] or not given.is_set("STRATA"),
        "Under the Poisson model, strata (STRATA) need a population table (POPULATION_TABLE).",
    )


def sources(job: Job, study: Study) -> list[Source]:
    given, kind = job.arguments, job.arguments.choice("MODEL")

    def keys(names: dict[str, str]) -> dict[str, str]:
        chosen = {key: given.text(name) for key, name in names.items() if given.is_set(name)}
        return {**{field: field for field in given.fields("STRATA")}, **chosen}

    own = {DATE: "CASE_DATE", SERIES: "SERIES", VALUE: "CASE_VALUE", CENSORED: "CASE_CENSORED"}
    cases = table_sources.source(job, study, "CASE", keys(own))
    cases = cases._replace(across=DATE if cases.across else "")
    if kind == BERNOULLI:
        require(cases.counts, "Beside the controls, choose the cases in each row (CASE_COUNT).")
        return [cases, cases._replace(counts=[given.text("CASE_CONTROLS")], role=Role.COUNT)]
    if kind == POISSON:
        dated = {DATE: "POPULATION_DATE"} if given.is_set("POPULATION_TABLE") else {}
        return [cases, table_sources.source(job, study, "POPULATION", keys(dated), "POPULATION")]
    return [cases]
