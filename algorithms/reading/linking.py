"""From a run's settings to its links."""

from __future__ import annotations

import numpy as np

from ...layers.neighbours.find import describe_links, links_from_geometry
from ...layers.neighbours.links import read_links
from ...layers.study import Study
from ..run.job import Job


def found(job: Job, study: Study, until: float = 16) -> np.ndarray:
    job.log.phase("Finding neighbours", until)
    if job.arguments.is_set("NEIGHBOURS"):
        return read_links(study, job.arguments.table("NEIGHBOURS"))
    return links_from_geometry(study, job.analysis.contiguity == "rook", job.analysis.tolerance)


def described(job: Job, study: Study) -> np.ndarray:
    links = found(job, study)
    describe_links(study, links)
    return links
