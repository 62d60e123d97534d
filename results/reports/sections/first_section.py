"""The first clusters, each in full: its words, its charts and its areas."""

from __future__ import annotations

from typing import Any

from ...findings import Findings
from ...map import members
from ...text import certainty, effects, naming, wording
from .. import time_charts

IN_FULL = 3
LETTERS = 1000
"""A longer list of a cluster's areas is folded away."""


def content(findings: Findings) -> dict[str, Any] | None:
    places = range(min(len(findings.records), IN_FULL))
    described = [_description(findings, place) for place in places]
    return {"described": described, "letters": LETTERS} if described else None


def caveats(findings: Findings) -> list[str]:
    return certainty.limits(findings)


def _description(findings: Findings, place: int) -> dict[str, Any]:
    cluster, record = findings.result.clusters[place], findings.records[place]
    words: dict[str, Any] = {
        "place": record["place"],
        "meaning": wording.meaning(findings, record),
        "redraws": certainty.redraws_sentence(findings, place),
        "members": naming.listed(findings.members(place)),
    }
    if findings.analysis.in_time:
        steps, period = findings.model.steps, (record["start_date"], record["end_date"])
        course = members.course(findings, cluster)
        words["course"] = time_charts.course_chart(
            steps.first, steps.end, course, period, time_charts.LOW
        )
    return {**words, **effects.details(findings, place)}
