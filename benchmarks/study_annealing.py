"""How often annealing, and the other connected methods, reach the best of all connected sets."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special
from scipy.spatial import Delaunay

from ..core import Areas, Connected, MonteCarlo, Poisson, scan
from ..core.catalogue import CONNECTED, WINDOWS

MAPS = 300
SHARES = (20, 50)
COUNTS = (12, 18)


def connected_sets(links: np.ndarray, count: int) -> np.ndarray:
    """Every connected set, as a bit mask: those in which a flood from one member reaches all."""
    beside = np.zeros(1, np.int32)
    for area in range(count):
        own = np.bitwise_or.reduce(1 << links[(links == area).any(axis=1)], axis=None)
        beside = np.concatenate([beside, beside | np.int32(own)])
    sets = np.arange(1, 1 << count, dtype=np.int32)
    reached = sets & -sets
    while not np.array_equal(further := beside[reached] & sets, reached):
        reached = further
    return sets[reached == sets]


def optimum(sets: np.ndarray, model: Poisson, share: float) -> float:
    sums = np.zeros((2, 1))
    for own in np.column_stack([model.cases, model.expected]):
        sums = np.hstack([sums, sums + own[:, None]])
    total, (c, e) = model.cases.sum(), sums[:, sets]
    c, e = (values[(c > e) & (e <= total * share / 100)] for values in (c, e))
    llrs = special.xlogy(c, c / e) + special.xlogy(total - c, (total - c) / (total - e))
    return float(llrs.max(initial=0))


def _reached(count: int, share: int, seed: int) -> list[bool]:
    rng = np.random.default_rng([count, share, seed])
    points = rng.random((count, 2))
    links = Delaunay(points).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    people = rng.uniform(500, 4500, count)
    risk = np.where(rng.random(count) < 0.25, 1 + seed % 2, 1)
    model = Poisson(rng.poisson(people * risk / 500), people)
    best = optimum(connected_sets(links, count), model, share)
    areas, reached = Areas(points[:, 0], points[:, 1]), []
    for method in CONNECTED:
        result = scan(areas, model, Connected(links, method, share), MonteCarlo(9))
        llr = result.clusters[0].llr if result.clusters else 0.0
        if llr > best + 1e-9:
            raise AssertionError(f"{method} gives {llr}, above the optimum of {best}.")
        reached.append(llr >= best - 1e-9)
    return reached


def optimum_reached() -> Iterator[list[object]]:
    """The share of 300 random maps on which a method finds the best connected set."""
    yield ["Areas", "Limit", *(WINDOWS[key].title for key in CONNECTED)]
    for count in COUNTS:
        for share in SHARES:
            reached = np.mean([_reached(count, share, seed) for seed in range(MAPS)], axis=0)
            yield [count, f"{share}%", *reached.tolist()]


TABLES = (optimum_reached,)
