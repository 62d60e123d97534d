"""What the log and the report say of how sure the clusters are."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.errors import counted
from ...core.procedures.border import clusters_sought
from .. import palette
from ..findings import Findings
from . import figures
from .figures import probability


def _level(findings: Findings) -> float:
    return figures.stated_level(findings.analysis.alpha) or figures.USUAL_LEVEL


def beyond_chance(findings: Findings, p: float) -> bool:
    """A lax significance level does not make a weak cluster evidence."""
    return p <= min(_level(findings), 0.1)


def border_sentence(findings: Findings) -> str:
    if not findings.analysis.border:
        return ""
    count = clusters_sought(findings.result.clusters, findings.analysis.alpha)
    best = "the most likely cluster" if count == 1 else f"one of the {count} most likely clusters"
    times = counted(findings.analysis.border, "time")
    return (
        f"Border uncertainty (border_f) is how often an area fell in {best} when the cases were "
        f"redrawn {times} from those observed: the higher, the surer "
        "its place."
    )


def joint_sentence(findings: Findings) -> str:
    if findings.result.joint is None:
        return ""
    count, p = findings.result.joint
    if not count:
        return "The joint test has no cluster to test."
    first = "the most likely cluster alone" if count == 1 else f"the {count} most likely clusters"
    if not beyond_chance(findings, p):
        return (
            f"The joint test supports no cluster: its best choice, {first}, could be chance "
            f"(p = {probability(p)})."
        )
    verdict = f"The joint test supports {counted(count, 'cluster')}: {first}"
    if count == 1:
        return f"{verdict} describes the map best (p = {probability(p)})."
    text = (
        f"{verdict} describe the map best (p = {probability(p)}). That p-value is for them "
        "together, and does not show that each is real."
    )
    if count > len(findings.result.clusters):
        text += " Some are not significant alone: a significance level (ALPHA) of 1 lists them."
    return text


def reporting_sentence(findings: Findings) -> str:
    if findings.analysis.secondary == "iterative":
        return (
            "Each cluster after the first was found and tested with the earlier ones taken off "
            "the map. Its expected cases, relative risk, LLR and p-value refer to what was left."
        )
    if chosen := [row for row in findings.result.gini if row.chosen]:
        return (
            f"Clusters of up to {chosen[0].limit:g}% of the study are reported, as they have the "
            f"highest Gini coefficient ({chosen[0].coefficient:.4f}): they part the map most "
            "sharply by risk. A larger cluster may have a higher LLR."
        )
    if findings.result.gini:
        return "No cluster has p below 0.05 within a reporting limit, so Gini had none to choose."
    return ""


def sentences(findings: Findings) -> list[str]:
    said = reporting_sentence(findings), joint_sentence(findings), border_sentence(findings)
    return [sentence for sentence in said if sentence]


def conclusions(findings: Findings, place: int) -> tuple[str, str]:
    """What a reader may conclude from one cluster, and what not."""
    cluster, record = findings.result.clusters[place], findings.records[place]
    if not beyond_chance(findings, cluster.p_value):
        return (
            "that these data do not set this place apart from chance.",
            "that it is a cluster, nor that it is like the rest: the data may be too few to tell.",
        )
    counts = "rel_risk" in record
    what = "the values differ from those elsewhere"
    if counts:
        what = f"the risk is {'higher' if cluster.direction == 'high' else 'lower'} than expected"
    may = f"that {what} somewhere in or near this place, by more than chance readily explains."
    size = (
        "that the true relative risk is the one found"
        if counts
        else "that the true difference is as large"
    )
    may_not = (
        f"that everyone inside is affected and nobody outside, nor {size}. The "
        "search chose the most extreme place, which overstates the effect, and a usual confidence "
        "interval would be wrong for the same reason."
    )
    if findings.analysis.border:
        shares = findings.result.area_figures["border_f"][list(cluster.areas)]
        span = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
        subject = "Each of its areas" if len(shares) > 1 else "It"
        may += f" {subject} fell in a cluster in {span} of the redraws."
    return may, may_not


def for_report(findings: Findings) -> dict[str, Any]:
    """What `templates/certainty.html` shows."""
    grades = []
    if findings.analysis.border:
        shares = findings.result.area_figures["border_f"]
        grades = [
            (
                colour,
                palette.share_label(least, below),
                np.flatnonzero((shares >= least) & (shares < below)),
            )
            for least, below, colour in palette.BORDER_CLASSES
        ]
    return {
        "reporting": reporting_sentence(findings),
        "joint": joint_sentence(findings),
        "border": border_sentence(findings),
        "grades": grades,
        "gini": findings.result.gini,
    }
