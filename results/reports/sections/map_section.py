"""The map of the clusters, with its legend."""

from __future__ import annotations

from typing import Any

from ...findings import Findings
from ...map.outlines import window_outline

LISTED = 10
"""How many clusters the legend names, and how many windows a map of points shows."""


def content(findings: Findings) -> dict[str, Any]:
    study, windows = findings.study, {}
    if study.is_points and "centre" in findings.cluster_fields:
        first = enumerate(findings.result.clusters[:LISTED], 1)
        windows = {rank: window_outline(study, cluster) for rank, cluster in first}
    return {"listed": LISTED, "windows": windows, "own_points": findings.own_points}
