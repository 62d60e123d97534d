"""How much the counts vary, against the limits of chance and of the fitted extra variation."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.variation.cell_counts import RARE, CellCounts
from ....core.variation.checks import MOST_CELLS, inside_of
from ...findings import Findings
from ...text import certainty, variation_words
from ..funnel import funnel_chart

KINDS = ("", "high", "low")


def content(findings: Findings) -> dict[str, Any] | None:
    spread = findings.result.extra_variation
    if spread is None:
        return None
    cells = CellCounts(findings.model)
    areas = cells.sample(MOST_CELLS)
    cases, expected = cells.tables(areas)
    kinds = np.zeros(cases.shape, int)
    for cluster in reversed(findings.result.clusters):
        if certainty.beyond_chance(findings, cluster.p_value):
            inside = inside_of(np.array(cluster.areas), cluster.period, areas)
            kinds[inside] = KINDS.index(cluster.direction)
    used = expected > 0
    if not used.any():
        return None
    dispersions = [0.0, spread**2] if spread else [0.0]
    return {
        "chart": funnel_chart(cases[used], expected[used], kinds[used], dispersions),
        "kinds": KINDS,
        "finding": variation_words.finding(findings),
        "step": findings.model.steps.unit if cells.dated else "",
        "length": findings.model.steps.length if cells.dated else 1,
        "sampled": areas.step > 1,
        "sparse": bool(np.median(expected[used]) < RARE),
    }


def caveats(findings: Findings) -> list[str]:
    if findings.analysis.variation != "extra":
        return []
    lasting = ", or that lasts over many steps" * findings.analysis.in_time
    return [
        "The p-values allow for rates that differ at random from place to place. They do not allow "
        f"for variation that is smooth over the map{lasting}, which can still make a cluster."
    ]
