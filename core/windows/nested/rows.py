"""Nested windows as rows: for one shape and centre, the areas in the order in which they enter."""

from typing import NamedTuple

import numpy as np

from ...areas import Areas, points_of, straight_reach
from ...models.base import Model
from ...run import Run, spans
from ..base import Window
from ..nearest import CELLS_AT_ONCE, Nearest
from .settings import Settings

STRIDE = 8
"""Rows are padded to a multiple of this, for the sweep."""

FEWEST_PARTS = 32
KEPT_CELLS = 16_000_000
"""Rows are kept for the next pass up to this many entries, of 5 bytes. Others are made again."""


class Part(NamedTuple):
    shape: int
    centres: range


class Rows(NamedTuple):
    """`closes` is true where the areas so far are a window: within the limits, and with no more
    areas at the same distance. `length` ends at a row's last window."""

    order: np.ndarray
    closes: np.ndarray
    length: np.ndarray


class Key(NamedTuple):
    """Names a window. Of windows with equal statistics, the lowest key is reported."""

    length: int
    shape: int
    centre: int


def size_limit(sizes: np.ndarray, share: float) -> float:
    return float(sizes.sum() * share / 100 * (1 + 1e-12))


class RowMaker:
    """Makes the rows of a family on a map, a part at a time, so that memory is never n × n."""

    def __init__(self, family: Settings, areas: Areas, model: Model, run: Run) -> None:
        sizes = model.sizes
        self._family, self._areas, self._sizes, self._run = family, areas, sizes, run
        points, self.shapes = family._shapes(areas)
        self._magnitude = np.abs(points).max()
        self._centred = points - points[0]
        self._ground = points_of(areas)
        self._nearest: dict[int, Nearest] = {}
        self._most_size = size_limit(sizes, family.max_share)
        self._most_areas = min(family.max_areas or len(areas), len(areas))
        self._reach = self._under(0).widened(straight_reach(areas, family.max_radius))
        guess = min(self._most_areas + 1, int(len(areas) * family.max_share / 75) + 8)
        self._guess = guess if family.max_radius is None else min(guess, 64)
        cells = self._under(0).width_for(guess) * model._observed().shape[1]
        # Slow statistics need parts enough for the threads and the bar, even on a small map.
        step = max(
            1, min(CELLS_AT_ONCE // cells, len(areas) * len(self.shapes) // FEWEST_PARTS + 8)
        )
        self.parts = [
            Part(shape, centres)
            for shape in range(len(self.shapes))
            for centres in spans(len(areas), step)
        ]
        self._kept: dict[Part, Rows] = {}
        self._kept_cells = 0

    def rows(self, part: Part) -> Rows:
        if part in self._kept:
            return self._kept[part]
        rows = self.fresh_rows(part)
        if self._kept_cells < KEPT_CELLS:
            self._kept[part] = rows
            self._kept_cells += rows.order.size
        return rows

    def fresh_rows(self, part: Part) -> Rows:
        nearest, count = self._under(part.shape), self._guess
        while True:
            order, distances = nearest.rank(part.centres, count)
            fitting = self._fitting(part, order)
            if order.shape[1] == len(self._areas) or fitting.max() < order.shape[1]:
                break
            count *= 2
        width = max(1, fitting.max())
        closes = nearest.steps(distances[:, : width + 1])[:, :width]
        closes = closes & (np.arange(width) < fitting[:, None])
        length = np.where(closes.any(axis=1), width - closes[:, ::-1].argmax(axis=1), 0)
        padded = len(order), -(-width // STRIDE) * STRIDE
        rows = Rows(np.zeros(padded, np.uint32), np.zeros(padded, bool), length)
        rows.order[:, :width], rows.closes[:, :width] = order[:, :width], closes
        return rows

    def window(self, key: Key, statistic: float, sign: int) -> Window:
        centre = range(key.centre, key.centre + 1)
        order, distances = self._under(key.shape).rank(centre, key.length)
        reach = float(distances[0, key.length - 1])
        figures = self._family._extent(self._areas, self.shapes[key.shape], reach)
        return Window(np.sort(order[0, : key.length]), statistic, sign, key.centre, figures)

    def space(self) -> tuple[np.ndarray, float]:
        """The points under each shape, and a gap that no rounding of their distances reaches."""
        shapes = [self._under(shape) for shape in range(len(self.shapes))]
        return np.array([one.points for one in shapes]), shapes[0].widened(0.0)

    def _under(self, shape: int) -> Nearest:
        if shape not in self._nearest:
            points = self._centred @ self.shapes[shape].matrix
            self._nearest[shape] = Nearest(points, self._run, self._magnitude)
        return self._nearest[shape]

    def _fitting(self, part: Part, order: np.ndarray) -> np.ndarray:
        """How many of each row's areas come before the first that breaks a limit."""
        order = order[:, : self._most_areas]
        fits = np.cumsum(self._sizes.take(order), axis=1) <= self._most_size
        if self._family.max_radius is not None:
            offsets = self._ground[order] - self._ground[part.centres, None]
            near = np.einsum("ijk,ijk->ij", offsets, offsets) <= self._reach**2
            fits &= np.logical_and.accumulate(near, axis=1)
        return np.count_nonzero(fits, axis=1)
