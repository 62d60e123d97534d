"""A bound, free of logarithms, on a window's LLR once one more area has joined it.

The new LLR is exactly the old one's tangent plane, plus the deviance of the new inside from the
old inside's rate, plus the same for the outside. A deviance is at most its chi-square term. The
two terms shrink as the window grows, so the bound is tightest where the border is longest.
"""

import math
from typing import Any, NamedTuple

from ...jit import inline

MARGIN = 1e-5
"""More than the rounding of the tangent plane."""

LEAST_VARIANCE = 1e-9
"""A side with no cases, or with nothing else, has no tangent."""


class Ceiling(NamedTuple):
    base: float
    per_case: float
    per_size: float
    rate_in: float
    rate_out: float
    curve_in: float
    curve_out: float


@inline
def ceiling_of(terms: Any, cases: float, size: float, llr: float, most_added: float) -> Ceiling:
    """For areas of a size up to `most_added`. It is infinite where there is no tangent."""
    unbounded = Ceiling(math.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    inside = size * terms.rate
    outside = terms.total - inside
    least_outside = outside - most_added * terms.rate
    if llr <= 0.0 or least_outside <= 0.0:
        return unbounded
    # The Poisson model is the Bernoulli one in the limit where a case has no chance.
    chance = 1.0 - terms.spread
    risk_in, risk_out = cases / inside, (terms.total - cases) / outside
    spared_in, spared_out = 1.0 - chance * risk_in, 1.0 - chance * risk_out
    if min(risk_in * spared_in, risk_out * spared_out) < LEAST_VARIANCE:
        return unbounded
    per_case, per_expected = math.log(risk_in / risk_out), risk_out - risk_in
    if chance > 0.0:
        per_control = math.log(spared_in / spared_out)
        per_case, per_expected = per_case - per_control, per_control / chance
    return Ceiling(
        llr + MARGIN,
        per_case,
        per_expected * terms.rate,
        risk_in * terms.rate,
        risk_out * terms.rate,
        1.0 / (inside * risk_in * spared_in),
        1.0 / (least_outside * risk_out * spared_out),
    )


@inline
def at_most(ceiling: Ceiling, cases: float, size: float) -> float:
    """The bound for an area with these cases and this size."""
    off_in, off_out = cases - ceiling.rate_in * size, cases - ceiling.rate_out * size
    tangent = ceiling.base + ceiling.per_case * cases + ceiling.per_size * size
    return tangent + ceiling.curve_in * off_in * off_in + ceiling.curve_out * off_out * off_out
