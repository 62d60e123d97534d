"""A bound on a cluster's relative risk that allows for the search.

Hold a window against a relative risk θ in place of 1. Where θ is true, that likelihood ratio is
as unlikely to pass the scan's critical value as it is without any cluster. So the values of θ that
do not pass it hold for all windows at once, and also for the one that was picked.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

from scipy import optimize

from ..inference.significance import Significance, rank_p
from ..models.counts import ROUNDING, CountModel
from ..models.model import HIGH, cell_deviance
from ..time.models.dated_bernoulli import DatedBernoulli
from ..time.models.dated_poisson import DatedPoisson
from ..time.models.terms import terms_of
from ..windows.family import Window

LEVEL = 0.05
"""The largest share of runs in which the bound may be wrong. A lower `alpha` lowers it."""
ONE_WINDOW = 1.3527717270477
"""The critical LLR of a single window at that level, which no search can go below."""
WIDEST = 60.0
"""No bound is sought beyond this logarithm of the relative risk."""


class Comparison(NamedTuple):
    """A window, and the `total` cases that it is compared with. Poisson counts have no controls."""

    cases: float
    expected: float
    total: float
    controls_per_case: float

    def llr_against(self, risk: float) -> float:
        """The LLR of the window's own relative risk against this one."""
        sizes = self.expected, self.total - self.expected
        counts = self.cases, self.total - self.cases
        chance = 1 / (1 + self.controls_per_case) if self.controls_per_case else 0.0
        # The likeliest rate outside solves a quadratic (Miettinen and Nurminen 1985).
        middle = risk * sizes[0] + sizes[1] + chance * (counts[0] + risk * counts[1])
        product = 4 * risk * chance * (self.total / middle) ** 2
        rate = 2 * self.total / (middle * (1 + math.sqrt(max(1 - product, 0.0))))
        llr = 0.0
        for size, count, own in zip(sizes, counts, (risk * rate, rate)):
            llr += cell_deviance(size * own, count - size * own)
            if chance:
                spared = max(size * (1 / chance - own), 1e-300)
                llr += cell_deviance(spared, size * own - count)
        return llr

    def bound(self, sign: int, critical: float) -> float:
        """The relative risk, short of the window's own, at which that LLR is `critical`."""
        if not 0 < self.expected < self.total * (1 - ROUNDING):
            return math.nan
        odds = self.cases * (self.total - self.expected), (self.total - self.cases) * self.expected
        own = math.log(odds[0] / odds[1]) if min(odds) > 0 else sign * WIDEST

        def surplus(log_risk: float) -> float:
            return self.llr_against(math.exp(log_risk)) - critical

        # The LLR is known to be sound at a risk of 1, so the search starts from there.
        ends = (0.0, own) if surplus(0.0) > 0 else (-sign * WIDEST, 0.0)
        if surplus(ends[0]) * surplus(ends[1]) > 0:
            return 0.0 if sign == HIGH else math.nan
        return math.exp(optimize.brentq(surplus, *ends, xtol=1e-12))


class RiskBounds:
    """The bounds of one scan, under any inference."""

    def __init__(self, windows: Any, test: Significance, alpha: float) -> None:
        self._test, self._level = test, min(alpha, LEVEL)
        # A limit on the risk keeps most windows out of the replicates, so their maxima are too low.
        limits = getattr(windows, "min_risk", 1), getattr(windows, "max_risk", None)
        self._limited = limits not in ((1, None), (1, 1))

    @cached_property
    def _critical(self) -> float:
        """The least statistic that would be significant, or infinity if none would."""
        low, high, level, p_value = 0.0, 1e15, self._level, self._test.p_value
        if self._test.stopped:  # It has no small p-values, but its replicates have a quantile.
            p_value = partial(rank_p, maxima=self._test.replicates)
            level = min(max(level, p_value(high)), LEVEL)
        if not p_value(high) <= level:
            return math.inf
        while high - low > 1e-12 * max(high, 1.0):
            middle = math.sqrt(low * high) if low else high / 1024
            low, high = (low, middle) if p_value(middle) <= level else (middle, high)
        return high

    def of(self, window: Window, model: Any, figures: Mapping[str, float]) -> dict[str, float]:
        """`rr_low` or `rr_high`, if the model has it. A dated model is that `during` the window."""
        plain = getattr(model, "plain", model)
        counts = isinstance(plain, (CountModel, DatedPoisson, DatedBernoulli))
        if not counts or self._limited or math.isinf(self._critical):
            return {}
        # Where p-values change their method, they may not fall steadily. The cluster's own decides.
        passes = self._test.p_value(window.statistic) <= self._level
        critical = (min if passes else max)(self._critical, window.statistic * (1 - 1e-10 * passes))
        # An ellipse's penalty asks more of its LLR.
        critical = max(critical * figures["llr"] / window.statistic, ONE_WINDOW)
        each = [_comparison(plain, window, figures["cases"], figures["expected"])]
        if plain is not model:
            # Weights can favour a window's highest areas, and the bound must hold for all of it.
            each.append(_comparison(model, window, *model.weighted_sums(window.members)))
        bounds = [one.bound(window.sign, critical) for one in each]
        return {"rr_low": min(bounds)} if window.sign == HIGH else {"rr_high": max(bounds)}


def _comparison(model: Any, window: Window, cases: float, expected: float) -> Comparison:
    terms = model.terms
    if window.period:
        first, last = window.period
        terms = terms_of(terms, 0, len(model.steps) - 1 - last, len(model.steps) - first)
    total = float(terms.total)
    return Comparison(min(cases, total), expected, total, getattr(terms, "controls_per_case", 0.0))
