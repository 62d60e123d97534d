"""The map of the clusters, with its legend."""

from __future__ import annotations

from typing import Any

from ... import palette
from ...findings import Findings
from ...map.outlines import united
from ...map.reaches import window_shape
from ...text import wording
from ..network_marks import NetworkMarks

LISTED = 10
"""How many clusters the legend names, and how many windows a map of points shows."""
NUMBERED = 100
"""How many clusters get a number and an outline."""


def content(findings: Findings) -> dict[str, Any]:
    study, clusters, legend = findings.study, findings.result.clusters, wording.legend(findings)
    edges, along = [], findings.geography.mesh is not None
    reaches = [window_shape(findings, cluster) for cluster in clusters[: LISTED * along]]
    if not study.is_points:
        edges = [united(study, cluster.areas) for cluster in clusters[:NUMBERED]]
    elif "centre" in findings.cluster_fields and not along:
        edges = [window_shape(findings, cluster) for cluster in clusters[:LISTED]]
    outlined = not study.is_points and any(entry.overlap for entry in legend)
    return {
        "listed": LISTED,
        "numbered": [
            cluster.areas if entry.is_numbered and (study.is_points or _in_sight(entry)) else ()
            for cluster, entry in zip(clusters[:NUMBERED], legend)
        ],
        "edges": edges,
        "reaches": reaches,
        "marks": NetworkMarks(findings),
        "key": wording.map_key(sum(entry.significant for entry in legend), outlined),
        "own_points": findings.own_points,
    }


def _in_sight(entry: wording.Entry) -> bool:
    """The outline of a weak cluster may lie under a stronger one."""
    return not entry.overlap or entry.rank <= palette.NAMED
