"""Several outcomes scanned at once (Kulldorff et al. 2007)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from ..errors import InputError, require
from ..jit import inline
from .bernoulli import Bernoulli, BernoulliTerms
from .counts import ROUNDING, CountModel, against_expected, count_figures, count_llr
from .model import Model, cases_toward, screen, statistic
from .multinomial import numbered

MOST_OUTCOMES = 50
SLICES = 64
OWN_FIGURES = ("cases", "expected", "obs_exp", "rel_risk", "llr")


class OutcomesTerms(NamedTuple):
    """`total` is the cases of all outcomes, and each array has an entry for each outcome.

    If the outcomes' expected cases are `in_proportion`, the channels are their cases. If not, the
    channels are each outcome's excess, followed by each outcome's expected cases. The screen needs
    two lower bounds on what an outcome expects: `least` in any area where it expects something, and
    `least_rate[outcome, s]` per unit of size in any set of areas with at least s / SLICES of the
    total size. If `adjusting`, the outcomes that go the other way count against a window.
    """

    total: float
    totals: np.ndarray
    controls_per_case: np.ndarray
    in_proportion: bool
    least_rate: np.ndarray
    least: np.ndarray
    adjusting: bool


class Outcomes(Model):
    """Several outcomes in the same areas, scanned together.

    A high window's LLR is the sum over the outcomes that are high in it, and likewise for a low
    one. A window's size is the cases that all outcomes expect in it.

    Args:
        models: A `Poisson` or `Bernoulli` model of each outcome. Figures are numbered in this
            order.
        adjusting: Whether the models are strata of one outcome, such as age groups, to adjust for.
            The LLRs of those that are low in a high window are then subtracted, and the reverse.

    Example:
        >>> Outcomes([Poisson([1, 3], [50, 50]), Poisson([8, 2], [50, 50])]).expected.tolist()
        [7.0, 7.0]
    """

    def __init__(self, models: Sequence[CountModel], *, adjusting: bool = False) -> None:
        self.models, self.adjusting = tuple(models), bool(adjusting)
        require(
            1 <= len(self.models) <= MOST_OUTCOMES,
            f"A scan takes from 1 to {MOST_OUTCOMES} outcomes, not {len(self.models):,}. "
            "Choose fewer, or group them.",
        )
        require(
            all(isinstance(one, CountModel) for one in self.models),
            "Several outcomes need counts: use the Poisson or Bernoulli model for each.",
        )
        require(
            len({len(one.sizes) for one in self.models}) == 1,
            "Every outcome must have counts for the same areas.",
        )
        self.warnings = tuple(
            f"Outcome {number}: {warning}"
            for number, one in enumerate(self.models, 1)
            for warning in one.warnings
        )
        self._expected = np.column_stack([one.expected for one in self.models])
        self.cases = np.sum([one.cases for one in self.models], axis=0)
        self.sizes = self.expected = self._expected.sum(axis=1)
        totals = np.array([one.terms.total for one in self.models])
        shares = self._expected / totals
        controls = [
            one.terms.controls_per_case if isinstance(one, Bernoulli) else 0.0
            for one in self.models
        ]
        self.terms = OutcomesTerms(
            float(totals.sum()),
            totals,
            np.array(controls),
            bool(np.allclose(shares, shares[:, :1], rtol=1e-14, atol=0)),
            np.array([_least_rates(own, self.sizes) for own in self._expected.T]),
            np.array([own[own > 0].min() for own in self._expected.T]),
            self.adjusting,
        )

    def _channels(self, cases: np.ndarray) -> np.ndarray:
        """The channels of data that have each outcome's cases along their last axis."""
        if self.terms.in_proportion:
            return cases
        expected = np.broadcast_to(self._expected, cases.shape)
        return np.concatenate([cases - expected, expected], axis=-1)

    def observed(self) -> np.ndarray:
        return self._channels(np.column_stack([one.cases for one in self.models]))

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self._channels(np.concatenate([one.draw(rng, count) for one in self.models], 2))

    def sort_keys(self) -> list[np.ndarray]:
        return [key for one in self.models for key in one.sort_keys()]

    def reordered(self, order: np.ndarray) -> Outcomes:
        return Outcomes([one.reordered(order) for one in self.models], adjusting=self.adjusting)

    def null(self) -> Outcomes:
        models = [cast(CountModel, one.null()) for one in self.models]
        return Outcomes(models, adjusting=self.adjusting)

    def sums_fit_float32(self) -> bool:
        return self.terms.in_proportion and all(one.sums_fit_float32() for one in self.models)

    def restriction(self, sign: int, alpha: float) -> np.ndarray:
        raise InputError(
            "The restricted ratio takes one outcome. Leave the restriction level unset, or scan "
            "each outcome alone."
        )

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        return figures_together(self.models, members, sign, self.terms.total, self.adjusting)

    def area_figures(self) -> dict[str, np.ndarray]:
        return against_expected(self.cases, self.expected)


def figures_together(
    models: Sequence[Model], members: np.ndarray, sign: int, total: float, adjusting: bool
) -> dict[str, float]:
    """A cluster's figures from those of each outcome, which have `total` cases together. In an
    adjustment, an outcome that goes the other way has a negative LLR."""
    each = [one.figures(members, sign) for one in models]
    for own, one in zip(each, models if adjusting else ()):
        own["llr"] -= one.figures(members, -sign)["llr"]
    cases, expected, llr = (sum(own[name] for own in each) for name in ("cases", "expected", "llr"))
    figures = count_figures(cases, expected, total)
    for number, own in enumerate(each, 1):
        figures.update(numbered({name: own[name] for name in OWN_FIGURES}, number))
    return {**figures, "llr": llr}


def _least_rates(expected: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """One outcome's `least_rate`. A set expects the least for its size if it is made of the areas
    with the lowest rates, and the rate of such a set rises with its size."""
    expected, sizes = expected[sizes > 0], sizes[sizes > 0]
    order = np.argsort(expected / sizes)
    expected, sizes = (np.append(0, np.cumsum(values[order])) for values in (expected, sizes))
    taken = sizes[-1] * np.arange(1, SLICES + 1) / SLICES
    return np.append(expected[1] / sizes[1], np.interp(taken, sizes, expected) / taken)


@inline
def _expected_and_excess(
    terms: OutcomesTerms, size: float, sums: Any, outcome: int
) -> tuple[float, float]:
    if terms.in_proportion:
        expected = size * (terms.totals[outcome] / terms.total)
        return expected, np.float64(sums[outcome]) - expected
    return np.float64(sums[len(terms.totals) + outcome]), np.float64(sums[outcome])


@statistic.register(OutcomesTerms)
def _statistic(terms: OutcomesTerms, size: float, sums: Any, sign: int, best: float) -> float:
    llr = 0.0
    for outcome in range(len(terms.totals)):
        expected, excess = _expected_and_excess(terms, size, sums, outcome)
        own = BernoulliTerms(terms.totals[outcome], 1.0, 1.0, terms.controls_per_case[outcome])
        llr += count_llr(own, expected, sign * excess, sign)
        if terms.adjusting:
            llr -= count_llr(own, expected, -sign * excess, -sign)
    return max(llr, 0.0)


@cases_toward.register(OutcomesTerms)
def _cases_toward(terms: OutcomesTerms, size: float, sums: Any, sign: int) -> float:
    """Only the cases of the outcomes that are high in a high window count, and likewise for low."""
    cases = 0.0
    for outcome in range(len(terms.totals)):
        expected, excess = _expected_and_excess(terms, size, sums, outcome)
        if sign * excess > ROUNDING * terms.totals[outcome]:
            cases += expected + excess
    return cases


@inline
def _least_expected(terms: OutcomesTerms, size: float, outcome: int) -> float:
    """The least that an outcome expects in areas of this total size, if it expects any."""
    rate = terms.least_rate[outcome, int(SLICES * min(max(size / terms.total, 0.0), 1.0))]
    return max(size * rate, terms.least[outcome])


@screen.register(OutcomesTerms)
def _screen(
    terms: OutcomesTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """Each outcome's own screen, at the least that it can expect inside and outside. That is safe,
    because a screen gets steeper as fewer cases are expected."""
    if channel >= len(terms.totals) or size <= 0.0:
        return 0.0, 0.0, 0.0
    inside = _least_expected(terms, size, channel)
    total = inside + _least_expected(terms, terms.total - size, channel)
    alone = BernoulliTerms(total, 1.0, 1.0, terms.controls_per_case[channel])
    _, above, below = screen(alone, inside, 0, direction, cap)
    mean = size * (terms.totals[channel] / terms.total) if terms.in_proportion else 0.0
    return mean, above, below
