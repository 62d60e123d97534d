"""From a run's settings to its links."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...core.ranking.network import Network
from ...core.run import Run
from ...layers.neighbours.find import describe_links, links_from_geometry
from ...layers.neighbours.links import read_links
from ...layers.study import Study
from ..run.job import Job


def found(job: Job, study: Study, until: float = 16, ranking: Any = None) -> np.ndarray:
    job.log.phase("Finding neighbours", until)
    if job.arguments.is_set("NEIGHBOURS"):
        return read_links(study, job.arguments.table("NEIGHBOURS"))
    if isinstance(ranking, Network) and study.is_points:
        job.log.note("The layer holds points, so neighbours are those next along the network.")
        run = Run(1, job.log.step)
        return run.call(partial(ranking.placing(study.areas, run).links, study.areas))
    return links_from_geometry(study, job.analysis.contiguity == "rook", job.analysis.tolerance)


def described(job: Job, study: Study, ranking: Any = None) -> np.ndarray:
    links = found(job, study, ranking=ranking)
    describe_links(study, links)
    return links
