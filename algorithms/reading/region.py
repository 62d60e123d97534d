"""From a run's layer of areas to its study region."""

from __future__ import annotations

from ...core.errors import require
from ...layers.geometry.frame import Frame
from ...layers.rows import Rows
from ...layers.study import Missing, Study, make_study
from ..run.job import Job


def rows(job: Job) -> Rows:
    require("INPUT" in job.arguments.layers, "Choose the layer of areas (INPUT).")
    job.log.phase("Reading the layer", 8)
    layer = job.arguments.layers["INPUT"]
    frame = Frame(layer.crs, job.arguments.context.transformContext())
    return Rows(layer, job.arguments.text("ID_FIELD"), frame, job.log)


def centre_fields(job: Job) -> tuple[str, str]:
    return job.arguments.text("X_FIELD"), job.arguments.text("Y_FIELD")


def missing(job: Job) -> Missing:
    return Missing[job.analysis.missing.upper()]


def study(job: Job) -> Study:
    """For a run that has no missing values, or meets them later in its tables."""
    may_leave_out = missing(job) if job.arguments.has("MISSING") else None
    return make_study(rows(job), centre_fields(job), may_leave_out)


def subject(job: Job) -> str:
    """What was counted or measured, for the titles of the layers and of the report."""
    data = job.analysis.data
    field = next((data[name] for name in ("CASES", "VALUE", "CASE_VALUE") if name in data), "")
    table = "CASE_TABLE" if "CASE_TABLE" in data else "INPUT"
    return ", ".join(job.analysis.outcomes) or field or job.arguments.table(table).name
