"""Timing our runs, and wording them as ratios."""

from __future__ import annotations

import functools
import statistics
import time
from typing import Any, Callable

from ..host.resources import ROOT, SAMPLES
from ..scripts.lib.headless import run
from . import maps
from .peers import Absent, Timing

Row = tuple[str, str, Callable[[], str]]
"""The work, what it is compared with, and how to measure it."""

REPEATS = 3
NEW_YORK = str(SAMPLES / "ny_leukemia.gpkg")
COUNTS = {
    "ID_FIELD": "id",
    "CASES": "cases",
    "POPULATION": "population",
    "CLUSTERS": "TEMPORARY_OUTPUT",
}


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The median of a few warm runs, and what the work gave."""
    result, seconds = work(), []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def ours(algorithm: str, source: str, **parameters: Any) -> Timing:
    seconds, results = timed(lambda: run(algorithm, INPUT=source, **{**COUNTS, **parameters}))
    return Timing(seconds, results.get("LLR", 0.0))


@functools.cache
def theirs(peer: Callable[..., Timing], source: str, **settings: Any) -> Timing:
    return peer(maps.as_map(source), **settings)


def both(one: Timing, other: Timing) -> str:
    return f"({one.seconds:.2f} s against {other.seconds:.2f} s)"


def ratio(own: Timing, run_peer: Callable[[], Timing], same: bool = True) -> str:
    """How many times faster we are. With `same`, the peer must also find our LLR."""
    try:
        other = run_peer()
    except Absent as absent:
        return f"{own.seconds:.2f} s; no ratio, since {absent}"
    if same and abs(own.llr - other.llr) > 1e-4:
        raise AssertionError(f"Our LLR is {own.llr}, and the peer's {other.llr}.")
    return f"**{other.seconds / own.seconds:,.1f}×** {both(own, other)}"


def against(
    own: Timing, peer: Callable[..., Timing], source: str, same: bool = True, **settings: Any
) -> str:
    """The ratio to a peer that scans the map in `source`."""
    return ratio(own, lambda: theirs(peer, source, **settings), same)


def northeast() -> str:
    path = ROOT.resolve().parent / "shared" / "data" / "northeast_breast_cancer.gpkg"
    if not path.exists():
        raise Absent("the northeast layer is not in ../shared")
    return str(path)


def growth(small: Timing, large: Timing) -> str:
    return f"**{large.seconds / small.seconds:.1f}×** the time {both(large, small)}"
