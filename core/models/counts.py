"""What the Poisson and Bernoulli models share: cases against an expectation."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..areas import column
from ..errors import InputError, refuse_areas, require
from ..jit import generic, inline
from .model import HIGH, Model, cases_in, statistic

MOST_CASES = 1e12

ROUNDING = 1e-13
"""An excess below this share of all cases is rounding, as in a window of the whole map."""


class CountModel(Model):
    """Its terms have `total` cases, their `rate` per unit of size, and a `spread`: the variance
    of a count over its mean."""

    def __init__(self, cases: ArrayLike, sizes: ArrayLike, sizes_name: str) -> None:
        self.cases = column(cases, "cases")
        self.sizes = column(sizes, sizes_name, len(self.cases))
        self.sizes_name = sizes_name
        for values, name in ((self.cases, "cases"), (self.sizes, sizes_name)):
            refuse_areas(~np.isfinite(values), "no finite count", name)
            refuse_areas(values < 0, "a negative count", name)
        at_risk = "population" if sizes_name == "population" else "expected cases"
        refuse_areas(
            (self.cases > 0) & (self.sizes == 0),
            f"cases but no {at_risk}",
            sizes_name,
            "merge these areas with a neighbour",
        )
        self._total = math.fsum(self.cases)
        require(self._total >= 0.5, "There are no cases. Check the cases field and the selection.")
        require(
            self._total <= MOST_CASES,
            f"There are {self._total:.3g} cases, and the limit is {MOST_CASES:.0e}. "
            "Check that the field holds counts.",
        )
        self._rate = self._total / math.fsum(self.sizes)
        self.expected = self.sizes * self._rate

    @abstractmethod
    def cdf(self, counts: np.ndarray) -> np.ndarray:
        """P(X <= count) in each area, for counts from 0."""

    @abstractmethod
    def tail(self, counts: np.ndarray) -> np.ndarray:
        """P(X > count) in each area, for counts from 0."""

    def own_p(self, counts: np.ndarray, sign: int) -> np.ndarray:
        """The chance in each area of a whole count this high (or low), or more so."""
        if sign == HIGH:
            return np.where(counts > 0, self.tail(np.maximum(counts - 1, 0)), 1.0)
        return np.where(counts >= 0, self.cdf(np.maximum(counts, 0)), 0.0)

    def critical(self, sign: int, alpha: float, mid_p: bool) -> np.ndarray:
        """In each area, the least extreme whole count whose own p is below alpha."""
        nowhere = np.full(len(self.sizes), -1.0)
        beyond = np.ceil(2 * self.expected + 1000)
        fails, passes = (nowhere, beyond) if sign == HIGH else (beyond, nowhere)
        while np.any(undecided := np.abs(passes - fails) > 1):
            middle = np.floor((passes + fails) / 2)
            p = self.own_p(middle, sign)
            if mid_p:
                p = (p + self.own_p(middle + sign, sign)) / 2
            passes = np.where(undecided & (p < alpha), middle, passes)
            fails = np.where(undecided & (p >= alpha), middle, fails)
        return passes

    def restriction(self, sign: int, alpha: float) -> np.ndarray:
        return self.critical(sign, alpha, mid_p=True)

    def observed(self) -> np.ndarray:
        return self.cases[:, None]

    def two_sums(self, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.expected, data[..., 0] - self.expected

    def sums_fit_float32(self) -> bool:
        return self._total <= 2**24

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        cases, size = math.fsum(self.cases[members]), math.fsum(self.sizes[members])
        expected = size * self._rate
        figures = {"cases": cases, "expected": expected}
        if self.sizes_name == "population":
            figures["population"] = size
        figures["obs_exp"] = cases / expected if expected else math.nan
        figures["rel_risk"] = relative_risk(cases, expected, self._total)
        figures["llr"] = count_llr(self.terms, expected, sign * (cases - expected), sign)
        return figures

    def area_figures(self) -> dict[str, np.ndarray]:
        return {"expected": self.expected, "obs_exp": ratio(self.cases, self.expected)}


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """NaN where there is nothing to divide by."""
    return np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 0)


def relative_risk(cases: float, expected: float, total: float) -> float:
    """Inside against outside. NaN where one of them expects nothing."""
    if not 0 < expected < total * (1 - ROUNDING):
        return math.nan
    outside = (total - cases) * expected
    return cases * (total - expected) / outside if outside else math.inf


def needs_counts(model: Model, method: str) -> CountModel:
    if not isinstance(model, CountModel):
        raise InputError(f"{method} needs counts: use the Poisson or Bernoulli model.")
    return model


@generic
def deviance(terms: Any, expected: float, excess: float) -> float:
    """The part of the LLR that one side of a window's edge gives.

    It is convex and scales with its arguments, so the whole is at most the sum of its parts.
    """
    raise NotImplementedError


@generic
def llr_of(terms: Any, deviances: float) -> float:
    """The LLR, from the deviance of both sides. It rises with that, and is convex."""
    return deviances


@inline
def count_llr(terms: Any, expected: float, gain: float, sign: int) -> float:
    """The LLR of a window with `gain` more cases than expected (fewer, for a low sign).

    It is convex in (expected, gain) and rises with gain. The flexible search rests on both.
    """
    if not gain > ROUNDING * terms.total:
        return 0.0
    excess = sign * gain
    inside = deviance(terms, expected, excess)
    return llr_of(terms, inside + deviance(terms, terms.total - expected, -excess))


def _statistic(terms: Any, size: float, sums: Any, sign: int, bar: float) -> float:
    expected = size * terms.rate
    return count_llr(terms, expected, sign * (np.float64(sums[0]) - expected), sign)


def _cases_in(terms: Any, size: float, sums: Any) -> float:
    return np.float64(sums[0])


def count_terms(terms: Any) -> Any:
    """Give a named tuple of terms the kernels that follow from its `deviance`."""
    statistic.register(terms, _statistic)
    cases_in.register(terms, _cases_in)
    return terms
