"""How sure the borders are, the joint test, and which clusters are reported."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import palette
from ...findings import Findings
from ...map.outlines import united
from ...text import certainty

OUTLINED = 20


def content(findings: Findings) -> dict[str, Any]:
    grades, edges = [], []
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
        edges = [united(findings.study, one.areas) for one in findings.result.clusters[:OUTLINED]]
    return {
        "reporting": certainty.reporting_sentence(findings),
        "joint": certainty.joint_sentence(findings),
        "border": certainty.border_sentence(findings),
        "grades": grades,
        "edges": edges,
        "gini": findings.result.gini,
    }
