"""Which tables and fields a run of dated cases reads."""

from __future__ import annotations

import numpy as np

from ...core.catalogue import LISTED_MODELS, VALUE_MODELS
from ...core.errors import Answer, Question, require
from ...layers.dated.running_totals import CountsAre
from ...layers.dated.spacing import Means
from ...layers.dated_tables import SERIES, Stated
from ...layers.period import Calendar
from ...layers.study import Study
from ...layers.tables.cells.dates import Order
from ...layers.tables.cells.numbers import Role
from ...layers.tables.cells.period_codes import Weeks
from ...layers.tables.layouts import AREA, END, YEAR
from ...layers.tables.records import DATE
from ...layers.tables.source_rows import Source
from ..run.job import Job
from . import region, table_sources

VALUE, CENSORED = "(value)", "(censored)"


def require_inputs(job: Job) -> None:
    model, data = job.analysis.model, job.analysis.data
    require(
        "CASE_DATE" in data or "CASE_COLUMNS" in data,
        "Choose either the date of the cases (CASE_DATE), or columns of cases that are dated "
        "by their names (CASE_COLUMNS).",
    )
    if {"CASE_DATE", "CASE_COLUMNS", "CASE_ID"} <= data.keys():
        raise Question(
            "Columns of cases (CASE_COLUMNS) are named either by their dates or by their areas, "
            "and here a field is chosen for both.",
            Answer("Each column is a period", "CASE_DATE", None),
            Answer("Each column is an area", "CASE_ID", None),
        )
    require(
        "CASE_END" not in data or "CASE_DATE" in data,
        "The last day of each row (CASE_END) needs its first, as Date of the cases (CASE_DATE).",
    )
    require(
        "COUNTS" not in data or "CASE_COUNT" in data or "CASE_COLUMNS" in data,
        "Counts (COUNTS) says what a field of counts holds. Choose that field as Cases in each row "
        "(CASE_COUNT), or leave the counts to be judged by the table.",
    )
    if model == "poisson" and not data.keys() & {"POPULATION", "POPULATION_TABLE"}:
        raise Question(
            "The Poisson model needs either a population field (POPULATION) or a population table "
            "(POPULATION_TABLE).",
            Answer("There are only cases", "MODEL", list(LISTED_MODELS).index("permutation")),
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


def reading(job: Job) -> Stated:
    """What the user said about the tables."""
    given, analysis = job.arguments, job.analysis
    start, end = (day and np.datetime64(day) for day in (analysis.start_date, analysis.end_date))
    return Stated(
        Calendar(start, end, analysis.time_unit, analysis.time_step, analysis.baseline),
        table_sources.rules(job),
        region.missing(job),
        Order(given.choice("DATE_ORDER")),
        Means(analysis.data.get("DATE_MEANS", 0)),
        Weeks(analysis.data.get("WEEKS", 0)),
        CountsAre(analysis.data.get("COUNTS", 0)),
        analysis.model in VALUE_MODELS,
    )


def sources(job: Job, study: Study) -> list[Source]:
    """The cases, and then any controls or people."""
    given, analysis = job.arguments, job.analysis

    def keys(names: dict[str, str]) -> dict[str, str]:
        chosen = {key: given.text(name) for key, name in names.items() if given.is_set(name)}
        return {**{field: field for field in analysis.strata}, **chosen}

    own = {DATE: "CASE_DATE", SERIES: "SERIES", VALUE: "CASE_VALUE", CENSORED: "CASE_CENSORED"}
    parts = {YEAR: "CASE_YEAR", END: "CASE_END"}
    cases = table_sources.source(job, study, "CASE", keys({**own, **parts}))
    if cases.across:
        cases = cases._replace(across=AREA if DATE in cases.keys else DATE)
    if analysis.model == "bernoulli":
        return [cases, cases._replace(counts=[given.text("CASE_CONTROLS")], role=Role.COUNT)]
    if analysis.model == "poisson":
        dated = {DATE: "POPULATION_DATE"} if given.is_set("POPULATION_TABLE") else {}
        shared = given.are_same_table("CASE_TABLE", "POPULATION_TABLE")
        if dated and shared and given.text("POPULATION_DATE") == cases.keys.get(DATE):
            dated.update(parts)
        return [cases, table_sources.source(job, study, "POPULATION", keys(dated), "POPULATION")]
    return [cases]
