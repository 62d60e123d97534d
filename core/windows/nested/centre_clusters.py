"""Many data sets' secondary clusters, where only each centre's best window is a candidate."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...draws import Held
from ...jit import inline, kernel
from ...models.model import TIE
from ...run import Run
from ..family import Wanted
from .limits import squared_distance
from .replicates import Replicates
from .window_rows import RowMaker


class Balls(NamedTuple):
    """One data set's candidates: each centre's statistic, the code of its window, and the window's
    farthest area. `points` and `rounding` are the map's `RowMaker.space`."""

    statistic: np.ndarray
    code: np.ndarray
    edge: np.ndarray
    points: np.ndarray
    rounding: float


def leaders(
    replicates: Replicates, maker: RowMaker, data: np.ndarray, wanted: Wanted, run: Run
) -> list[list[np.ndarray]]:
    space, n_areas = maker.space(), data.shape[1]
    take = run.engine.entry(take_next)
    found: list[list[np.ndarray]] = [[] for _ in data]

    def runs_out(number: int, balls: Balls, floor: float) -> bool:
        run.check()
        own, taken = found[number], np.empty(n_areas, np.int64)
        count = sum(map(len, own))
        taken[:count] = np.concatenate([taken[:0], *own])
        while (end := take(balls, floor, taken, count)) > count:
            own.append(taken[count:end].copy())
            count = end
            if not wanted(number, own):
                return False
        return True

    def unfinished(going: list[int], floor: float) -> list[int]:
        with run.part(0, 0.9):
            bests = replicates.centre_bests(Held(data[going]), floor)
        each = (Balls(statistic, code, edge, *space) for statistic, code, edge in zip(*bests))
        with run.part(0.9, 1):
            return run.call(lambda: [n for n, own in zip(going, each) if runs_out(n, own, floor)])

    # Weak windows cost the most and are seldom wanted, so they are sought only where they are.
    with run.part(0, 0.8):
        going = unfinished(list(range(len(data))), math.log(n_areas) / 3)
    if going:
        with run.part(0.8, 1):
            unfinished(going, 0.0)
    return found


@inline
def _ball(balls: Balls, centre: int) -> tuple[Any, float]:
    """A window's points and squared reach. It ends only where the next area is clearly farther, so
    a reach halfway into that gap holds just its members."""
    shapes, count = balls.points.shape[:2]
    points = balls.points[balls.code[centre] // (2 * count) % shapes]
    reach = math.sqrt(squared_distance(points, centre, balls.edge[centre]))
    return points, (reach * (1.0 + TIE / 2) + balls.rounding / 2) ** 2


@kernel
def take_next(balls: Balls, floor: float, taken: Any, count: int) -> int:
    """Append to the `count` areas taken the best window above `floor` that has none of them.

    Returns how many are taken then. Candidates that are found to overlap are struck out.
    """
    best, top = -1, floor
    for place in range(count):
        balls.statistic[taken[place]] = 0.0
    for centre in range(len(balls.code)):
        own = balls.statistic[centre]
        if own <= floor or own < top * (1.0 - TIE):
            continue
        if best >= 0 and own <= top * (1.0 + TIE) and balls.code[centre] > balls.code[best]:
            continue
        points, reach = _ball(balls, centre)
        for place in range(count):
            if squared_distance(points, centre, taken[place]) <= reach:
                balls.statistic[centre] = 0.0
                break
        if balls.statistic[centre] > 0.0:
            best, top = centre, own
    if best >= 0:
        points, reach = _ball(balls, best)
        for area in range(len(points)):
            if squared_distance(points, best, area) <= reach:
                taken[count] = area
                count += 1
    return count
