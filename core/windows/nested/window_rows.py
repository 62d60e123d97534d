"""Nested windows as rows: for one shape and centre, the areas in the order in which they enter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ...areas import Areas, points_of, straight_reach
from ...models.model import Model
from ...ranking.nearest import CELLS_AT_ONCE, Nearest
from ...run import Run, spans
from ..family import Window
from .limits import Limits, close_rows
from .nested_family import NestedFamily

STRIDE = 8
"""Rows are padded to a multiple of this, for the sweep."""

FEWEST_PARTS = 32
GROUPED_ROWS = 48
CACHED_AREAS = 1000
RANKED_AT_ONCE = 100_000
KEPT_CELLS = 16_000_000
"""Rows are kept for the next pass up to this many entries, of 5 bytes. Others are made again."""


class Part(NamedTuple):
    shape: int
    centres: Any
    """A range, unless the maker is `regrouped`."""


class WindowRows(NamedTuple):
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
    """Makes the rows of a family on a map, a part at a time, so that memory is never n × n.

    A part's centres are a range, or if `regrouped` whichever suit the sweep. `on_dropping` is shown
    the rows that are not kept.
    """

    def __init__(
        self, family: NestedFamily, areas: Areas, model: Model, run: Run, regrouped: bool = False
    ) -> None:
        self.on_dropping: Callable[[Part, WindowRows], None] | None = None
        sizes = model.sizes
        self._family, self._areas, self._sizes, self._run = family, areas, sizes, run
        points, self.shapes = family.shapes(areas)
        self._magnitude = np.abs(points).max()
        self._centred = points - points[0]
        self._ground = points_of(areas)
        self._nearest: dict[int, Nearest] = {}
        self._most_size = size_limit(sizes, family.max_share)
        self._most_areas = min(family.max_areas or len(areas), len(areas))
        self._reach = self._under(0).widened(straight_reach(areas, family.max_radius))
        guess = min(self._most_areas + 1, int(len(areas) * family.max_share / 75) + 8)
        self._guess = guess if family.max_radius is None else min(guess, 64)
        cells = self._under(0).width_for(guess) * model.observed().shape[1]
        self._sorts_all = self._under(0).width_for(self._guess) == len(areas)
        if self._sorts_all:
            # A second try costs a small map more than a long first one.
            self._guess = max(self._guess * 5 // 6, len(areas) // 12 + 1, CACHED_AREAS)
        # Slow statistics need parts enough for the threads and the bar, even on a small map.
        step = max(
            1, min(CELLS_AT_ONCE // cells, len(areas) * len(self.shapes) // FEWEST_PARTS + 8)
        )
        groups = self._grouped(step, cells) if regrouped else spans(len(areas), step)
        self.parts = [
            Part(shape, centres) for shape in range(len(self.shapes)) for centres in groups
        ]
        self._places, self._step = np.argsort(np.concatenate(groups)), len(groups[0])
        self._kept: dict[Part, WindowRows] = {}
        self._kept_cells = 0

    def _grouped(self, step: int, cells: int) -> Sequence[Sequence[int]]:
        """Neighbours meet the same areas at about the same time, and so share the cache. Where all
        areas fit in it, centres far apart are better: they raise the replicates' bests sooner."""
        order = self._under(0).compact_order()
        if len(order) <= CACHED_AREAS:
            order = np.random.default_rng(0).permutation(order)
        step = max(step, min(GROUPED_ROWS, 4 * CELLS_AT_ONCE // cells))
        return [tuple(order[span.start : span.stop].tolist()) for span in spans(len(order), step)]

    def rows(self, part: Part) -> WindowRows:
        if part in self._kept:
            return self._kept[part]
        rows = self.fresh_rows(part)
        if self._kept_cells < KEPT_CELLS:
            self._kept[part] = rows
            self._kept_cells += rows.order.size
        elif self.on_dropping:
            self.on_dropping(part, rows)
        return rows

    def fresh_rows(self, part: Part) -> WindowRows:
        count = self._guess
        while (rows := self._among(part, count)) is None:
            count *= 2
            if self._sorts_all:
                self._guess = count  # The tree's order among ties could depend on it, but not this.
        width = _padded(max(1, rows.length.max()))
        return WindowRows(rows.order[:, :width].copy(), rows.closes[:, :width].copy(), rows.length)

    def _among(self, part: Part, count: int) -> WindowRows | None:
        """The rows, unless one needs more than its `count` nearest areas."""
        nearest, centres = self._under(part.shape), np.array(part.centres, np.int64)
        listed = min(count, len(self._areas))
        shape = len(centres), _padded(min(listed, self._most_areas))
        rows = WindowRows(
            np.empty(shape, np.uint32), np.empty(shape, bool), np.empty(shape[0], np.int64)
        )
        limits = Limits(
            self._sizes,
            self._most_size,
            self._most_areas,
            self._ground,
            float(self._reach),
            float(nearest.rounding),
        )
        for span in spans(len(centres), max(1, RANKED_AT_ONCE // listed)):
            some = slice(span.start, span.stop)
            ranked, own = (
                nearest.rank(centres[some].tolist(), count, trim=True),
                WindowRows(*(one[some] for one in rows)),
            )
            fitting = self._run.engine.entry(close_rows)(limits, centres[some], *ranked, own)
            if fitting == listed < len(self._areas):
                return None
        return rows

    def window(self, key: Key, statistic: float, sign: int) -> Window:
        centre = range(key.centre, key.centre + 1)
        order, distances = self._under(key.shape).rank(centre, key.length)
        reach = float(distances[0, key.length - 1])
        figures = self._family.extent(self._areas, self.shapes[key.shape], reach)
        return Window(np.sort(order[0, : key.length]), statistic, sign, key.centre, figures)

    def known_members(self, key: Key) -> np.ndarray:
        """A window's areas if its row is kept, which is quicker than `window`, and else none."""
        group, row = divmod(int(self._places[key.centre]), self._step)
        rows = self._kept.get(self.parts[key.shape * len(self.parts) // len(self.shapes) + group])
        return np.empty(0, int) if rows is None else rows.order[row, : key.length]

    def space(self) -> tuple[np.ndarray, float]:
        """The points under each shape, and a gap that no rounding of their distances reaches."""
        shapes = [self._under(shape) for shape in range(len(self.shapes))]
        return np.array([one.points for one in shapes]), float(shapes[0].rounding)

    def _under(self, shape: int) -> Nearest:
        if shape not in self._nearest:
            points = self._centred @ self.shapes[shape].matrix
            self._nearest[shape] = Nearest(points, self._run, self._magnitude)
        return self._nearest[shape]


def _padded(width: int) -> int:
    return int(-(-width // STRIDE) * STRIDE)
