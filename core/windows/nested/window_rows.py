"""Nested windows as rows: for one shape and centre, the areas in the order in which they enter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ...jit import interpreted_as
from ...models.model import HIGH, LOW, TIE, Model
from ...ranking.interface import CELLS_AT_ONCE, SITE, Ranker
from ...run import Run, spans
from ..family import Window, size_limit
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
    """A row of areas for each centre, in the `order` in which they enter.

    `closes` is true where the areas so far form a window: they are within the limits, and the next
    area is farther. `length` is the number of areas in a row's last window.
    """

    order: np.ndarray
    closes: np.ndarray
    length: np.ndarray


class Key(NamedTuple):
    """Names a window. Of windows with equal statistics, the lowest key is reported."""

    length: int
    shape: int
    centre: int


class Limits(NamedTuple):
    """The areas' sizes, the largest size of a window, and the ranker's `rounding`."""

    sizes: np.ndarray
    most_size: float
    rounding: float


def _numpy_fill_rows(limits: Limits, near: Any, distances: Any, allowed: Any, rows: Any) -> int:
    near = near[:, : allowed.max()]
    width = near.shape[1]
    fits = np.cumsum(limits.sizes.take(near), axis=1) <= limits.most_size
    fits &= np.arange(width) < allowed[:, None]
    with np.errstate(invalid="ignore"):  # Areas that are out of reach are infinitely far.
        gaps = np.diff(distances, append=np.inf) > distances * TIE + limits.rounding
    rows.order[:], rows.closes[:] = 0, False
    rows.order[:, :width], rows.closes[:, :width] = near, fits & gaps[:, :width]
    rows.length[:] = (rows.closes * np.arange(1, rows.closes.shape[1] + 1)).max(axis=1)
    return int(fits.sum(axis=1).max())


@interpreted_as(_numpy_fill_rows)
def fill_rows(limits: Limits, near: Any, distances: Any, allowed: Any, rows: Any) -> int:
    """Fill each row with at most `allowed` of its ranked areas. Returns the most that one took."""
    most, listed = 0, near.shape[1]
    for row in range(len(near)):
        order, closes, own = rows.order[row], rows.closes[row], distances[row]
        size, taken, length = 0.0, 0, 0
        for place in range(allowed[row]):
            area = np.uint32(near[row, place])
            size += limits.sizes[area]
            if size > limits.most_size:
                break
            taken = place + 1
            gap = taken == listed or own[taken] - own[place] > own[place] * TIE + limits.rounding
            order[place], closes[place], length = area, gap, taken if gap else length
        for place in range(taken, len(order)):
            order[place], closes[place] = 0, False
        rows.length[row], most = length, max(most, taken)
    return most


class RowMaker:
    """Makes the rows of a family on a map, a part at a time, so that memory is never n × n.

    If `regrouped`, centres are grouped into parts in the order that suits the sweep. When there is
    no memory to keep a part's rows, they are passed to `on_dropping` first.
    """

    def __init__(
        self, family: NestedFamily, ranker: Ranker, model: Model, run: Run, regrouped: bool = False
    ) -> None:
        self.on_dropping: Callable[[Part, WindowRows], None] | None = None
        self._family, self._sizes, self._run = family, model.sizes, run
        self.shapes, self.centres = family.shapes(ranker), ranker.centres
        self.ids = ranker.ids
        self.weights = [shape.weight for shape in self.shapes]
        n_areas, n_centres = len(model.sizes), len(ranker.centres)
        self._most_size = size_limit(model.sizes, family.max_share)
        self._most_areas = min(family.max_areas or n_areas, n_areas)
        # A row's length is not known until its areas are ranked, so begin with a guess.
        guess = min(self._most_areas + 1, int(n_areas * family.max_share / 75) + 8)
        self._guess = guess if family.max_radius is None else min(guess, 64)
        cells = (n_areas if ranker.sorts_all(guess) else guess) * model.observed().shape[1]
        self._sorts_all = ranker.sorts_all(self._guess)
        if self._sorts_all:
            # On a small map, a second try costs more than a generous first one.
            self._guess = max(self._guess * 5 // 6, n_areas // 12 + 1, CACHED_AREAS)
        # Even a small map needs enough parts to share among the threads and to show progress.
        step = max(1, min(CELLS_AT_ONCE // cells, n_centres * len(self.shapes) // FEWEST_PARTS + 8))
        groups = self._grouped(step, cells) if regrouped else spans(n_centres, step)
        self.parts = [
            Part(shape, centres) for shape in range(len(self.shapes)) for centres in groups
        ]
        self._places, self._step = np.argsort(np.concatenate(groups)), len(groups[0])
        self._kept: dict[Part, WindowRows] = {}
        self._kept_cells = 0

    def _grouped(self, step: int, cells: int) -> Sequence[Sequence[int]]:
        """Groups of centres. Those that are close together read the same areas, and so share the
        processor's cache. If all areas fit in the cache, scattered centres are better, since they
        find high statistics sooner."""
        order = self.shapes[0].ranker.compact_order()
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
                self._guess = count  # A full sort orders ties the same way for any count.
        width = _padded(max(1, rows.length.max()))
        return WindowRows(rows.order[:, :width].copy(), rows.closes[:, :width].copy(), rows.length)

    def _among(self, part: Part, count: int) -> WindowRows | None:
        """The rows, unless one needs more than its `count` nearest areas."""
        ranker, centres = self.shapes[part.shape].ranker, np.array(part.centres, np.int64)
        listed = min(count, len(self._sizes))
        shape = len(centres), _padded(min(listed, self._most_areas))
        order, closes = np.empty(shape, np.uint32), np.empty(shape, bool)
        length = np.empty(len(centres), np.int64)
        limits = Limits(self._sizes, self._most_size, float(ranker.rounding))
        for span in spans(len(centres), max(1, RANKED_AT_ONCE // listed)):
            some = slice(span.start, span.stop)
            ranked = ranker.rank(centres[some], listed)
            reached = ranker.within(centres[some], *ranked, self._family.max_radius)
            reached = np.minimum(reached, self._family.admitted(ranker, *ranked))
            allowed = np.minimum(reached, self._most_areas)
            rows = WindowRows(order[some], closes[some], length[some])
            longest = self._run.engine.entry(fill_rows)(limits, *ranked, allowed, rows)
            if longest == listed < len(self._sizes):
                return None
        return WindowRows(order, closes, length)

    def window(self, key: Key, statistic: float, sign: int) -> Window:
        shape, area = self.shapes[key.shape], int(self.centres[key.centre])
        (near,), (distances,) = shape.ranker.rank(np.array([key.centre]), key.length)
        figures = self._family.extent(shape, shape.ranker.length(float(distances[-1])))
        figures.update(shape.ranker.site_figures(key.centre))
        centre = int(near[0]) if area == SITE else area
        return Window(np.sort(near), statistic, sign, centre, figures)

    def key_of(self, code: int) -> tuple[Key, int]:
        """The window and the sign that a sweep's code stands for (see `Replicates`)."""
        key, low = divmod(code, 2)
        length, row = divmod(key, len(self.shapes) * len(self.centres))
        return Key(length, *divmod(row, len(self.centres))), LOW if low else HIGH

    def known_members(self, key: Key) -> np.ndarray:
        """A window's areas if its row is in memory, and otherwise no areas. This is quick."""
        group, row = divmod(int(self._places[key.centre]), self._step)
        rows = self._kept.get(self.parts[key.shape * len(self.parts) // len(self.shapes) + group])
        return np.empty(0, int) if rows is None else rows.order[row, : key.length]


def _padded(width: int) -> int:
    return int(-(-width // STRIDE) * STRIDE)
