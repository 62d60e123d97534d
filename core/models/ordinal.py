"""The ordinal model (Jung, Kulldorff and Klassen 2007), for ordered categories."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..errors import require
from .base import cases_in, cell_deviance, growing, reach_of, screen, shrinking, statistic
from .observations import ValueModel

MOST_CATEGORIES = 50


class OrdinalTerms(NamedTuple):
    observations: float
    totals: np.ndarray


class Ordinal(ValueModel):
    """Finds places that lean to the high or low categories. Rows are as for `Normal`, and only
    the order of the values matters."""

    def _set_up(self) -> None:
        require(
            len(self.values) <= MOST_CATEGORIES,
            f"There are {len(self.values):,} different values, and the ordinal model takes "
            f"{MOST_CATEGORIES} categories. Group them, or use the normal model.",
        )
        self._scores = np.eye(len(self.values))
        self.terms = OrdinalTerms(self._count, self._totals)

    def _sums_fit_float32(self) -> bool:
        return bool(self._totals.max() <= 2**24)

    def _figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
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
        expected = pool_total * share
        llr += cell_deviance(expected, pool_inside - expected)
        llr += cell_deviance(pool_total - expected, expected - pool_inside)
        first = after
    return llr


@cases_in.register(OrdinalTerms)
def _cases_in(terms: OrdinalTerms, size: float, sums: Any) -> float:
    return size


@screen.register(OrdinalTerms)
def _screen(
    terms: OrdinalTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """Bounds the multinomial LLR, which pooling can only lower."""
    inside = terms.totals[channel] * (size / terms.observations)
    outside = terms.totals[channel] - inside
    if inside <= 0.0 or outside <= 0.0:
        return inside, 0.0, 0.0
    reach = reach_of(cap, growing(inside) + growing(outside))
    above = growing(inside) + shrinking(outside, reach)
    return inside, above, shrinking(inside, reach) + growing(outside)
