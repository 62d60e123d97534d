"""The warning that SaTScan may report other clusters, because it parts equal distances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

from ...core import Areas, Cluster, Result
from ...core.analysis import Analysis
from ...core.catalogue import NESTED
from ...core.procedures.equal_distances import first_changed
from ...core.procedures.shortlist import MOST_UNTESTED
from ...results.findings import Findings
from .job import Job

_RADII = ("max_radius", "max_semi_minor", "reported_radius", "reported_semi_minor")
_SLACK = 1 + 1e-4
"""Keeps an area that lies just at the largest radius inside it when it is nudged."""


def warn_of_ties(job: Job, found: Findings, scan: Callable[[Analysis, Areas], Result]) -> None:
    analysis, count = found.analysis, len(found.result.clusters)
    if analysis.window not in NESTED:
        return
    # Iterative and Gini clusters need replicates, so the ranked ones stand in for them.
    plain = replace(analysis, replicates=0, secondary="centres", border=0, joint_test=False)
    plain = replace(plain, alpha=1 if count > MOST_UNTESTED else 0.5)
    radii = {name: own * _SLACK for name in _RADII if (own := getattr(analysis, name))}

    def rescan(areas: Areas) -> Sequence[Cluster]:
        return scan(replace(plain, **radii), areas).clusters[:count]

    ranked = analysis.secondary == "centres"
    if rank := first_changed(found.study.areas, found.result.clusters, rescan, ranked):
        which = f"cluster {rank}" if ranked else "the clusters"
        job.log.warn(
            f"Equal distances changed {which}. Some locations are equally far from a centre, as "
            "happens with rounded coordinates. They enter a window together here, and one at a "
            "time in SaTScan, which can therefore report other members and another log likelihood "
            "ratio. Coordinates with more decimals would settle it."
        )
