"""The limits on a cluster's cases and on its risk. They hold in the replicates too."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..errors import require
from ..jit import inline
from ..models.model import LOW, TIE


class ClusterLimits(NamedTuple):
    """The fewest cases in a high and in a low cluster, a high one's least risk and a low one's
    greatest. The risk is relative to the rest of the data or, if `by_ratio`, to all of them: it is
    then the observed cases over the expected."""

    min_cases: float
    min_low_cases: float
    min_risk: float
    max_risk: float
    by_ratio: bool = False

    @property
    def limits_risk(self) -> bool:
        return self.min_risk > 1 or self.max_risk < 1


def limits_of(family: Any) -> ClusterLimits:
    """Those of a window family that has the arguments of the same names."""
    require(1 <= family.min_risk < math.inf, "The least relative risk must be a number from 1.")
    most = 1 / family.min_risk if family.max_risk is None else family.max_risk
    require(0 <= most <= 1, "The greatest relative risk of a low cluster must be from 0 to 1.")
    require(
        family.min_cases >= 0 and family.min_low_cases >= 0,
        "The minimum number of cases must not be negative.",
    )
    return ClusterLimits(
        float(family.min_cases), float(family.min_low_cases), float(family.min_risk), float(most)
    )


@inline
def has_enough(limits: ClusterLimits, cases: Any, sign: int) -> Any:
    """Whether a window has enough cases. It takes numbers or arrays."""
    least = limits.min_low_cases if sign == LOW else limits.min_cases
    return cases + TIE >= least * (1.0 - TIE)


@inline
def has_the_risk(
    limits: ClusterLimits, cases: Any, size: Any, totals: tuple[Any, Any], sign: int
) -> Any:
    """Whether a window's risk is extreme enough. `totals` are the cases and the size of all the
    data that it is compared with, its own included. It takes numbers or arrays."""
    own = 0.0 if limits.by_ratio else 1.0
    inside, rest = cases * (totals[1] - own * size), (totals[0] - own * cases) * size
    if sign == LOW:
        return (limits.max_risk == 1.0) | (inside * (1.0 - TIE) <= limits.max_risk * rest)
    return (limits.min_risk == 1.0) | (inside >= limits.min_risk * rest * (1.0 - TIE))
