"""False alarms of the automatic p-value, and the replicates that it needs where nothing is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core import Automatic, Circular, Periods, scan
from .study_adjustments import counts
from .study_time import SMALL, permutation, poisson

RUNS, LEVELS = 2000, (0.1, 0.05, 0.01, 0.0027)
DAILY = Periods(max_steps=7, prospective=True)


def false_alarms() -> Iterator[list[object]]:
    """Automatic p-values in 2,000 data sets without a cluster, on 25 areas (and 28 days)."""
    yield ["Scan", *(f"p ≤ {level:g}" for level in LEVELS), "Replicates: median", "Mean"]
    for name, make, periods in (
        ("Spatial, Poisson", counts, None),
        ("Daily, Poisson", poisson, DAILY),
        ("Daily, permutation", permutation, DAILY),
    ):
        random, p_values, made = np.random.default_rng(1991), [], []
        for seed in range(RUNS):
            test = Automatic(999, seed)
            found = scan(SMALL, make(random), Circular(25), test, periods=periods, threads=1)
            p_values.append(found.clusters[0].p_value if found.clusters else 1)
            made.append(len(found.replicates))
        shares = (f"{np.mean(np.array(p_values) <= level):.4f}" for level in LEVELS)
        yield [name, *shares, round(np.median(made)), round(np.mean(made))]


TABLES = (false_alarms,)
