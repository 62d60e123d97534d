"""SATSCAN_FOLDER: the scan that is about to run, as SaTScan's files."""

from __future__ import annotations

from typing import Any

from ...layers.study import Study
from ..run.job import Job

FOLDER = "SATSCAN_FOLDER"


def add_satscan_folder(job: Job, study: Study, *parts: Any, **keywords: Any) -> None:
    """`parts` and `keywords` are what `core.scan` gets, but for the areas."""
    if not job.outputs.wants(FOLDER):
        return
    from ...layers.satscan.export.folder import satscan_files
    from ...layers.satscan.export.scanned import Scanned

    given = job.arguments
    keywords = {
        "trend": given.choice("TREND") if given.has("TREND") else 0,
        "weekdays": given.switch("WEEKDAYS"),
        **{name: value for name, value in keywords.items() if name in Scanned._fields},
    }
    scanned = Scanned(study.ids, study.areas, *parts, **keywords)
    job.outputs.add_folder(FOLDER, satscan_files(scanned, job.log))
