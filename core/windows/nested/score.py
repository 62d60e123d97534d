"""The kernel that scores every nested window of one data set."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import inline, kernel
from ...jit.primitives import stopped
from ...models.model import LOW, TIE, Model, cases_in, statistic
from ...run import Run
from .nested_family import NestedFamily
from .window_rows import WindowRows


class ScoreRules(NamedTuple):
    sizes: np.ndarray
    direction: int
    min_cases: float
    weight: float
    stop: np.ndarray
    min_risk: float = 1.0
    all_cases: float = 0.0
    all_size: float = 0.0


def rules_of(
    family: NestedFamily, model: Model, direction: int, weight: float, run: Run
) -> ScoreRules:
    rules = ScoreRules(model.sizes, direction, float(family.min_cases), weight, run.stop)
    if family.min_risk == 1:
        return rules
    cases = model.terms.total
    size = float(model.sizes.sum())
    return rules._replace(min_risk=float(family.min_risk), all_cases=cases, all_size=size)


@inline
def may_report(terms: Any, rules: ScoreRules, size: float, sums: Any, sign: int) -> bool:
    if rules.min_risk > 1.0:
        cases = cases_in(terms, size, sums)
        inside, outside = cases * (rules.all_size - size), (rules.all_cases - cases) * size
        more, less = (outside, inside) if sign == LOW else (inside, outside)
        if more < rules.min_risk * less * (1.0 - TIE):
            return False
    return sign == LOW or cases_in(terms, size, sums) >= rules.min_cases * (1.0 - TIE)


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
