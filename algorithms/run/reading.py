"""From a run's layers and fields to its study, its model and its links."""

from __future__ import annotations

import numpy as np

from ...layers.neighbours.find import describe_links, links_from_geometry
from ...layers.neighbours.links import read_links
from ...layers.study import Study
from ...layers.values import Observations, read_values
from . import counting, region
from .job import Job
from .region import centre_fields, missing, rows


def counts(job: Job) -> tuple[Study, dict[str, np.ndarray]]:
    return counting.counts(job)[:2]


def count_fields(job: Job) -> dict[str, str]:
    return {name: job.arguments.text(name.upper()) for name in ("cases", "population")}


study = region.study
count_model = counting.model


def observations(job: Job, categories: list[str] | None = None) -> tuple[Study, Observations]:
    fields = job.arguments.text("VALUE"), job.arguments.text("COUNT")
    return read_values(rows(job), fields, centre_fields(job), missing(job), categories)


def found_links(job: Job, study: Study, until: float = 16) -> np.ndarray:
    job.log.phase("Finding neighbours", until)
    if job.arguments.is_set("NEIGHBOURS"):
        return read_links(study, job.arguments.table("NEIGHBOURS"))
    rook = job.arguments.choice("CONTIGUITY") == 1
    return links_from_geometry(study, rook, job.arguments.number("TOLERANCE"))


def links(job: Job, study: Study) -> np.ndarray:
    found = found_links(job, study)
    describe_links(study, found)
    return found
