"""Runs the peers as installed programs: `Rscript` with rflexscan, and `SaTScan` or $SATSCAN."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Map(NamedTuple):
    centres: np.ndarray
    cases: np.ndarray
    population: np.ndarray
    links: np.ndarray


class Timing(NamedTuple):
    seconds: float
    llr: float


class Absent(Exception):
    """A peer or a data set is not on this machine."""


RFLEXSCAN = """
suppressMessages(library(rflexscan))
a <- commandArgs(TRUE)
d <- read.csv("areas.csv"); links <- as.matrix(read.csv("links.csv", header = FALSE)) + 1
nb <- matrix(0, nrow(d), nrow(d)); nb[links] <- 1; nb[links[, 2:1]] <- 1
e <- d$n * (sum(d$c) / sum(d$n))
size <- if (a[4] == "binomial") list(population = d$n) else list(expected = e)
call <- c(size, list(x = d$x, y = d$y, name = seq_len(nrow(d)), observed = d$c, nb = nb,
  clustersize = as.integer(a[1]), stattype = a[2], clustertype = a[3],
  ralpha = 0.2, simcount = 999))
seconds <- system.time(found <- do.call(rflexscan, call))[["elapsed"]]
cat("\nRESULT", seconds, format(found$cluster[[1]]$stats, digits = 12), "\n")
"""


def rflexscan(
    data: Map, max_areas: int, restricted: bool = False, low: bool = False, bernoulli: bool = False
) -> Timing:
    """The call alone is timed: not R's start, the reading, or the adjacency."""
    rscript = shutil.which("Rscript")
    probe = [str(rscript), "-e", "find.package('rflexscan')"]
    if not rscript or subprocess.run(probe, capture_output=True, check=False).returncode:
        raise Absent("rflexscan is not installed")
    settings = [
        str(max_areas),
        "RESTRICTED" if restricted else "ORIGINAL",
        "COLD" if low else "HOT",
        "binomial" if bernoulli else "poisson",
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = np.column_stack([data.centres, data.cases, data.population])
        np.savetxt(folder / "areas.csv", table, "%.17g", ",", header="x,y,c,n", comments="")
        np.savetxt(folder / "links.csv", data.links, "%d", ",")
        (folder / "run.R").write_text(RFLEXSCAN)
        printed = subprocess.check_output([rscript, "run.R", *settings], cwd=folder, text=True)
    return Timing(*map(float, printed.split("RESULT")[1].split()))


def satscan(data: Map, elliptic: bool = False) -> Timing:
    ids = range(len(data.cases))
    return run_satscan(
        {"SpatialWindowShapeType": int(elliptic)},
        CaseFile=zip(ids, data.cases),
        PopulationFile=((area, 2000, people) for area, people in enumerate(data.population)),
        CoordinatesFile=zip(ids, *data.centres.T),
    )


def satscan_program() -> str:
    program = shutil.which(os.environ.get("SATSCAN", "SaTScan"))
    if not program:
        raise Absent("SaTScan is not on the PATH, nor named by $SATSCAN")
    return program


def run_satscan(changes: Mapping[str, object], **files: Iterable[Iterable[object]]) -> Timing:
    """The whole program is timed, on every core, with the text files written beforehand.

    `changes` are to a spatial Poisson scan. `files` are rows, under the names of their settings.
    """
    program = satscan_program()
    settings = {
        "ResultsFile": "result.txt",
        "PrecisionCaseTimes": 0,
        "StartDate": "2000/1/1",
        "EndDate": "2000/12/31",
        "CoordinatesType": 0,
        "AnalysisType": 1,
        "ModelType": 0,
        "ScanAreas": 1,
        "MonteCarloReps": 999,
        "PValueReportType": 1,
        "ReportGiniClusters": "n",
        "EllipseShapes": "1.5,2,3,4,5",  # Left to its defaults, the command line scans no ellipse.
        "EllipseAngles": "4,6,9,12,15",
        "NonCompactnessPenalty": 1,
        "NumberParallelProcesses": 0,
        "LogRunToHistoryFile": "n",
        **{name: f"{name}.txt" for name in files},
        **changes,
    }
    options = [word for key, value in settings.items() for word in (f"--{key}", str(value))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, rows in files.items():
            lines = (" ".join(map(str, row)) + "\n" for row in rows)
            (folder / f"{file}.txt").write_text("".join(lines))
        started = time.perf_counter()
        subprocess.run([program, *options], cwd=folder, capture_output=True, check=True)
        seconds = time.perf_counter() - started
        result = (folder / "result.txt").read_text()
    return Timing(
        seconds,
        float(re.findall(r"(?:Log likelihood ratio|Test statistic)\.*: ([\d.]+)", result)[0]),
    )
