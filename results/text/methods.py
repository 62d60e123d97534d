"""The methods paragraph, which states every setting of an analysis, and its sources."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...core import assemble
from ...core.analysis import Analysis
from ...core.catalogue import MODELS, NESTED, TWO_STAGE, WINDOWS
from ...core.errors import counted
from ...core.support import misfits
from ...core.time.steps import step_name
from ...layers.study import Study
from ..findings import Findings
from . import naming, times, variation_words
from .method_sentences import APART, SENTENCES
from .sources import SOURCES

ALWAYS_STATED = ("MAX_SHARE", "MIN_CASES", "PENALTY", "CELL_ALPHA", "BETA", "ALPHA")
"""These are stated at their defaults too. The defaults of other numbers mean no limit, or off."""


def paragraph(findings: Findings) -> str:
    study = getattr(findings.study, "scanned", findings.study)
    text = describe(findings.analysis, study, findings.model, findings.result.fitted)
    reading = findings.as_read.method if findings.as_read else ""
    return " ".join(filter(None, [text, reading, *variation_words.methods(findings)]))


def describe(analysis: Analysis, study: Study, model: Any, fitted: bool) -> str:
    """`fitted` says whether the p-values were read off a Gumbel curve."""
    words = {name.lower(): _in_words(value) for name, value in analysis.settings().items()}
    words.update(_of_adjustments_and_limits(analysis, model))
    words.update({name: _in_words(value) for name, value in analysis.data.items()})
    words.update(model=model, unit=study.frame.unit, size=_size(analysis))
    cost = analysis.data.get("NETWORK_COST")
    words["of_radius"] = f'units of "{cost}"' if cost else study.frame.unit
    words["apart"] = naming.for_study(study, _apart(analysis))
    words["served"] = "One set of null replicates served all trials."
    if analysis.variation == "extra":
        words["served"] = "Each had its own φ, and those with nearly the same shared replicates."
    words["step"] = step_name(model.steps) if analysis.in_time else ""
    stated = _stated(analysis, study, fitted)
    sentences = [
        WINDOWS[analysis.window].method,
        *(_periods(analysis, model.steps) if analysis.in_time else ()),
        MODELS[analysis.model].method,
        *(text for key, text in SENTENCES.items() if key in stated),
    ]
    return naming.for_study(study, " ".join(sentences)).format(**words)


def _apart(analysis: Analysis) -> str:
    if analysis.overlap == "any":
        return "may overlap a more likely cluster in any way"
    if analysis.overlap in APART:
        return APART[analysis.overlap] + " of the same time" * analysis.in_time
    if analysis.in_time:
        return "are apart from each more likely cluster in space or in time"
    return "share no area with a more likely cluster"


def sources(text: str) -> list[str]:
    return [source for cited, source in SOURCES.items() if cited in text]


def _size(analysis: Analysis) -> str:
    """What the limit on a window's share is a share of."""
    if MODELS[analysis.model].data != "counts":
        return "the observations"
    if analysis.model == "permutation":
        return "the cases"
    adjusted = analysis.strata or analysis.covariates or analysis.outcomes or analysis.series
    scaled = analysis.area_rates or analysis.known_risks or "EXPECTED" in analysis.data
    return "the expected cases" if adjusted or scaled else "the population"


def _in_words(value: Any) -> Any:
    if not isinstance(value, Sequence) or isinstance(value, str):
        return value
    *others, last = [*map(str, value)] or [""]
    return " and ".join(filter(None, [", ".join(others), last]))


def _of_adjustments_and_limits(analysis: Analysis, model: Any) -> dict[str, str]:
    parts = model.models.values() if analysis.series else [model]
    fitted = parts if analysis.trend == "loglinear" else ()
    shapes = [
        f"an axis ratio of {s:.10g} at {counted(n, 'angle')}" for s, n in analysis.ellipses or ()
    ]
    by_ratio = analysis.model == "permutation"
    return {
        "annual_change": _in_words([f"{one.annual_change:+.2f}%" for one in fitted]),
        "ellipses": _in_words(shapes),
        "risk": "a ratio of observed to expected cases" if by_ratio else "a relative risk",
        "and_low": ", and a low one at most its inverse" * (analysis.max_risk is None),
    }


def _stated(analysis: Analysis, study: Study, fitted: bool) -> set[str]:
    """The keys of the sentences that apply."""
    unfit, changed, stated = (
        misfits(analysis),
        analysis.changed_from(Analysis()),
        set(analysis.data),
    )
    for name, value in analysis.settings().items():
        if name in changed or (name in ALWAYS_STATED and name not in unfit):
            stated.add(name)
        if name not in unfit:
            stated.add(f"{name}={value}")
    if analysis.window == "flexible":
        stated.discard("MAX_AREAS")  # The windows' own sentence has it.
    if analysis.adjusting:
        stated -= {"OUTCOMES", "SERIES"}
    if analysis.max_risk == 1:
        stated.discard("MAX_RISK")
    if "REPLICATES" in unfit:
        stated.discard("P_METHOD=rank")
    if analysis.p_method == "gumbel" and not fitted:
        stated ^= {"P_METHOD=gumbel", "P_METHOD=rank", "UNFITTED"}
    if analysis.p_method == "automatic" and not analysis.ranks_only:
        stated |= {"TAIL"} if fitted or analysis.task == "replay" else set()
    if not analysis.replicates:
        stated.discard("ALPHA")
    if "CONTIGUITY" not in unfit and study.is_points:
        stated = {key for key in stated if not key.startswith("CONTIGUITY")} | {"DELAUNAY"}
    if {"NETWORK", "DELAUNAY"} <= stated:
        stated ^= {"DELAUNAY", "ALONG"}
    if {"NETWORK", "TOLERANCE"} <= stated:
        stated.add("NETWORK_TOLERANCE")
        if "CONTIGUITY" in unfit or study.is_points:
            stated.discard("TOLERANCE")
    if "SECONDARY=centres" in stated and analysis.window not in NESTED:
        stated ^= {"SECONDARY=centres", "SECONDARY=remaining"}
    if analysis.task == "power" or analysis.window in TWO_STAGE:
        stated -= {"SECONDARY=centres", "SECONDARY=remaining"}
    return stated - {"ALPHA"} if analysis.task == "replay" else stated


def _periods(analysis: Analysis, steps: Any) -> Iterator[str]:
    names = step_name(steps, 2)
    period = times.period(steps.start.item(), steps.end.item())
    if analysis.task == "replay":
        yield f"The study period of the last run was {period}, in {len(steps):,} {names}."
    else:
        yield f"The study period was {period}, in {len(steps):,} {names}."
    if analysis.baseline:
        yield f"It was a baseline of {analysis.baseline:,} {names} up to its last day."
    durations = assemble.periods_of(analysis).durations(len(steps))
    runs = f"Each window was tried over every run of {durations.least} to {durations.most} {names}"
    if analysis.prospective:
        yield f"{runs} that reaches the last (Kulldorff 2001)."
    else:
        yield f"{runs} (Kulldorff and others 1998)."
