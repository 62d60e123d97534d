"""The counts that windows must exceed to be worth scoring.

To reach a statistic of s², a window needs a gain above a·s, where a depends only on its size. The
lowest of the lanes' bests gives a *threshold* that all lanes share. The highest would add a *rise*
to it. Each lane must clear the threshold plus a share of the rise, which is its *level*.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from ....jit import inline, interpreted_as
from ....models.model import HIGH, TIE
from ..score import ScoreRules
from ..sweep import cap_for
from ..window_rows import STRIDE, WindowRows
from .array_kernels import cell_deviances

BINS = 4096
"""Windows are binned by the square root of their share of the map."""
FULL_LEVEL = 2**15 - 1
BYTE = 255
DOUBLE_SHARE = 0.15
"""Strides may be doubled if they expect at most this share of the gain that a window needs."""
SLACK = 1e-4
"""Covers rounding, and lets ties through."""

_EDGES = np.minimum(np.arange(BINS + 2) / BINS, 1.0) ** 2


class ThresholdTable(NamedTuple):
    """For each bin of sizes, the gain needed to reach the lowest best, and twice the rise.

    `lowest` and `span` give the range of the square roots of the bests. No threshold is more than
    `most` above its window's expected count.
    """

    gain: np.ndarray
    rise: np.ndarray
    lowest: float
    span: float
    most: float
    double_share: float


class Thresholds(NamedTuple):
    """`height` is each window's threshold for its signed count. It wraps around as the sums do.

    The other arrays have an entry for each stride: its least `rise`, its `least` height, the `size`
    before it, and as its `load` the most cases that it has in any lane. A stride that must not be
    doubled has a load above BYTE.
    """

    height: np.ndarray
    rise: np.ndarray
    least: np.ndarray
    size: np.ndarray
    load: np.ndarray


@functools.lru_cache(64)
def _least_gains(total: float, spread: float, sign: int, floor: float, cap: float) -> np.ndarray:
    """Each bin's a, for statistics from `floor` to `cap`.

    As in the models' `screen`, each cell's deviance is at most some k times the squared gain. Cells
    inside are taken at the bin's start and those outside at its end, where each is smallest.
    """
    inside, outside = total * _EDGES[:-1], total * (1 - _EDGES[1:])
    growing, shrinking = ([inside], [outside])[::sign]
    if spread < 1:
        controls = spread / (1 - spread)
        growing.append(shrinking[0] * controls)
        shrinking.append(growing[0] * controls)
    a = np.zeros(len(inside))
    with np.errstate(divide="ignore"):
        for _ in range(3):
            # Gains below the last round's are out, and a growing cell's k falls with the gain.
            rising = sum(_flattened(cell, a * math.sqrt(floor)) for cell in growing)
            reach = np.sqrt(cap / (rising + sum(0.5 / cell for cell in shrinking)))
            falling = sum(0.5 / np.maximum(cell - reach, cell / 2) for cell in shrinking)
            a = (1 - SLACK) / np.sqrt(rising + falling)
    return a


def _flattened(cell: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """The k of a cell that gains at least `gain`. Tiny gains, which lose digits, count as 0."""
    wide = gain > 0.01 * cell
    k = 0.5 / cell
    k[wide] = cell_deviances(cell[wide], gain[wide]) / gain[wide] ** 2
    return k


def new_table(terms: Any, rules: ScoreRules, bests: np.ndarray, most: float) -> ThresholdTable:
    # Floors and caps are few, so their gains are kept. A best above the cap counts as the cap.
    cap = 10 * 2.0 ** math.ceil(math.log2(cap_for(bests) / 10))
    lowest = math.sqrt(bests.min())
    between = min(int(bests.min()), 6), cap * 2.0 ** math.ceil(-math.log2(rules.weight))
    a = _least_gains(terms.total, terms.spread, rules.direction, *between) / math.sqrt(rules.weight)
    span = math.sqrt(cap) - lowest + 1e-9
    gain, rise = a * lowest, np.minimum(a * span, most / 2)
    limit = rules.limits.min_risk if rules.direction == HIGH else max(rules.limits.max_risk, TIE)
    if limit != 1:
        # The gain at which a window has the least risk is concave in its share, so least at an end.
        risk = limit * (1 - TIE) ** rules.direction
        needed = terms.total * abs(risk * _EDGES / (risk * _EDGES + (1 - _EDGES)) - _EDGES)
        gain = np.maximum(gain, np.minimum(needed[:-1], needed[1:]) * (1 - SLACK) - rise)
    return ThresholdTable(np.minimum(gain, most), 2 * rise, lowest, span, most, DOUBLE_SHARE)


@inline
def level_of(table: ThresholdTable, best: float) -> int:
    return int(min((math.sqrt(best) - table.lowest) / table.span, 1.0) * FULL_LEVEL)


@inline
def bin_of(terms: Any, expected: Any) -> Any:
    return np.uint32(np.minimum(np.sqrt(expected * (1.0 / terms.total)), 1.0) * BINS)


def new_thresholds(rows: WindowRows, kind: Any) -> Thresholds:
    strides = len(rows.order), rows.order.shape[1] // STRIDE
    by_stride = (np.empty(strides, one) for one in (kind, np.int64, float, np.int64))
    return Thresholds(np.empty(rows.order.shape, kind), *by_stride)


def _numpy_thresholds(
    terms: Any,
    rules: ScoreRules,
    rows: WindowRows,
    table: ThresholdTable,
    peaks: Any,
    thresholds: Thresholds,
) -> None:
    sizes = np.cumsum(rules.sizes[rows.order], axis=1)
    expected = sizes * terms.rate
    bins = bin_of(terms, expected)
    gain = np.where(rows.closes, table.gain[bins], table.most)
    thresholds.height[:] = np.floor(rules.direction * expected + gain).astype(np.int64)
    thresholds.rise[:] = table.rise[bins].reshape(len(bins), -1, STRIDE).min(axis=2)
    thresholds.size[:, 0], thresholds.size[:, 1:] = 0.0, sizes[:, STRIDE - 1 : -1 : STRIDE]


@interpreted_as(_numpy_thresholds)
def fill_thresholds(
    terms: Any,
    rules: ScoreRules,
    rows: WindowRows,
    table: ThresholdTable,
    peaks: Any,
    thresholds: Thresholds,
) -> None:
    """`peaks` has each area's most cases in any lane."""
    for row in range(len(rows.length)):
        order, closes, height = rows.order[row], rows.closes[row], thresholds.height[row]
        size = 0.0
        for stride in range((rows.length[row] + STRIDE - 1) // STRIDE):
            before, rise, least, load = size, table.most, 2**62, 0
            for step in range(STRIDE):
                place = np.uint32(stride * STRIDE + step)
                size, load = size + rules.sizes[order[place]], load + peaks[order[place]]
                expected = size * terms.rate
                own = bin_of(terms, expected)
                gain = table.gain[own] if closes[place] else table.most
                height[place] = count = math.floor(rules.direction * expected + gain)
                rise, least = min(rise, table.rise[own]), min(least, count)
            slight = (size - before) * terms.rate <= min(table.double_share * table.gain[own], BYTE)
            thresholds.rise[row, stride], thresholds.least[row, stride] = int(rise), least
            thresholds.size[row, stride] = before
            thresholds.load[row, stride] = load if slight else BYTE + 1
