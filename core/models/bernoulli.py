"""The Bernoulli model (Kulldorff 1997), for cases and controls or a common outcome."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..errors import refuse_areas, require
from .counts import CountModel, count_terms, deviance
from .model import HIGH, LOW, cell_deviance, growing, reach_of, screen, shrinking
from .poisson import poisson_screen

MOST_PEOPLE = 999_999_999
"""numpy's limit for hypergeometric draws."""


@count_terms
class BernoulliTerms(NamedTuple):
    """With no controls these give the Poisson model, so one compiled kernel can serve both."""

    total: float
    rate: float
    spread: float
    controls_per_case: float


class Bernoulli(CountModel):
    """The Bernoulli model, for cases and controls, or for a common outcome.

    Args:
        cases: The whole number of cases in each area.
        population: Each area's cases and controls together.

    Example:
        >>> Bernoulli([1, 5], population=[4, 8]).expected.tolist()
        [2.0, 4.0]
    """

    def __init__(self, cases: ArrayLike, population: ArrayLike) -> None:
        super().__init__(cases, population, "population")
        poisson = "use the Poisson model"
        refuse_areas(self.cases % 1 != 0, "a fractional number of cases", "cases", poisson)
        refuse_areas(self.sizes % 1 != 0, "a fractional population", "population", poisson)
        refuse_areas(
            self.cases > self.sizes,
            "more cases than people",
            "population",
            "add the cases to it if it holds controls only",
        )
        people = float(self.sizes.sum())
        require(
            people <= MOST_PEOPLE,
            f"The population is {people:,.0f}, and must be below a billion for this model. "
            "Use the Poisson model.",
        )
        require(
            self.total < people,
            "Everyone is a case, so no place can differ. The population must include the controls.",
        )
        controls = people - self.total
        self.terms = BernoulliTerms(self.total, self.rate, controls / people, controls / self.total)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        people = self.sizes.astype(np.int64)
        drawn = rng.multivariate_hypergeometric(people, int(self.total), count)
        return drawn[:, :, None].astype(np.float64)

    def cdf(self, counts: np.ndarray) -> np.ndarray:
        below = special.betainc(np.maximum(self.sizes - counts, 1), counts + 1, self.terms.spread)
        return np.where(counts < self.sizes, below, 1.0)

    def tail(self, counts: np.ndarray) -> np.ndarray:
        above = special.betainc(counts + 1, np.maximum(self.sizes - counts, 1), self.rate)
        return np.where(counts < self.sizes, above, 0.0)


@deviance.register(BernoulliTerms)
def _deviance(terms: BernoulliTerms, expected: float, excess: float) -> float:
    controls = expected * terms.controls_per_case
    return cell_deviance(expected, excess) + cell_deviance(controls, -excess)


@screen.register(BernoulliTerms)
def _screen(
    terms: BernoulliTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    cases_in = size * terms.rate
    if terms.controls_per_case == 0.0:
        return poisson_screen(cases_in, terms.total, direction, cap)
    cases_out = terms.total - cases_in
    if cases_in <= 0.0 or cases_out <= 0.0:
        return cases_in, 0.0, 0.0
    controls_in = cases_in * terms.controls_per_case
    controls_out = cases_out * terms.controls_per_case
    rising = growing(cases_in) + growing(controls_out)
    falling = growing(cases_out) + growing(controls_in)
    reach = reach_of(cap, rising + falling)
    above = rising + shrinking(cases_out, reach) + shrinking(controls_in, reach)
    below = falling + shrinking(cases_in, reach) + shrinking(controls_out, reach)
    return cases_in, 0.0 if direction == LOW else above, 0.0 if direction == HIGH else below
