"""Each site's own answer, which a scan does not report if it is weak or overlaps a better one."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Cluster, assemble
from ...core.errors import counted
from ...core.inference.significance import reaching
from ...core.ranking.by_rows import OneCentre
from ...core.ranking.interface import Ranking
from ...core.run import Run
from ...layers.places.geography import SiteAnswer, same_window
from ...results.findings import Findings
from .job import Job

MOST_ANSWERED = 500
"""With more sites, as on a grid, only those of the reported clusters get an answer."""


def site_answers(job: Job, findings: Findings) -> list[SiteAnswer]:
    """The strongest first. Each p-value is against the replicates of all the sites together."""
    geography, areas, log = findings.geography, findings.study.areas, job.log
    sites, reported = range(len(geography.site_names)), findings.result.clusters
    if not sites or geography.ranking is None:
        return []
    log.phase("Answering for each site", 95)
    chosen = list(sites)
    if len(sites) > MOST_ANSWERED:
        around = (int(one.figures["site"]) for one in reported if "site" in one.figures)
        chosen = list(dict.fromkeys(around))[:MOST_ANSWERED]
        log.note(
            f"There are more than {MOST_ANSWERED} sites, so only the "
            f"{counted(len(chosen), 'site')} with a reported cluster will be described."
        )
    ranker = geography.ranking.ranker(areas, np.arange(len(areas)), Run(1, log.step))
    answers = []
    for site in log.each(chosen, len(chosen), every=1):
        best = _best_of(job, findings, OneCentre(geography.ranking, site))
        nearest = float(ranker.rank(np.array([site]), 1)[1][0, 0])
        answers.append(SiteAnswer(site, best, nearest, ranker))
    return sorted(answers, key=lambda one: -one.best.statistic if one.best else 0.0)


def _best_of(job: Job, findings: Findings, ranking: Ranking) -> Cluster | None:
    """The most likely window under a ranking with one centre."""
    analysis, result = findings.analysis, findings.result
    # This scan is only to find the window, and draws no replicates.
    plain: dict[str, Any] = {"secondary": "centres", "overlap": "none", "whole_map": False}
    plain.update(replicates=0, p_method="rank", border=0, joint_test=False)
    data = findings.study.areas, findings.model, ()
    own = assemble.scan_of(replace(analysis, **plain), *data, 1, lambda *_: job.log.step(), ranking)
    if not own.clusters:
        return None
    best = own.clusters[0]
    for one in result.clusters:
        if same_window(one, best):
            return one
    p_value = math.nan
    if result.stopped:
        p_value = float(reaching(best.statistic, result.replicates).mean())
    elif len(result.replicates):
        p_value = assemble.inference_of(analysis).against(result.replicates).p_value(best.statistic)
    return replace(best, p_value=float(p_value), significant=bool(p_value <= analysis.alpha))
