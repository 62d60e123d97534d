"""The answer, with which the report opens."""

from __future__ import annotations

from typing import Any

from ...findings import Findings
from ...text import effects, wording


def content(findings: Findings) -> dict[str, Any]:
    first = findings.records[:1]
    return {
        "headline": wording.headline(findings),
        "best": [effects.in_brief(findings, record) for record in first],
    }


def caveats(findings: Findings) -> list[str]:
    return [
        "Where no cluster was found, there may still be one that these data are too few to show."
    ]
