"""From a run's settings to the core's windows and tests, and the scan itself."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import core
from ...core import jit
from ...core.errors import require
from ...core.inference.significance import Inference
from ...core.models.model import Model
from ...core.run import Run
from ...core.windows.family import Family
from ...host import dependencies
from ...layers.study import Study
from ...results.findings import CIRCLE_FIELDS, COUNT_FIELDS, ELLIPSE_FIELDS, Findings
from ...results.text import effects
from ..parameters.inference import DIRECTIONS
from ..parameters.windows import ELLIPTIC, FLEXIBLE, SECONDARY_RULES
from ..reading import counting, linking
from ..writing.exported import add_satscan_folder
from . import undefined
from .job import Job


def _given(job: Job, *names: str) -> dict[str, Any]:
    """Those numbers that are set, as keywords. The core has the same names in lower case."""
    return {n.lower(): job.arguments.number(n) for n in names if job.arguments.is_set(n)}


def flexible(job: Job, study: Study) -> core.Flexible:
    limits = _given(job, "MAX_AREAS", "MAX_RADIUS", "RESTRICT_ALPHA")
    core.Flexible([], **limits)  # Refuse a bad limit before the slow part.
    return core.Flexible(linking.described(job, study), **limits)


def nested(job: Job, elliptic: bool) -> Family:
    limits = _given(job, "MAX_AREAS", "MAX_RADIUS", "MAX_SHARE", "MIN_CASES", "MIN_RISK")
    if job.arguments.has("SECONDARY") and job.arguments.choice("SECONDARY") < len(SECONDARY_RULES):
        limits["secondary"] = SECONDARY_RULES[job.arguments.choice("SECONDARY")]
    if elliptic:
        return core.Elliptic(**limits, **_given(job, "PENALTY"))
    return core.Circular(**limits, **_given(job, "RESTRICT_ALPHA"))


def chosen_window(job: Job, study: Study) -> tuple[Any, tuple[str, ...]]:
    """The family that WINDOW names, and the fields that its windows add."""
    given, window = job.arguments, job.arguments.choice("WINDOW")
    if window != FLEXIBLE:
        return nested(
            job, window == ELLIPTIC
        ), ELLIPSE_FIELDS if window == ELLIPTIC else CIRCLE_FIELDS
    for name in ("MAX_SHARE", "MIN_CASES"):
        definition = given.algorithm.parameterDefinition(name)
        if given.number(name) != definition.defaultValue():
            job.log.warn(f'"{definition.description()}" ({name}) does not limit flexible windows.')
    return flexible(job, study), ()


def two_stage(job: Job, study: Study, permutation: bool) -> core.TwoStage:
    method = "permutation" if permutation else "binomial"
    return core.TwoStage(linking.described(job, study), method, **_given(job, "CELL_ALPHA", "BETA"))


def monte_carlo(job: Job) -> core.MonteCarlo:
    kind = core.Gumbel if _wants_gumbel(job) else core.MonteCarlo
    return kind(**_given(job, "REPLICATES", "SEED"))


def _wants_gumbel(job: Job) -> bool:
    return job.arguments.has("P_METHOD") and job.arguments.choice("P_METHOD") == 1


def refuse_gumbel(job: Job, why: str) -> None:
    require(not _wants_gumbel(job), why)


def test(job: Job) -> dict[str, Any]:
    """The keywords that every method takes."""
    direction = DIRECTIONS[job.arguments.choice("DIRECTION")]
    return {"direction": direction, "progress": job.log.step, **_given(job, "ALPHA")}


def start_search(job: Job, study: Study, title: str, kernels: bool = True) -> int:
    """Say what will make a search slow or inexact. Returns the number of threads."""
    job.log.phase(title, 92)
    if job.arguments.is_set("MAX_RADIUS"):
        study.frame.warn_of_scale(study.centres, job.log)
    if kernels and (problem := Run(1, lambda *_: job.log.step()).call(jit.numba_problem)):
        job.log.warn(dependencies.advice(["numba"], problem))
    return int(job.arguments.number("THREADS"))


def scan(
    job: Job,
    study: Study,
    model: Model,
    windows: Family,
    figures: tuple[str, ...],
    inference: Inference | None = None,
    periods: core.Periods | None = None,
) -> Findings:
    inference = inference or monte_carlo(job)
    asked = undefined.keywords(job.arguments)
    add_satscan_folder(job, study, model, windows, inference, periods=periods, **test(job), **asked)
    threads = start_search(job, study, "Scanning")
    result = core.scan(
        study.areas,
        model,
        windows,
        inference,
        threads=threads,
        periods=periods,
        **test(job),
        **asked,
    )
    found = findings_of(job, study, result, figures, (model, windows, inference))
    return replace(found, reporting=asked["reporting"], redraws=asked["border"], periods=periods)


def scan_counts(job: Job, elliptic: bool) -> Findings:
    """Circles or ellipses, over one outcome or several."""
    study, model = counting.model(job)
    fields, names = COUNT_FIELDS, job.arguments.fields("OUTCOMES")
    if names:
        fields, names = effects.describe_outcomes(names, job.log)
    extent = ELLIPSE_FIELDS if elliptic else CIRCLE_FIELDS
    found = scan(job, study, model, nested(job, elliptic), fields + extent)
    return replace(found, categories=names)


def findings_of(
    job: Job,
    study: Study,
    result: core.Result,
    figures: tuple[str, ...],
    parts: tuple[Any, Any, Any],
    alpha: float | None = None,
) -> Findings:
    given = job.arguments
    names = [
        *given.fields("OUTCOMES"),
        *filter(None, map(given.text, ("CASES", "VALUE", "CASE_VALUE"))),
    ]
    table = given.table("CASE_TABLE") if given.is_set("CASE_TABLE") else study.rows.layer
    subject = ", ".join(names) or table.name
    return Findings(study, result, subject, alpha or given.number("ALPHA"), figures, *parts)
