"""The ordinal model (Jung, Kulldorff and Klassen 2007), for ordered categories."""

import math
from typing import Any, NamedTuple

import numpy as np

from .model import statistic
from .multinomial import CategoryModel, category_llr, category_terms


@category_terms
class OrdinalTerms(NamedTuple):
    observations: float
    totals: np.ndarray


class Ordinal(CategoryModel):
    """Finds places that lean to the high or low categories. Rows are as for `Normal`, and only
    the order of the values matters."""

    def _set_up(self) -> None:
        self._scores = np.eye(len(self.values))
        self.terms = OrdinalTerms(self._count, self._totals)

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self._inside(members)
        figures = self._means_and_spreads(inside)
        del figures["sd_in"], figures["sd_out"]
        for side, counts in (("in", inside), ("out", self._totals - inside)):
            for number, share in enumerate(counts / counts.sum(), 1):
                figures[f"{side}_{number}"] = float(share)
        return {**figures, "llr": _statistic(self.terms, inside.sum(), inside, sign, 0.0)}


@statistic.register(OrdinalTerms)
def _statistic(terms: OrdinalTerms, size: float, sums: Any, sign: int, bar: float) -> float:
    share = size / terms.observations
    if not 0.0 < share < 1.0:
        return math.nan
    llr = 0.0
    first = 0
    while first < len(terms.totals):
        # Pooling adjacent violators: a pool runs as far as gives it the lowest inside share.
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
