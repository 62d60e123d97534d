"""What the sweep of whole counts is given: windows, their thresholds and some data sets."""

from typing import NamedTuple

import numpy as np

from ..score import ScoreRules
from ..sweep import Keys, aligned_zeros
from ..window_rows import WindowRows
from .thresholds import Thresholds, ThresholdTable


class CountedRows(NamedTuple):
    """One part's windows, in one direction."""

    rules: ScoreRules
    rows: WindowRows
    keys: Keys
    table: ThresholdTable
    thresholds: Thresholds


class CountLanes(NamedTuple):
    """A block of counts, as areas by lanes, of which the first `used` hold data sets.

    `data` is negated for a low search, and `small` has the plain counts as bytes. `best`, `key` and
    `level` have a line for each row, or one for all. The rest are working arrays, and
    `passed_words` is a view of `passed`.
    """

    data: np.ndarray
    small: np.ndarray
    used: int
    best: np.ndarray
    key: np.ndarray
    level: np.ndarray
    sums: np.ndarray
    passed: np.ndarray
    passed_words: np.ndarray
    lane_sums: np.ndarray


def new_count_lanes(
    data: np.ndarray, small: np.ndarray, n_rows: int, best: np.ndarray, key: np.ndarray
) -> CountLanes:
    lanes = data.shape[1]
    level = aligned_zeros((len(best), lanes), np.int16)
    sums = aligned_zeros((n_rows, lanes), data.dtype)
    passed = np.zeros(lanes, np.uint8)
    room = sums, passed, passed.view(np.int64), np.zeros(1)
    return CountLanes(data, small, best.shape[1], best, key, level, *room)
