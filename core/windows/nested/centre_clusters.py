"""Many data sets' secondary clusters, where only each centre's best window is a candidate."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...draws import Held
from ...jit import inline, kernel
from ...models.model import TIE
from ...ranking.straight import Straight, squared_distance
from ...run import Run
from ..disjoint import Candidate, disjoint
from ..family import Wanted
from .replicates import Replicates
from .window_rows import RowMaker


class CentreBests(NamedTuple):
    """Each centre's best window in one data set: its statistic, its code and its farthest area.

    `points` has the areas' coordinates under each shape, if the ranking has coordinates.
    """

    statistic: np.ndarray
    code: np.ndarray
    edge: np.ndarray
    points: np.ndarray
    rounding: float


def best_clusters(
    replicates: Replicates, maker: RowMaker, data: np.ndarray, wanted: Wanted, run: Run
) -> list[list[np.ndarray]]:
    n_areas, rankers = data.shape[1], [shape.ranker for shape in maker.shapes]
    points = np.array([one.points for one in rankers if isinstance(one, Straight)])
    found: list[list[np.ndarray]] = [[] for _ in data]

    def runs_out(number: int, bests: CentreBests, floor: float) -> bool:
        run.check()
        own = found[number]
        if len(points) == len(rankers):
            ranked = _by_coordinates(bests, floor, own, run)
        else:
            ranked = islice(_by_members(bests, floor, maker, n_areas, run), len(own), None)
        for members in ranked:
            own.append(members)
            if not wanted(number, own):
                return False
        return True

    def unfinished(going: list[int], floor: float) -> list[int]:
        with run.part(0, 0.9):
            arrays = replicates.centre_bests(Held(data[going]), floor)
        each = (CentreBests._make([*own, points, rankers[0].rounding]) for own in zip(*arrays))
        with run.part(0.9, 1):
            return run.call(lambda: [n for n, own in zip(going, each) if runs_out(n, own, floor)])

    # Weak windows cost the most and are seldom wanted, so a second pass seeks them if needed.
    with run.part(0, 0.8):
        going = unfinished(list(range(len(data))), math.log(n_areas) / 3)
    if going:
        with run.part(0.8, 1):
            unfinished(going, 0.0)
    return found


def _by_members(
    bests: CentreBests, floor: float, maker: RowMaker, n_areas: int, run: Run
) -> Iterator[np.ndarray]:
    """All clusters above `floor`, for any ranking."""

    def follow(candidate: Candidate, taken: np.ndarray) -> Candidate | None:
        key, sign = candidate.detail
        if candidate.window or taken[maker.known_members(key)].any():
            return None
        return candidate._replace(window=maker.window(key, candidate.statistic, sign))

    above = bests.statistic > floor
    keys = map(maker.key_of, bests.code[above].tolist())
    candidates = (Candidate(llr, key[0], key) for llr, key in zip(bests.statistic[above], keys))
    return (window.members for window in disjoint(candidates, follow, n_areas, run))


def _by_coordinates(
    bests: CentreBests, floor: float, before: list[np.ndarray], run: Run
) -> Iterator[np.ndarray]:
    """The clusters above `floor` that follow those `before`. Coordinates show overlaps quickly."""
    take, taken = run.engine.entry(take_next), np.empty(bests.points.shape[1], np.int64)
    count = sum(map(len, before))
    taken[:count] = np.concatenate([taken[:0], *before])
    while (end := take(bests, floor, taken, count)) > count:
        yield taken[count:end].copy()
        count = end


@inline
def _reach(bests: CentreBests, centre: int) -> tuple[Any, float]:
    """The points under a window's shape, and its squared radius. The next area is clearly farther
    than its last, so a radius halfway into that gap holds exactly its members."""
    shapes, count = bests.points.shape[:2]
    points = bests.points[bests.code[centre] // (2 * count) % shapes]
    reach = math.sqrt(squared_distance(points, centre, bests.edge[centre]))
    return points, (reach * (1.0 + TIE / 2) + bests.rounding / 2) ** 2


@kernel
def take_next(bests: CentreBests, floor: float, taken: Any, count: int) -> int:
    """Append to the `count` areas taken the best window above `floor` that has none of them.

    Returns how many are taken then. Candidates that are found to overlap are struck out.
    """
    best, top = -1, floor
    for place in range(count):
        bests.statistic[taken[place]] = 0.0
    for centre in range(len(bests.code)):
        own = bests.statistic[centre]
        if own <= floor or own < top * (1.0 - TIE):
            continue
        if best >= 0 and own <= top * (1.0 + TIE) and bests.code[centre] > bests.code[best]:
            continue
        points, reach = _reach(bests, centre)
        for place in range(count):
            if squared_distance(points, centre, taken[place]) <= reach:
                bests.statistic[centre] = 0.0
                break
        if bests.statistic[centre] > 0.0:
            best, top = centre, own
    if best >= 0:
        points, reach = _reach(bests, best)
        for area in range(len(points)):
            if squared_distance(points, best, area) <= reach:
                taken[count] = area
                count += 1
    return count
