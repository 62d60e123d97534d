"""Benchmark rows of scans that allow for extra variation."""

from __future__ import annotations

import os
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable
from unittest import mock

import numpy as np

from ..core import Circular, Connected, Elliptic, Flexible, MonteCarlo, Periods, Poisson, scan
from ..core.variation.allowance import Allowance
from .simulated import areas_of, counts, dated_model, real_map
from .timing import Row

SPREAD = 0.2
IN_SPACE = {
    "circular": lambda links: Circular(),
    "elliptic": lambda links: Elliptic(),
    "flexible, K = 15": lambda links: Flexible(links, 15),
    "connected": lambda links: Connected(links, "dynamic_tree", 50, 15),
}


def seconds(work: Callable[[], Any]) -> float:
    """The least processor time of two runs. The first may have had to compile."""
    taken = []
    for _ in range(2):
        started = time.process_time()
        work()
        taken.append(time.process_time() - started)
    return min(taken)


def compared(windows: Any, kind: str, cases: int, replicates: int) -> str:
    data, random = real_map("New York"), np.random.default_rng(26)
    people, steps = data.population, 52 if kind else 1
    table = counts(random, np.outer(people, [cases / people.sum() / steps] * steps), SPREAD)
    model = dated_model(kind, table, people) if kind else Poisson(table[:, 0], people)
    if not Allowance(model, None, False).spread:
        raise AssertionError("These counts have no extra variation, so both scans are the same.")
    parts = areas_of(data), model, windows(data.links), MonteCarlo(replicates)
    run = partial(scan, *parts, threads=1, periods=Periods(1, 8) if kind else None)
    plain, allowing = (seconds(partial(run, variation=one)) for one in (False, True))
    return f"**{allowing / plain:.1f}×** the time ({allowing:.2f} s against {plain:.2f} s)"


def with_and_without(windows: Any, kind: str, cases: int, replicates: tuple[int, int]) -> str:
    compiled = compared(windows, kind, cases, replicates[0])
    with mock.patch.dict(os.environ, CLUSTERSCAN_NO_NUMBA="1"):
        return f"{compiled}; without numba {compared(windows, kind, cases, replicates[1])}"


def rows(folder: Path) -> list[Row]:
    def circles(links: Any) -> Circular:
        return Circular(max_areas=30)

    def flexible(links: Any) -> Flexible:
        return Flexible(links, 6)

    works: list[tuple[str, Any, str, int, tuple[int, int]]] = [
        *((name, one, "", 20_000, (999, 99)) for name, one in IN_SPACE.items()),
        ("space-time, Poisson, 5,000 cases", circles, "Poisson", 5000, (199, 19)),
        ("space-time, TREND 1, 5,000 cases", circles, "TREND", 5000, (199, 19)),
        ("space-time, permutation, 5,000 cases", circles, "permutation", 5000, (199, 19)),
        ("space-time, TREND 1, 100,000 cases", circles, "TREND", 100_000, (199, 19)),
        ("space-time, permutation, 100,000 cases", circles, "permutation", 100_000, (199, 19)),
        ("space-time, flexible, 5,000 cases", flexible, "TREND", 5000, (19, 9)),
    ]
    return [
        (f"Extra variation, {work[0]}", "VARIATION 0", partial(with_and_without, *work[1:]))
        for work in works
    ]
