"""SATSCAN_FOLDER: the scan that is about to run, as SaTScan's files."""

from __future__ import annotations

from ...results.findings import ScanData
from ..run.job import Job

FOLDER = "SATSCAN_FOLDER"


def add_satscan_folder(job: Job, data: ScanData) -> None:
    if job.outputs.wants(FOLDER):
        from ...layers.satscan.export.folder import satscan_files
        from ...layers.satscan.export.scanned import Scanned

        study, ranking = data.study, data.geography.ranking
        scanned = Scanned(job.analysis, study.ids, study.areas, data.model, ranking)
        job.outputs.add_folder(FOLDER, satscan_files(scanned, job.log))
