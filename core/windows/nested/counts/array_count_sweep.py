"""The sweep of whole counts in array operations, where there is no compiler."""

from typing import Any

import numpy as np

from ....jit.primitives import stopped
from ....models.model import LOW, TIE
from ..sweep import NO_KEY
from ..window_rows import STRIDE
from . import array_kernels
from .sweep_input import CountedRows, CountLanes
from .thresholds import FULL_LEVEL, bin_of


def sweep_count_arrays(terms: Any, task: CountedRows, lanes: CountLanes) -> None:
    rows, table, thresholds = task.rows, task.table, task.thresholds
    sums = lanes.sums
    over, spare = np.empty_like(sums), np.empty_like(sums)
    for stride in range(rows.order.shape[1] // STRIDE):
        if stopped(task.rules.stop):
            break
        over[:] = 0
        for place in range(stride * STRIDE, (stride + 1) * STRIDE):
            sums += lanes.data.take(rows.order[:, place], axis=0, out=spare, mode="clip")
            np.maximum(
                over, np.subtract(sums, thresholds.height[:, place, None], out=spare), out=over
            )
        over[rows.length <= stride * STRIDE] = over[:, lanes.used :] = 0
        row, lane = np.divmod(np.flatnonzero(over > 0), over.shape[1])
        line = row % len(lanes.best)
        level = np.minimum((np.sqrt(lanes.best[line, lane]) - table.lowest) / table.span, 1)
        level *= FULL_LEVEL / 2**16
        clears = over[row, lane] > thresholds.rise[row, stride] * level
        if clears.any():
            _walk(terms, task, lanes, stride, row[clears], lane[clears], level[clears])


def _walk(
    terms: Any, task: CountedRows, lanes: CountLanes, stride: int, row: Any, lane: Any, level: Any
) -> None:
    rules, rows, keys, table, thresholds = task
    places = slice(stride * STRIDE, (stride + 1) * STRIDE)
    order = rows.order[:, places].T.astype(np.intp)
    sizes = np.cumsum([thresholds.size[:, stride], *rules.sizes[order]], axis=0)[1:]
    rises = table.rise[bin_of(terms, sizes * terms.rate)]
    totals = lanes.data.take((order * lanes.data.shape[1]).take(row, axis=1) + lane)
    totals[0] += lanes.sums[row, lane] - totals.sum(axis=0, dtype=totals.dtype)
    for before, total in zip(totals, totals[1:]):
        total += before
    over = totals - thresholds.height[:, places].T.take(row, axis=1)
    step, which = np.divmod(np.flatnonzero(over > rises.take(row, axis=1) * level), len(row))
    row, lane = row[which], lane[which]
    near = (rules.direction * sizes * terms.rate).astype(np.int64)[step, row]
    cases = rules.direction * (near + (totals[step, which] - near).astype(totals.dtype))
    scores = array_kernels.scores(terms, rules, sizes[step, row], cases)
    codes = 2 * (keys.first[row] + keys.step * (places.start + step + 1)) + (rules.direction == LOW)
    at = row % len(lanes.best) * lanes.used + lane
    rivals = (scores > lanes.best.take(at) * (1 - TIE)) & rows.closes[row, places.start + step]
    _keep(lanes.best.ravel(), lanes.key.ravel(), at[rivals], scores[rivals], codes[rivals])


def _keep(best: Any, key: Any, at: Any, scores: Any, codes: Any) -> None:
    held = best[at]
    np.maximum.at(best, at, scores)
    key[at[best[at] > held * (1 + TIE)]] = NO_KEY
    ties = scores >= best[at] * (1 - TIE)
    np.minimum.at(key, at[ties], codes[ties])
