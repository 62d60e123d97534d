"""The kernel that scores every nested window of one data set."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, kernel
from ...jit.primitives import stopped
from ...models.model import TIE, Model, cases_toward, statistic
from ...run import Run
from ..cluster_limits import ClusterLimits, has_enough, has_the_risk, limits_of
from .nested_family import NestedFamily
from .window_rows import WindowRows


class ScoreRules(NamedTuple):
    """`totals` are the cases and the size of the whole map, if the risk is limited."""

    sizes: np.ndarray
    direction: int
    limits: ClusterLimits
    weight: float
    stop: np.ndarray
    totals: tuple[float, float]


def rules_of(
    family: NestedFamily, model: Model, direction: int, weight: float, run: Run
) -> ScoreRules:
    limits, totals = limits_of(family), (0.0, 0.0)
    if limits.limits_risk:
        totals = float(model.terms.total), float(model.sizes.sum())
    return ScoreRules(model.sizes, direction, limits, weight, run.stop, totals)


@inline
def may_report(terms: Any, rules: ScoreRules, size: float, sums: Any, sign: int) -> Any:
    cases, limits = cases_toward(terms, size, sums, sign), rules.limits
    return has_enough(limits, cases, sign) and has_the_risk(limits, cases, size, rules.totals, sign)


@kernel
def score_rows(
    terms: Any,
    rules: ScoreRules,
    rows: WindowRows,
    data: Any,
    sums: Any,
    scores: Any,
    reportable: Any,
) -> None:
    """Each window's weighted statistic in the direction of the rules, and if it may be reported.

    A NaN in the data ends a row. Entries that are no window are left as they are.
    """
    for row in range(len(rows.length)):
        size = 0.0
        for channel in range(len(sums)):
            sums[channel] = 0.0
        for place in range(rows.length[row]):
            area = rows.order[row, place]
            size += rules.sizes[area]
            for channel in range(len(sums)):
                sums[channel] += data[area, channel]
            if math.isnan(sums[0]) or stopped(rules.stop):
                break
            if rows.closes[row, place]:
                score = statistic(terms, size, sums, rules.direction, 0.0)
                scores[row, place] = rules.weight * score
                reportable[row, place] = may_report(terms, rules, size, sums, rules.direction)


def best_within(scores: np.ndarray, sizes: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The top score and the length of its first window, by limit on the size and by row."""
    so_far = np.maximum.accumulate(scores, axis=1)
    tops = [np.where(sizes <= limit, so_far, 0.0).max(axis=1) for limit in limits]
    lengths = [1 + (so_far >= top[:, None] * (1 - TIE)).argmax(axis=1) for top in tops]
    return np.array([tops, lengths])
