"""The count models' kernels for whole arrays of windows, where there is no compiler.

The scans in time have `count_llrs`, which rounds differently. To share one would change the last
digits of seeded results.
"""

from typing import Any

import numpy as np

from ....models.bernoulli import Bernoulli
from ....models.counts import ROUNDING
from ....models.poisson import Poisson
from ...cluster_limits import has_enough, has_the_risk
from ..score import ScoreRules

MODELS = (Poisson, Bernoulli)
"""The models that this folder serves."""


def cell_deviances(expected: np.ndarray, excess: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = excess / expected
        deviance = np.where(ratio > -1, (expected + excess) * np.log1p(ratio) - excess, expected)
    return np.where(expected > 0, deviance, 0.0)


def _side(terms: Any, expected: np.ndarray, excess: np.ndarray) -> np.ndarray:
    deviance = cell_deviances(expected, excess)
    if hasattr(terms, "controls_per_case"):
        deviance += cell_deviances(expected * terms.controls_per_case, -excess)
    return deviance


def scores(terms: Any, rules: ScoreRules, size: np.ndarray, cases: np.ndarray) -> np.ndarray:
    """Weighted statistics in the direction of the rules, with 0 for what may not be reported."""
    sign, expected = rules.direction, size * terms.rate
    excess = cases - expected
    allowed = sign * excess > ROUNDING * terms.total
    allowed &= has_enough(rules.limits, cases, sign)
    if rules.limits.limits_risk:
        allowed &= has_the_risk(rules.limits, cases, size, rules.totals, sign)
    found, expected, excess = np.zeros(size.shape), expected[allowed], excess[allowed]
    found[allowed] = _side(terms, expected, excess) + _side(terms, terms.total - expected, -excess)
    return rules.weight * found
