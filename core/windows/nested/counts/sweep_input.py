"""What the sweep of whole counts is given: windows, their thresholds and some data sets."""

from typing import NamedTuple

import numpy as np

from ..score import ScoreRules
from ..sweep import Keys, aligned_zeros
from ..window_rows import WindowRows
from .thresholds import Thresholds, ThresholdTable


class Course(NamedTuple):
    """One part's windows, in one direction."""

    rules: ScoreRules
    rows: WindowRows
    keys: Keys
    table: ThresholdTable
    thresholds: Thresholds


class Runners(NamedTuple):
    """A block of signed counts, as areas by lanes, of which `used` hold data sets. `small` has the
    counts again as bytes. `best`, `key` and `level` have a line for each row, or one for all.

    The rest is room to work in. `passed_words` is a view of `passed`.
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


def new_runners(
    data: np.ndarray, small: np.ndarray, n_rows: int, best: np.ndarray, key: np.ndarray
) -> Runners:
    lanes = data.shape[1]
    level = aligned_zeros((len(best), lanes), np.int16)
    sums = aligned_zeros((n_rows, lanes), data.dtype)
    passed = np.zeros(lanes, np.uint8)
    room = sums, passed, passed.view(np.int64), np.zeros(1)
    return Runners(data, small, best.shape[1], best, key, level, *room)
