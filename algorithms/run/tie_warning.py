"""The warning that SaTScan may report other clusters, because it parts equal distances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ...core import Areas, Cluster, Result
from ...core.analysis import Analysis
from ...core.catalogue import NESTED
from ...core.procedures.equal_distances import first_changed
from ...core.procedures.shortlist import MOST_UNTESTED
from ...core.ranking.by_rows import Listed
from ...core.ranking.interface import Ranking
from ...core.ranking.network import Network
from ...core.ranking.ways import Linked
from ...core.run import Run
from ...results.findings import Findings
from .job import Job

_RADII = ("max_radius", "max_semi_minor", "reported_radius", "reported_semi_minor")
_SLACK = 1 + 1e-4
"""Keeps an area that lies just at the largest radius inside it when it is nudged."""
_CENTRES_TRIED = 20
EQUAL_WAYS = (
    "Some locations are equally far from a centre along the network. They enter a window "
    "together here, and one at a time in SaTScan, so its clusters can differ at the edge."
)


def warn_of_ties(job: Job, found: Findings, scan: Callable[[Analysis, Areas], Result]) -> None:
    analysis, count = found.analysis, len(found.result.clusters)
    ranking = found.geography.ranking
    if analysis.window not in NESTED or isinstance(ranking, Listed):
        return
    if isinstance(ranking, (Network, Linked)):
        if _has_equal_ways(job, found, ranking):
            job.log.warn(EQUAL_WAYS)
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


def _has_equal_ways(job: Job, found: Findings, ranking: Ranking) -> bool:
    """Nudging the areas would not part these distances, so it looks for them in the clusters."""
    areas, run = found.study.areas, Run(1, lambda *_: job.log.step())
    ranker = ranking.ranker(areas, np.arange(len(areas)), run)
    for one in found.result.clusters[:MOST_UNTESTED]:
        centres = np.array([one.centre, *one.areas[:_CENTRES_TRIED]])
        ways = ranker.rank(centres, min(len(one.areas) + 2, len(areas)))[1]
        inner, outer = ways[:, :-1], ways[:, 1:]
        if (np.isfinite(outer) & (inner > 0) & (outer <= ranker.widened(inner))).any():
            return True
    return False
