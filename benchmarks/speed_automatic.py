"""A benchmark row of the automatic p-value: daily scans that have nothing to report."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np

from ..core import (
    Areas,
    Automatic,
    Circular,
    DatedPoisson,
    MonteCarlo,
    Periods,
    SpaceTimePermutation,
    Steps,
    scan,
)
from . import maps
from .study_time import DAY, START, rows_of
from .timing import NEW_YORK, Row

RUNS, DAYS, CASES_A_DAY, ONCE_A_YEAR = 30, 365, 20, 1 / 365


def quiet_days(permutation: bool) -> str:
    """Processor time, summed over the runs without a signal. The first only warms up."""
    data, random = maps.as_map(NEW_YORK), np.random.default_rng(1991)
    areas, steps = Areas(*data.centres.T), Steps(START, START + (DAYS - 1) * DAY)
    expected = CASES_A_DAY * data.population / data.population.sum()
    windows, periods = Circular(max_share=50), Periods(max_steps=30, prospective=True)
    seconds = []
    for seed in range(RUNS + 1):
        cases = rows_of(random.poisson(expected[:, None], (len(areas), DAYS)))
        model = (
            SpaceTimePermutation(steps, cases, n_areas=len(areas))
            if permutation
            else DatedPoisson(steps, cases, data.population)
        )
        marks = [time.process_time()]
        for test in (Automatic(999, seed), MonteCarlo(999, seed)):
            found = scan(areas, model, windows, test, periods=periods, alpha=ONCE_A_YEAR)
            marks.append(time.process_time())
        if seed and not any(cluster.significant for cluster in found.clusters):
            seconds.append(np.diff(marks))
    own, other = np.mean(seconds, axis=0)
    median = np.median([one / whole for one, whole in seconds])
    return (
        f"**{own / other:.0%}** of the time ({own:.2f} s against {other:.2f} s); "
        f"{median:.0%} on the median day"
    )


def rows(_: Path) -> list[Row]:
    peer = "all 999 replicates"
    return [
        ("Automatic p-values, quiet days, Poisson", peer, lambda: quiet_days(False)),
        ("Automatic p-values, quiet days, permutation", peer, lambda: quiet_days(True)),
    ]
