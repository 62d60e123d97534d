"""Real maps with simulated counts, for the studies of extra variation and of the risk's bound."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from ..core import Areas, DatedPoisson, DatedRows, SpaceTimePermutation, Steps
from ..host.resources import SAMPLES
from . import maps
from .peers import Absent, Map
from .timing import NEW_YORK, northeast


@functools.cache
def real_map(name: str) -> Map:
    if name == "Northeast":
        return maps.as_map(northeast())
    return maps.as_map(NEW_YORK if name == "New York" else str(SAMPLES / "nc_sids.gpkg"))


def with_totals() -> list[tuple[str, int]]:
    """The maps that are at hand, and the cases on each."""
    bundled = [("New York", 552), ("North Carolina", 5000)]
    try:
        northeast()
    except Absent:
        return bundled
    return [*bundled, ("Northeast", 58_943)]


def areas_of(data: Map) -> Areas:
    return Areas(data.centres[:, 0], data.centres[:, 1])


def hot_spot(data: Map, random: np.random.Generator, size: int = 6) -> np.ndarray:
    """Whether each area is among the nearest to one that is chosen at random."""
    distances = np.hypot(*(data.centres - random.choice(data.centres)).T)
    return distances <= np.sort(distances)[size - 1]


def counts(random: np.random.Generator, means: np.ndarray, spread: float | str) -> np.ndarray:
    """Counts whose true rates have this spread, or for 'twice' a variance of twice the mean."""
    if spread == "twice":
        return random.poisson(random.gamma(means, 1.0))
    extra = float(spread) ** 2
    return random.poisson(means * (random.gamma(1 / extra, extra, means.shape) if extra else 1))


def weeks(count: int) -> Steps:
    start = np.datetime64("2024-01-01")
    return Steps(start, start + np.timedelta64(7 * count - 1, "D"), "week")


def dated_rows(table: np.ndarray) -> DatedRows:
    """From areas by weeks."""
    area, step = np.nonzero(table)
    return DatedRows(area, weeks(table.shape[1]).first[step], table[area, step])


def dated_model(name: str, table: np.ndarray, people: np.ndarray) -> Any:
    steps, cases = weeks(table.shape[1]), dated_rows(table)
    if name == "permutation":
        return SpaceTimePermutation(steps, cases, n_areas=len(people))
    trend = "steps" if "TREND" in name else "none"
    return DatedPoisson(steps, cases, people, trend=trend, area_rates="AREA_RATES" in name)
