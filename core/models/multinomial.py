"""The multinomial model (Jung, Kulldorff and Richard 2010), for categories with no order."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..errors import require
from ..jit import inline
from .counts import relative_risk
from .model import cases_in, cell_deviance, growing, reach_of, screen, shrinking, statistic
from .observations import ValueModel

MOST_CATEGORIES = 50


class CategoryModel(ValueModel):
    """Has a channel for each category, in the order of `values`."""

    def _refuse_values(self) -> None:
        super()._refuse_values()
        require(
            len(self.values) <= MOST_CATEGORIES,
            f"There are {len(self.values):,} different values, and this model takes "
            f"{MOST_CATEGORIES} categories. Group them, or use the normal model if they are "
            "measurements.",
        )

    def sums_fit_float32(self) -> bool:
        return bool(self._totals.max() <= 2**24)


class MultinomialTerms(NamedTuple):
    observations: float
    totals: np.ndarray


class Multinomial(CategoryModel):
    """Finds places whose mix of categories differs from the rest, in any way. Rows are as for
    `Normal`, and a value is a number that stands for a category."""

    directed = False

    def _set_up(self) -> None:
        self._scores = np.eye(len(self.values))
        self.terms = MultinomialTerms(self._count, self._totals)

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self._inside(members)
        size = float(inside.sum())
        figures = {"n_obs": size}
        for number, (cases, total) in enumerate(zip(inside.tolist(), self._totals.tolist()), 1):
            expected = total * size / self._count
            risk = relative_risk(cases, expected, total)
            own = {"cases": cases, "expected": expected, "obs_exp": cases / expected}
            figures.update(numbered({**own, "rel_risk": risk}, number))
        return {**figures, "llr": _statistic(self.terms, size, inside, sign, 0.0)}

    def area_figures(self) -> dict[str, np.ndarray]:
        return {"n_obs": self.sizes}


_SHORTER = {"expected": "exp", "rel_risk": "rr"}


def numbered_name(name: str, number: int) -> str:
    """The field of one category's or outcome's figure, in at most 10 characters."""
    return f"{name if number < 10 else _SHORTER.get(name, name)}_{number}"


def numbered(figures: dict[str, float], number: int) -> dict[str, float]:
    return {numbered_name(name, number): value for name, value in figures.items()}


@inline
def category_llr(total: float, inside: float, share: float) -> float:
    """One category's part of the LLR, in a window with this share of all observations."""
    expected = total * share
    excess = inside - expected
    return cell_deviance(expected, excess) + cell_deviance(total - expected, -excess)


@statistic.register(MultinomialTerms)
def _statistic(terms: MultinomialTerms, size: float, sums: Any, sign: int, bar: float) -> float:
    share = size / terms.observations
    if not 0.0 < share < 1.0:
        return math.nan
    llr = 0.0
    differs = False
    for category in range(len(terms.totals)):
        inside, total = np.float64(sums[category]), terms.totals[category]
        differs |= inside * terms.observations != total * size
        llr += category_llr(total, inside, share)
    return llr if differs else 0.0


def _cases_in(terms: Any, size: float, sums: Any) -> float:
    return size


def _screen(
    terms: Any, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """Bounds the multinomial LLR, which pooling categories can only lower."""
    inside = terms.totals[channel] * (size / terms.observations)
    outside = terms.totals[channel] - inside
    if inside <= 0.0 or outside <= 0.0:
        return inside, 0.0, 0.0
    reach = reach_of(cap, growing(inside) + growing(outside))
    above = growing(inside) + shrinking(outside, reach)
    return inside, above, shrinking(inside, reach) + growing(outside)


def category_terms(terms: Any) -> Any:
    """Give a named tuple of `observations` and the categories' `totals` the kernels they share."""
    cases_in.register(terms, _cases_in)
    screen.register(terms, _screen)
    return terms


category_terms(MultinomialTerms)
