"""From a run's layer of areas to its study region."""

from __future__ import annotations

from pathlib import Path

from ...core.errors import require
from ...layers.geometry.frame import Frame
from ...layers.point_table import as_points
from ...layers.rows import Rows
from ...layers.snapshot import Snapshot
from ...layers.study import Missing, Study, make_study
from ..run.job import Job
from . import doubts


def rows(job: Job) -> Rows:
    given = job.arguments
    require(given.is_set("INPUT"), 'Choose a layer for "Areas" (INPUT).')
    job.log.phase("Reading the layer", 8)
    doubts.check_fields(job)
    layer, id_field = given.table("INPUT"), given.text("ID_FIELD")
    if isinstance(layer, Path) or layer.is_table:
        # The rows that an expression has chosen are known by QGIS's ids for them.
        layer = layer.as_features() if given.matches and isinstance(layer, Snapshot) else layer
        fields = given.text("X_FIELD"), given.text("Y_FIELD")
        layer = as_points(layer, fields, given.crs("COORDINATES_CRS"), id_field, job.log)
        job.outputs.crs = layer.crs
    elif "COORDINATES_CRS" in job.analysis.data:
        job.log.warn(
            '"CRS of the coordinates" (COORDINATES_CRS) was not used. It is for a table, and '
            f'"{layer.name}" has shapes, with a CRS of their own.'
        )
    found = Rows(layer, id_field, Frame(layer.crs, given.context.transformContext()), job.log)
    if layer.is_points and not id_field and _rows_are_periods(job):
        found.unite_points()
    if name_field := given.text("NAME_FIELD"):
        found.read_names(name_field, layer.is_points and _rows_are_cases(job))
    return found


def _is_the_dated_table(job: Job) -> bool:
    given = job.arguments
    own = not given.is_set("CASE_TABLE") or given.are_same_table("CASE_TABLE", "INPUT")
    return job.analysis.in_time and own


def _rows_are_cases(job: Job) -> bool:
    return _is_the_dated_table(job) and job.analysis.model != "poisson"


def _rows_are_periods(job: Job) -> bool:
    """Running totals and corrections can be read only where a place's counts are one series."""
    chosen = {"CASE_COUNT", "CASE_DATE", "CASE_VALUE"} & set(job.analysis.data)
    return chosen == {"CASE_COUNT", "CASE_DATE"} and _is_the_dated_table(job)


def centre_fields(job: Job) -> tuple[str, str]:
    """The fields that replace the shapes' centroids. Those of a table have made its points."""
    given = job.arguments
    if "INPUT" not in given.layers or given.layers["INPUT"].is_table:
        return "", ""
    return given.text("X_FIELD"), given.text("Y_FIELD")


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
