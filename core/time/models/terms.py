"""The terms of dated models. From them, the kernels get a spatial model's for each period."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...jit import generic
from ...models.bernoulli import BernoulliTerms
from ...models.counts import ROUNDING


class DatedCountTerms(NamedTuple):
    """Each array has an entry for each series. `recent[series, n]` is the cases of the last n
    steps. A `stepwise` series compares a cylinder only with the rest of its own period."""

    total: np.ndarray
    rate: np.ndarray
    controls_per_case: np.ndarray
    stepwise: np.ndarray
    recent: np.ndarray


def one_series(
    by_step: np.ndarray, total: float, rate: float, controls: float = 0.0, stepwise: bool = False
) -> DatedCountTerms:
    recent = np.append(0.0, np.cumsum(by_step[::-1]))
    return DatedCountTerms(
        *(np.array([one]) for one in (total, rate, controls / total, stepwise, recent))
    )


@generic
def terms_of(terms: Any, series: int, start: int, end: int) -> Any:
    """The terms that score one series over a period, whose steps are counted from the last. A
    spatial model's terms are the same for every period."""
    return terms


@terms_of.register(DatedCountTerms)
def _of_counts(terms: DatedCountTerms, series: int, start: int, end: int) -> BernoulliTerms:
    total, controls = terms.total[series], terms.controls_per_case[series]
    if terms.stepwise[series]:
        total = terms.recent[series, end] - terms.recent[series, start]
    spread = controls / (1.0 + controls) if controls > 0.0 else 1.0
    return BernoulliTerms(total, terms.rate[series], spread, controls)


def count_llrs(total: Any, controls_per_case: float, expected: Any, gain: Any, sign: int) -> Any:
    """`count_llr` of whole arrays."""
    excess = sign * gain
    cells = [(expected, excess), (total - expected, -excess)]
    if controls_per_case:
        cells += [(mean * controls_per_case, -more) for mean, more in cells]
    llr = 0.0
    for mean, more in cells:
        more = np.where(mean > 0, np.maximum(more, -mean), 0.0)
        llr = llr + (special.xlog1py(mean + more, more / np.where(mean > 0, mean, 1.0)) - more)
    return np.where(gain > ROUNDING * total, llr, 0.0)
