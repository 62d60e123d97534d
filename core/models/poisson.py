"""The Poisson model (Kulldorff 1997)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..errors import InputError, counted
from ..jit import inline
from .counts import CountModel, count_terms, deviance
from .model import HIGH, LOW, cell_deviance, growing, reach_of, screen, shrinking
from .scatter import scatter


@count_terms
class PoissonTerms(NamedTuple):
    total: float
    rate: float
    spread: float


class Poisson(CountModel):
    """The Poisson model, for cases that are rare in their population.

    Args:
        cases: The number of cases in each area.
        population: The people at risk in each area.
        expected: Expected cases, in place of `population`. They are scaled to the total of cases.

    Example:
        >>> Poisson([2, 10], population=[1000, 3000]).expected.tolist()
        [3.0, 9.0]
    """

    def __init__(
        self,
        cases: ArrayLike,
        population: ArrayLike | None = None,
        *,
        expected: ArrayLike | None = None,
    ) -> None:
        sizes = expected if population is None else population
        if sizes is None or (population is not None and expected is not None):
            raise InputError("Give exactly one of population and expected cases.")
        super().__init__(cases, sizes, "expected" if population is None else "population")
        self.terms = PoissonTerms(self.total, self.rate, 1.0)
        self._whole_total = int(self.total + 0.5)
        if fractions := np.count_nonzero(self.cases % 1):
            self.warnings = (
                f"{counted(fractions, 'area has', 'areas have')} a fractional number of cases. "
                "They are used as they are, and replicates have the rounded total of "
                f"{self._whole_total:,}. If the field holds rates, choose one with counts.",
            )

    def null(self) -> Poisson:
        return Poisson.with_total(self._whole_total, self.sizes)

    @staticmethod
    def with_total(total: int, sizes: np.ndarray) -> Poisson:
        """A model that only draws and scores data sets, so its own cases may lie anywhere."""
        cases = np.zeros(len(sizes))
        cases[np.argmax(sizes)] = total
        return Poisson(cases, sizes)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return scatter(rng, self._whole_total, self.sizes, count)

    def cdf(self, counts: np.ndarray) -> np.ndarray:
        return special.pdtr(counts, self.expected)

    def tail(self, counts: np.ndarray) -> np.ndarray:
        return special.pdtrc(counts, self.expected)


@deviance.register(PoissonTerms)
def _deviance(terms: PoissonTerms, expected: float, excess: float) -> float:
    return cell_deviance(expected, excess)


@screen.register(PoissonTerms)
def _screen(
    terms: PoissonTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    return poisson_screen(size * terms.rate, terms.total, direction, cap)


@inline
def poisson_screen(
    inside: float, total: float, direction: int, cap: float
) -> tuple[float, float, float]:
    """The `screen` of a window that expects `inside` of the `total` cases."""
    outside = total - inside
    if inside <= 0.0 or outside <= 0.0:
        return inside, 0.0, 0.0
    reach = reach_of(cap, growing(inside) + growing(outside))
    above = 0.0 if direction == LOW else growing(inside) + shrinking(outside, reach)
    below = 0.0 if direction == HIGH else shrinking(inside, reach) + growing(outside)
    return inside, above, below
