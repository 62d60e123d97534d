"""The terms of dated models. From them, the kernels get a spatial model's for each period."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...jit import generic, inline
from ...models.bernoulli import BernoulliTerms
from ...models.counts import ROUNDING


class DatedCountTerms(NamedTuple):
    """Each array has an entry for each series. `recent[series, n]` is the cases of the last n
    steps, and `recent_people` is their cases and controls together, or 0 if there are no controls.
    A `stepwise` series compares a cylinder only with the rest of its own period."""

    total: np.ndarray
    rate: np.ndarray
    controls_per_case: np.ndarray
    stepwise: np.ndarray
    recent: np.ndarray
    recent_people: np.ndarray


def one_series(
    by_step: np.ndarray,
    total: float,
    rate: float,
    people: np.ndarray | None = None,
    stepwise: bool = False,
) -> DatedCountTerms:
    """`by_step` is each step's cases, and `people` its cases and controls together."""
    controls = 0.0 if people is None else people.sum() - total
    recent = (
        np.append(0.0, np.cumsum(counts[::-1]))
        for counts in (by_step, 0 * by_step if people is None else people)
    )
    return DatedCountTerms(
        *(np.array([one]) for one in (total, rate, controls / total, stepwise, *recent))
    )


@inline
def in_period(terms: DatedCountTerms, series: int, start: Any, end: Any) -> tuple[Any, Any, Any]:
    """The `total`, `rate` and `controls_per_case` of a period, or of arrays of periods."""
    total, rate, controls = terms.total[series], terms.rate[series], terms.controls_per_case[series]
    if terms.stepwise[series]:
        total = terms.recent[series, end] - terms.recent[series, start]
        if controls > 0.0:
            people = terms.recent_people[series, end] - terms.recent_people[series, start]
            rate = total / np.maximum(people, 1.0)
            controls = (people - total) / np.maximum(total, 1.0)
    return total, rate, controls


@generic
def terms_of(terms: Any, series: int, start: int, end: int) -> Any:
    """The terms that score one series over a period, whose steps are counted from the last. A
    spatial model's terms are the same for every period."""
    return terms


@terms_of.register(DatedCountTerms)
def _of_counts(terms: DatedCountTerms, series: int, start: int, end: int) -> BernoulliTerms:
    total, rate, controls = in_period(terms, series, start, end)
    spread = controls / (1.0 + controls) if controls > 0.0 else 1.0
    return BernoulliTerms(total, rate, spread, controls)


@generic
def cases_and_rate(terms: Any, start: int, end: int) -> tuple[float, float]:
    """Those of all the data that a cylinder is compared with, for a limit on its risk. Only one
    series of counts can have such a limit."""
    return 0.0, 0.0


@cases_and_rate.register(DatedCountTerms)
def _cases_and_rate(terms: DatedCountTerms, start: int, end: int) -> tuple[float, float]:
    total, rate, _ = in_period(terms, 0, start, end)
    return total, rate


def count_llrs(total: Any, controls_per_case: Any, expected: Any, gain: Any, sign: int) -> Any:
    """`count_llr` of whole arrays."""
    excess = sign * gain
    cells = [(expected, excess), (total - expected, -excess)]
    if np.any(controls_per_case):
        cells += [(mean * controls_per_case, -more) for mean, more in cells]
    llr = 0.0
    for mean, more in cells:
        more = np.where(mean > 0, np.maximum(more, -mean), 0.0)
        llr = llr + (special.xlog1py(mean + more, more / np.where(mean > 0, mean, 1.0)) - more)
    return np.where(gain > ROUNDING * total, llr, 0.0)
