"""What the models of counts share: observed cases are compared with expected ones."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..areas import column
from ..errors import refuse_areas, require
from ..jit import generic, inline
from .model import HIGH, Model, cases_in, statistic, two_sums

MOST_CASES = 1e12

ROUNDING = 1e-13
"""An excess below this share of all cases is rounding, as in a window of the whole map."""


class CountModel(Model):
    """A model of one count of cases in each area.

    A subclass must set `terms` and implement `draw`, `cdf` and `tail`. Its terms have the `total`
    of cases, their `rate` per unit of size, and a `spread`, which is the variance of a count over
    its mean. Their class is marked `@count_terms`, and registers the kernels `deviance` and
    `screen`. It may register `llr_of`. The model then works with flexible windows too.
    """

    area_attributes: tuple[str, ...] = ("cases", "sizes", "expected")
    parts = 1
    """The replicates' counts are whole multiples of 1 / parts."""

    def __init__(self, cases: ArrayLike, sizes: ArrayLike, sizes_name: str) -> None:
        self.cases = count_column(cases, "cases")
        self.sizes = count_column(sizes, sizes_name, len(self.cases))
        self.sizes_name = sizes_name
        at_risk = "population" if sizes_name == "population" else "expected cases"
        refuse_areas(
            (self.cases > 0) & (self.sizes == 0),
            f"cases but no {at_risk}",
            sizes_name,
            "merge these areas with a neighbour",
        )
        self.total = total_of(self.cases)
        self.rate = self.total / math.fsum(self.sizes)
        self.expected = self.sizes * self.rate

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

    def sums_fit_float32(self) -> bool:
        return self.total <= 2**24

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        cases, size = math.fsum(self.cases[members]), math.fsum(self.sizes[members])
        expected, people = size * self.rate, size if self.sizes_name == "population" else None
        llr = count_llr(self.terms, expected, sign * (cases - expected), sign)
        return {**count_figures(cases, expected, self.total, people), "llr": llr}

    def area_figures(self) -> dict[str, np.ndarray]:
        return against_expected(self.cases, self.expected)


def count_column(values: ArrayLike, name: str, length: int | None = None) -> np.ndarray:
    counts = column(values, name, length)
    refuse_areas(~np.isfinite(counts), "no finite count", name)
    refuse_areas(counts < 0, "a negative count", name)
    return counts


def total_of(cases: np.ndarray) -> float:
    total = math.fsum(cases)
    require(total >= 0.5, "There are no cases. Check the cases field and the selection.")
    require(
        total <= MOST_CASES,
        f"There are {total:.3g} cases, and the limit is {MOST_CASES:.0e}. "
        "Check that the field holds counts.",
    )
    return total


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """One array divided by the other, with NaN where the divisor is 0."""
    return np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 0)


def against_expected(cases: np.ndarray, expected: np.ndarray) -> dict[str, np.ndarray]:
    return {"expected": expected, "obs_exp": ratio(cases, expected)}


def count_figures(
    cases: float, expected: float, total: float, population: float | None = None
) -> dict[str, float]:
    """The figures of a cluster that has some of the `total` cases."""
    figures = {"cases": cases, "expected": expected}
    if population is not None:
        figures["population"] = population
    figures["obs_exp"] = cases / expected if expected else math.nan
    figures["rel_risk"] = math.nan
    if 0 < expected < total * (1 - ROUNDING):
        outside = (total - cases) * expected
        figures["rel_risk"] = float(cases * (total - expected) / outside) if outside else math.inf
    return figures


@generic
def deviance(terms: Any, expected: float, excess: float) -> float:
    """The part of the LLR that comes from the inside of a window, or from the outside.

    It must be convex, and double when both arguments double. The deviance of a set of areas is then
    at most the sum of theirs.
    """
    raise NotImplementedError


@generic
def llr_of(terms: Any, deviances: float) -> float:
    """The LLR, from the deviance inside plus that outside. It must be rising and convex."""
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


def _statistic(terms: Any, size: float, sums: Any, sign: int, best: float) -> float:
    expected = size * terms.rate
    return count_llr(terms, expected, sign * (np.float64(sums[0]) - expected), sign)


def _two_sums(terms: Any, size: Any, sums: Any) -> tuple[Any, Any]:
    expected = size * terms.rate
    return expected, sums[0] - expected


def count_terms(terms: Any) -> Any:
    """Register, for a class of terms, the kernels that are the same in every count model."""
    statistic.register(terms, _statistic)
    cases_in.register(terms, lambda terms, size, sums: np.float64(sums[0]))
    two_sums.register(terms, _two_sums)
    return terms
