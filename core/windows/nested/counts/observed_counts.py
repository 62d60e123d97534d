"""Each row's best window in the observed counts. Only windows that might beat it are scored."""

import math
from typing import Any

import numpy as np

from ....jit import interpreted_as
from ....models.model import TIE, statistic
from ..score import ScoreRules, best_within, may_report
from ..window_rows import WindowRows
from . import array_kernels


def _numpy_records(
    terms: Any, rules: ScoreRules, rows: WindowRows, cases: Any, sums: Any, limits: Any, best: Any
) -> None:
    sizes = np.cumsum(rules.sizes[rows.order], axis=1)
    inside = np.cumsum(cases[rows.order], axis=1)
    windows = rows.closes & (np.arange(sizes.shape[1]) < rows.length[:, None])
    scores = array_kernels.scores(terms, rules, sizes, np.where(windows, inside, np.nan))
    best[:] = best_within(scores, sizes, limits)


@interpreted_as(_numpy_records)
def find_records(
    terms: Any, rules: ScoreRules, rows: WindowRows, cases: Any, sums: Any, limits: Any, best: Any
) -> None:
    """Fill `best` as `best_within` does, for rising limits. A NaN among the cases ends a row."""
    sign = rules.direction
    for row in range(len(rows.length)):
        size = inside = top = target = 0.0
        length = limit = 0
        for place in range(rows.length[row]):
            area = rows.order[row, place]
            size, inside = size + rules.sizes[area], inside + cases[area]
            while limit < len(limits) and size > limits[limit]:
                best[0, limit, row], best[1, limit, row] = top, length
                limit += 1
            if limit == len(limits) or math.isnan(inside):
                break
            expected = size * terms.rate
            gain = sign * (inside - expected)
            variance = terms.spread * expected * (1.0 - expected * (1.0 / terms.total))
            # The LLR's second derivative is the sum of 1/count over the cells. That is 1/variance
            # at no gain, and at most 1/(variance - gain) up to this one, as no cell loses more.
            if (
                gain > 0.0
                and gain * gain > 2.0 * target * (variance - gain)
                and rows.closes[row, place]
            ):
                sums[0] = inside
                if may_report(terms, rules, size, sums, sign):
                    score = rules.weight * statistic(terms, size, sums, sign, 0.0)
                    length = place + 1 if score > top * (1.0 + TIE) else length
                    top = max(top, score)
                    target = top * (1.0 - 1e-6) / rules.weight
        for rest in range(limit, len(limits)):
            best[0, rest, row], best[1, rest, row] = top, length
