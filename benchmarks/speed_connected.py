"""Benchmark rows of the connected scans, against smerc through `Rscript`."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from ..core.catalogue import CONNECTED, WINDOWS
from .peers import Absent, Map, Timing
from .timing import NEW_YORK, Row, against, ours

SHARE = 5
PEERS = (("uls", 799), ("dmst", 59), ("edmst", 129), ("dc", 499), ("mlink", 69))
"""smerc's name for each method, and replicates that take it about half a minute."""

# The trees take coordinates for degrees, and use them only for a limit that is off by default.
SMERC = """
suppressMessages(library(smerc)); pbapply::pboptions(type = "none")
given <- commandArgs(TRUE)
areas <- read.table("areas.txt"); pairs <- as.matrix(read.table("links.txt")) + 1
w <- matrix(0, nrow(areas), nrow(areas)); w[rbind(pairs, pairs[, 2:1])] <- 1
test <- get(paste0(given[1], ".test"))
took <- system.time(found <- suppressMessages(suppressWarnings(test(scale(areas[, 1:2]),
  areas[, 3], areas[, 4], w, nsim = as.integer(given[2]), ubpop = as.numeric(given[3]) / 100))))
cat(sprintf("%f %.10f", took[["elapsed"]], found$clusters[[1]]$test_statistic))
"""


def smerc(data: Map, method: str, replicates: int) -> Timing:
    """The call alone is timed, on one core: not R's start, the reading, or the adjacency."""
    rscript = shutil.which("Rscript") or ""
    probe = [rscript, "-e", "find.package('smerc')"]
    if not rscript or subprocess.run(probe, capture_output=True, check=False).returncode:
        raise Absent("smerc is not installed")
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "areas.txt"), np.column_stack(data[:3]))
        np.savetxt(Path(folder, "links.txt"), data.links, "%d")
        Path(folder, "run.R").write_text(SMERC)
        command = [rscript, "run.R", method, str(replicates), str(SHARE)]
        return Timing(*map(float, subprocess.check_output(command, cwd=folder).split()))


def beside_smerc(method: int) -> str:
    name, replicates = PEERS[method]
    own = ours("connected", NEW_YORK, METHOD=method, MAX_SHARE=SHARE, REPLICATES=replicates)
    return against(own, smerc, NEW_YORK, method=name, replicates=replicates)


def alone(method: int) -> str:
    return f"{ours('connected', NEW_YORK, METHOD=method).seconds:.1f} s"


def rows(folder: Path) -> list[Row]:
    names = [f"Connected, {WINDOWS[key].title.lower()}, New York" for key in CONNECTED]
    compared: list[Row] = [
        (f"{names[n]}, {SHARE}%, {replicates} replicates", "smerc", partial(beside_smerc, n))
        for n, (_, replicates) in enumerate(PEERS)
    ]
    return [*compared, *((f"{names[n]}, 50%", "no peer", partial(alone, n)) for n in (1, 5))]
