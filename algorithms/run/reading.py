"""From a run's layers and fields to its study, its model and its links."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import core
from ...core.errors import require
from ...layers.counts import naming, read_counts
from ...layers.geometry.frame import Frame
from ...layers.neighbours.find import describe_links, links_from_geometry
from ...layers.neighbours.links import read_links
from ...layers.study import Missing, Rows, Study, make_study
from ...layers.values import Observations, read_values
from .job import Job


def rows(job: Job) -> Rows:
    require("INPUT" in job.arguments.layers, "Choose the layer of areas (INPUT).")
    job.log.phase("Reading the layer", 8)
    layer = job.arguments.layers["INPUT"]
    frame = Frame(layer.crs, job.arguments.context.transformContext())
    return Rows(layer, job.arguments.text("ID_FIELD"), frame, job.log)


def _centre_fields(job: Job) -> tuple[str, str]:
    return job.arguments.text("X_FIELD"), job.arguments.text("Y_FIELD")


def _missing(job: Job) -> Missing:
    return Missing(job.arguments.choice("MISSING"))


def study(job: Job) -> Study:
    return make_study(rows(job), _centre_fields(job))


def count_fields(job: Job) -> dict[str, str]:
    """The chosen fields, by the core's names for what they hold."""
    names = ("cases", "population", "expected")
    fields = {name: field for name in names if (field := job.arguments.text(name.upper()))}
    require(
        ("population" in fields) != ("expected" in fields),
        "Choose exactly one of the Population and Expected cases fields (POPULATION or EXPECTED).",
    )
    return fields


def counts(job: Job) -> tuple[Study, dict[str, np.ndarray]]:
    fields = count_fields(job)
    return read_counts(rows(job), fields, _centre_fields(job), _missing(job))


def count_model(job: Job) -> tuple[Study, Any]:
    fields = count_fields(job)
    bernoulli = job.arguments.has("MODEL") and job.arguments.choice("MODEL") == 1
    require(
        not (bernoulli and "expected" in fields),
        "The Bernoulli model needs a population, not expected cases. Choose a Population "
        "field, or the Poisson model.",
    )
    study, numbers = counts(job)
    with naming(study, fields):
        return study, (core.Bernoulli if bernoulli else core.Poisson)(**numbers)


def observations(job: Job, categories: list[str] | None = None) -> tuple[Study, Observations]:
    fields = job.arguments.text("VALUE"), job.arguments.text("COUNT")
    return read_values(rows(job), fields, _centre_fields(job), _missing(job), categories)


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
