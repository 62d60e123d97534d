"""The multinomial model (Jung, Kulldorff and Richard 2010), for categories with no order."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..errors import require
from ..jit import inline
from .counts import count_figures
from .model import BOTH, cell_deviance, screen, statistic
from .observations import ValueModel
from .poisson import poisson_screen

MOST_CATEGORIES = 50


class CategoryModel(ValueModel):
    """A model with a channel for each category, in the order of `values`."""

    def check_values(self) -> None:
        super().check_values()
        require(
            len(self.values) <= MOST_CATEGORIES,
            f"There are {len(self.values):,} different values, and this model takes "
            f"{MOST_CATEGORIES} categories. Group them, or use the normal model if they are "
            "measurements.",
        )

    def sums_fit_float32(self) -> bool:
        return bool(self.totals.max() <= 2**24)


class MultinomialTerms(NamedTuple):
    observations: float
    totals: np.ndarray


class Multinomial(CategoryModel):
    """The multinomial model, which finds places whose mix of categories differs in any way.

    Args:
        area: The position of each row's area.
        value: A number that stands for each row's category.
        count: How many such observations each row stands for. The default is 1.
        n_areas: The number of areas, needed only if the last ones have no rows.

    Example:
        >>> Multinomial([0, 0, 1], [7, 3, 7], count=[5, 2, 4]).totals.tolist()
        [2.0, 9.0]
    """

    directed = False

    def set_up(self) -> None:
        self.scores = np.eye(len(self.values))
        self.terms = MultinomialTerms(self.n_observations, self.totals)

    def summary(self, inside: np.ndarray) -> dict[str, float]:
        size = float(inside.sum())
        figures = {"n_obs": size}
        for number, (cases, total) in enumerate(zip(inside.tolist(), self.totals.tolist()), 1):
            expected = total * size / self.n_observations
            figures.update(numbered(count_figures(cases, expected, total), number))
        return figures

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
def _statistic(terms: MultinomialTerms, size: float, sums: Any, sign: int, best: float) -> float:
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


@screen.register(MultinomialTerms)
def category_screen(
    terms: Any, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """A bound on the multinomial LLR. Pooling lowers that, so it bounds the ordinal LLR too."""
    total = terms.totals[channel]
    return poisson_screen(total * (size / terms.observations), total, BOTH, cap)
