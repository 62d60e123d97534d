"""The answer for each site of a focused test, in words."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ...core import Cluster
from ...core.catalogue import VALUE_MODELS
from ...core.models.model import HIGH
from ...layers.places.coverage import length_in_words
from ...layers.places.geography import SiteAnswer, same_window
from ..findings import Findings
from . import certainty, effects, naming
from .figures import probability, shown

CHOSEN_BEFORE = (
    "The sites must be chosen before looking at the cases. If a site was picked because the cases "
    "seemed many there, its p-value is too small: scan the whole map instead."
)
LOGGED = 10
INNER_SHARE = 0.25
"""The share of a window's population, nearest to its site, that counts as close to the site."""
NEAREST_SHARE = 0.75
"""A window whose nearest area lies beyond this share of its reach has nothing close to the site."""
UNLIKELY = 0.05
"""The chance below which the count close to a site is said to differ from its window's."""


def distance(findings: Findings, value: float) -> str:
    study = getattr(findings.study, "scanned", findings.study)
    return length_in_words(value, findings.geography.unit(study.frame.unit))


def sentences(findings: Findings, limit: int | None = None) -> list[tuple[str, str, str]]:
    """For each site its name, the answer in a few words, and the evidence."""
    answers = findings.geography.answers[:limit]
    bests = tuple(one.best for one in answers if one.best)
    own = replace(findings, result=replace(findings.result, clusters=bests))
    records, names = iter(own.records), findings.geography.site_names
    return [
        (names[one.site], *_found(findings, own, one, one.best, next(records)))
        if one.best
        else (names[one.site], *_nothing(findings, one))
        for one in answers
    ]


def log_lines(findings: Findings) -> list[str]:
    lines = [f"{name}: {answer} {why}" for name, answer, why in sentences(findings, LOGGED)]
    if (more := len(findings.geography.answers) - LOGGED) > 0:
        lines.append(f"The other {more:,} sites are in the report.")
    return [*lines, CHOSEN_BEFORE] if findings.geography.site_names else []


def _sought(findings: Findings, direction: str) -> str:
    if direction in ("both", "mixed") or not findings.model.directed:
        return "difference"
    if findings.analysis.model == "exponential":
        return "shortened survival" if direction == "high" else "lengthened survival"
    if findings.analysis.model in VALUE_MODELS:
        return f"cluster of {direction} values"
    return "excess" if direction == "high" else "deficit"


def _nothing(findings: Findings, answer: SiteAnswer) -> tuple[str, str]:
    radius, unit = findings.analysis.max_radius, naming.unit(findings.study)
    if math.isinf(answer.nearest):
        return "It could not be tested.", f"No way along the network leads from it to any {unit}."
    nearest = f"The nearest {unit} is {distance(findings, answer.nearest)} away."
    if radius is not None and answer.nearest > answer.ranker.widened(radius):
        within = f"No {unit} lies within the largest radius, {distance(findings, radius)}."
        return "It could not be tested.", f"{within} {nearest}"
    return (
        f"No {_sought(findings, findings.analysis.direction)} was found.",
        f"No window around it, within the limits that were set, stands out at all. {nearest}",
    )


def _found(
    findings: Findings, own: Findings, answer: SiteAnswer, best: Cluster, record: dict[str, Any]
) -> tuple[str, str]:
    """`own` has the sites' best windows as its clusters, and `record` is that of `best`."""
    what = _sought(findings, best.direction)
    if "radius" in record:
        along = " along the network" if findings.geography.mesh else ""
        reach = f"reaches {distance(findings, record['radius'])} from it{along}"
    else:
        axes = (distance(findings, record[name]) for name in ("semi_minor", "semi_major"))
        reach = f"is an ellipse that reaches {' to '.join(axes)} from it"
    evidence = f"The window that stands out most {reach}. {effects.observed(own, record)}"
    if math.isnan(best.p_value):
        return "It was not tested, since there were no replicates.", f"{evidence}."
    evidence += f" (p = {probability(best.p_value)})."
    if not certainty.beyond_chance(findings, best.p_value):
        sought = _sought(findings, findings.analysis.direction)
        return f"No significant {sought} was found.", f"{evidence} That could well be chance."
    qualified, more = _among_clusters(findings, best)
    if afar := _not_close(findings, answer, best):
        qualified, more = qualified or ", but not close to it", f"{more} {afar}".strip()
    return f"There is a significant {what}{qualified}.", f"{evidence} {more}".strip()


def _not_close(findings: Findings, answer: SiteAnswer, best: Cluster) -> str:
    """A sentence that shows the excess or deficit to lie away from the site, or "" if it does not.

    A wide window can be significant only through a cluster near its edge.
    """
    model, unit = findings.model, naming.unit(findings.study)
    (near,), (distances,) = answer.ranker.rank(np.array([answer.site]), len(model.sizes))
    inside = np.isin(near, best.areas)
    near, distances = near[inside], distances[inside]
    if len(near) > 2 and distances[0] > NEAREST_SHARE * distances[-1]:
        return f"But no {unit} lies closer to the site than {distance(findings, distances[0])}."
    if not (model.directed and "expected" in best.figures):
        return ""
    sizes = np.cumsum(model.sizes[near])
    reach = distances[sizes.searchsorted(sizes[-1] * INNER_SHARE)]
    inner = near[distances <= answer.ranker.widened(reach)]
    during = model.during(best.period) if best.period else model
    figures = during.figures(np.sort(inner), HIGH)
    cases, expected = figures["cases"], figures["expected"]
    # The inner part is said to stand apart only if the window's own rate would hardly give it.
    like_the_window = expected * best.figures["cases"] / best.figures["expected"]
    if best.direction == "high":
        apart = cases <= expected and special.pdtr(math.floor(cases), like_the_window) < UNLIKELY
    else:
        apart = cases >= expected and special.gammainc(cases, like_the_window) < UNLIKELY
    if not apart:
        return ""
    return (
        f"But within {distance(findings, reach)} of the site there are "
        f"{shown('cases', cases)} cases, where {expected:,.1f} were expected."
    )


def _among_clusters(findings: Findings, best: Cluster) -> tuple[str, str]:
    """Which reported cluster the window is or overlaps, for the answer and for the evidence."""
    site, members, (first, last) = best.figures["site"], set(best.areas), best.period or (0, 0)
    reported = list(enumerate(findings.result.clusters, 1))
    for rank, one in reported:
        if same_window(one, best):
            return "", f"This is cluster {rank}."
    for rank, one in reported:
        start, end = one.period or (0, 0)
        touches = start <= last + 1 and first <= end + 1 and members.intersection(one.areas)
        if touches and one.direction == best.direction and one.figures.get("site", site) != site:
            other = findings.geography.site_names[int(one.figures["site"])]
            return (
                f", but it may only reflect the one around {other}",
                f"It overlaps cluster {rank}, around {other}, and so is not listed as a cluster "
                "of its own.",
            )
    return "", ""
