"""The constants of dated models, from which the kernels get a spatial model's for each period."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...jit import generic
from ...models.bernoulli import BernoulliTerms
from ...models.counts import ROUNDING, count_terms, deviance
from ...models.exponential import EXCESS, EXPECTED, ExponentialTerms
from ...models.model import screen
from ...models.normal import NormalTerms
from ...models.poisson import PoissonTerms


class DatedCountTerms(NamedTuple):
    """With an entry a series. `younger[series, age]` is the cases of the steps below that age. A
    `stepwise` series compares a cylinder with the rest of its own period only."""

    total: np.ndarray
    rate: np.ndarray
    controls_per_case: np.ndarray
    stepwise: np.ndarray
    younger: np.ndarray


class DatedValueTerms(NamedTuple):
    spatial: Any


@count_terms
class SeriesTerms(NamedTuple):
    """With no controls the Bernoulli model is Poisson's, so one compiled kernel serves both."""

    total: float
    rate: float
    spread: float
    controls_per_case: float


def one_series(
    by_step: np.ndarray, total: float, rate: float, controls: float = 0.0, stepwise: bool = False
) -> DatedCountTerms:
    younger = np.append(0.0, np.cumsum(by_step[::-1]))
    return DatedCountTerms(
        *(np.array([one]) for one in (total, rate, controls / total, stepwise, younger))
    )


@generic
def terms_of(terms: Any, series: int, start: int, end: int) -> Any:
    """The terms that score one series in the cylinders of a period."""
    raise NotImplementedError


@terms_of.register(DatedCountTerms)
def _of_counts(terms: DatedCountTerms, series: int, start: int, end: int) -> SeriesTerms:
    total, controls = terms.total[series], terms.controls_per_case[series]
    if terms.stepwise[series]:
        total = terms.younger[series, end] - terms.younger[series, start]
    spread = controls / (1.0 + controls) if controls > 0.0 else 1.0
    return SeriesTerms(total, terms.rate[series], spread, controls)


@terms_of.register(DatedValueTerms)
def _of_values(terms: DatedValueTerms, series: int, start: int, end: int) -> Any:
    return terms.spatial


@deviance.register(SeriesTerms)
def _deviance(terms: SeriesTerms, expected: float, excess: float) -> float:
    own = BernoulliTerms(terms.total, terms.rate, terms.spread, terms.controls_per_case)
    return deviance(own, expected, excess)


@screen.register(SeriesTerms)
def _screen(
    terms: SeriesTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    if terms.controls_per_case > 0.0:
        own = BernoulliTerms(terms.total, terms.rate, terms.spread, terms.controls_per_case)
        return screen(own, size, 0, direction, cap)
    return screen(PoissonTerms(terms.total, terms.rate, 1.0), size, 0, direction, cap)


@generic
def two_sums(terms: Any, size: Any, sums: Any) -> tuple[Any, Any]:
    """An area's expectation and excess, which the flexible search adds up."""
    return size * terms.rate, sums[0] - size * terms.rate


@two_sums.register(NormalTerms)
def _of_normal(terms: NormalTerms, size: Any, sums: Any) -> tuple[Any, Any]:
    return size, sums[0]


@two_sums.register(ExponentialTerms)
def _of_exponential(terms: ExponentialTerms, size: Any, sums: Any) -> tuple[Any, Any]:
    return sums[EXPECTED], sums[EXCESS]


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
