"""The course of the whole map, and the clusters on the same time axis."""

from __future__ import annotations

from typing import Any

from ...findings import Findings
from ...text import times
from .. import time_charts

ROWS = 20


def content(findings: Findings) -> dict[str, Any] | None:
    if not findings.analysis.in_time:
        return None
    steps = findings.model.steps
    periods = [(one["start_date"], one["end_date"]) for one in findings.records[:ROWS]]
    whole = {name: findings.model.by_step()[name] for name in ("cases", "expected")}
    return {
        "period": times.period(steps.start.item(), steps.end.item()),
        "course": time_charts.course_chart(steps.first, steps.end, whole, None, time_charts.LOW),
        "overview": time_charts.overview_chart(steps.start, steps.end, periods),
    }
