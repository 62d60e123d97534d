"""The clusters beside the strongest finding of each replicate."""

from __future__ import annotations

from typing import Any

from ....core.catalogue import TWO_STAGE
from ...findings import Findings
from .. import drawing

MARKED = 10


def content(findings: Findings) -> dict[str, Any] | None:
    result = findings.result
    if not (len(result.replicates) and result.clusters):
        return None
    # A later cluster of an iterative scan has replicates of its own.
    marked = 1 if findings.analysis.secondary == "iterative" else MARKED
    observed = [cluster.statistic for cluster in result.clusters[:marked]]
    return {
        "chart": drawing.replicate_chart(result.replicates, observed),
        "replicates": len(result.replicates),
        "statistic": _statistic_name(findings),
    }


def _statistic_name(findings: Findings) -> str:
    if findings.analysis.window in TWO_STAGE:
        return "Number of connected flags"
    return "Statistic" if "statistic" in findings.figures else "Log likelihood ratio"
