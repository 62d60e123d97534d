"""The ordinal model (Jung, Kulldorff and Klassen 2007), for ordered categories."""

import math
from typing import Any, NamedTuple

import numpy as np

from .model import screen, statistic
from .multinomial import CategoryModel, category_llr, category_screen


class OrdinalTerms(NamedTuple):
    observations: float
    totals: np.ndarray


class Ordinal(CategoryModel):
    """The ordinal model, which finds places with more of the high categories, or of the low.

    Args:
        area: The position of each row's area.
        value: Each row's category, as a number. Only the order of the numbers matters.
        count: How many such observations each row stands for. The default is 1.
        n_areas: The number of areas, needed only if the last ones have no rows.

    Example:
        >>> Ordinal([0, 0, 1, 1], [1, 2, 2, 3], count=[8, 2, 3, 7]).totals.tolist()
        [8.0, 5.0, 7.0]
    """

    def set_up(self) -> None:
        self.scores = np.eye(len(self.values))
        self.terms = OrdinalTerms(self.n_observations, self.totals)

    def summary(self, inside: np.ndarray) -> dict[str, float]:
        figures = super().summary(inside)
        del figures["sd_in"], figures["sd_out"]
        for side, counts in (("in", inside), ("out", self.totals - inside)):
            for number, share in enumerate(counts / counts.sum(), 1):
                figures[f"{side}_{number}"] = float(share)
        return figures


screen.register(OrdinalTerms, category_screen)


@statistic.register(OrdinalTerms)
def _statistic(terms: OrdinalTerms, size: float, sums: Any, sign: int, best: float) -> float:
    share = size / terms.observations
    if not 0.0 < share < 1.0:
        return math.nan
    llr = 0.0
    first = 0
    while first < len(terms.totals):
        # Pooling adjacent violators: each pool ends where its share inside the window is lowest.
        inside = total = pool_inside = pool_total = 0.0
        after = first + 1
        for category in range(first, len(terms.totals)):
            inside += sums[category]
            total += terms.totals[category]
            if sign * (inside * pool_total - pool_inside * total) <= 0.0:
                pool_inside, pool_total, after = inside, total, category + 1
        if pool_total == terms.observations:
            return 0.0
        llr += category_llr(pool_total, pool_inside, share)
        first = after
    return llr
