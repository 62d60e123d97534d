"""The scan of a run's data, under its analysis."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...core import Areas, Result, assemble, jit
from ...core.analysis import Analysis
from ...core.catalogue import TWO_STAGE, WINDOWS
from ...core.run import Progress, Run
from ...host import dependencies
from ...layers.places.geography import Geography
from ...layers.study import Study
from ...results.findings import Findings, ScanData
from ...results.text.effects import numbering
from ..reading import centring, linking
from ..writing.exported import add_satscan_folder
from .job import Job
from .site_scans import site_answers
from .tie_warning import warn_of_ties


def links_of(job: Job, study: Study, geography: Geography) -> np.ndarray:
    """The links between the areas, if the windows need them."""
    assemble.windows_of(job.analysis)  # A bad limit is refused before the slow part.
    if WINDOWS[job.analysis.window].linked:
        return linking.described(job, study, geography.ranking)
    return np.empty((0, 2), np.int64)


def placed(job: Job, data: ScanData) -> tuple[ScanData, np.ndarray]:
    """The data with their sites and their network, and the links between the areas."""
    if data.geography.ranking is None:  # A SaTScan analysis brings its own.
        data = data._replace(geography=centring.geography(job, data.study))
    return data, links_of(job, data.study, data.geography)


def start_search(job: Job, study: Study, title: str) -> int:
    """Say what will make a search slow or inexact. Returns the number of threads."""
    job.log.phase(title, 92)
    measured = job.analysis.max_radius is not None or "CENTRES" in job.analysis.data
    if measured and "NETWORK_COST" not in job.analysis.data:
        study.frame.warn_of_scale(study.centres, job.log)
    compiled = job.analysis.window not in TWO_STAGE
    if compiled and (problem := Run(1, lambda *_: job.log.step()).call(jit.numba_problem)):
        job.log.warn(dependencies.advice(["numba"], problem))
    return int(job.arguments.number("THREADS"))


def find(job: Job, data: ScanData, as_satscan: bool = False) -> Findings:
    """`as_satscan` says that the user expects SaTScan's answer, as with a folder for it."""
    if data.categories:
        job.log.note(numbering(job.analysis, data.categories))
    data, links = placed(job, data)
    ranking = data.geography.ranking
    add_satscan_folder(job, data)
    threads = start_search(job, data.study, "Scanning")

    def scan(analysis: Analysis, areas: Areas, progress: Progress) -> Result:
        return assemble.scan_of(analysis, areas, data.model, links, threads, progress, ranking)

    found = Findings(job.analysis, scan(job.analysis, data.study.areas, job.log.step), *data)
    if as_satscan or job.outputs.wants("SATSCAN_FOLDER"):
        warn_of_ties(job, found, partial(scan, progress=lambda *_: job.log.step(1)))
    return replace(found, geography=data.geography._replace(answers=site_answers(job, found)))
