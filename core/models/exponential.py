"""The exponential model (Huang, Kulldorff and Gregorio 2007), for survival times."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..areas import column
from ..errors import counted, require
from .counts import count_llr, deviance, ratio, relative_risk
from .model import cases_in, cell_deviance, screen, statistic
from .observations import ValueModel
from .poisson import PoissonTerms

EXCESS, EXPECTED = 0, 1
"""The channels: events less those expected, and those expected from the time at risk."""

MARGIN = 1 / 16
STRAYING = (1 + MARGIN) ** 2 / (4 * MARGIN)


class ExponentialTerms(NamedTuple):
    """`total` events, and their `rate` a person. `spread` is as for a count model."""

    total: float
    rate: float
    spread: float


class Exponential(ValueModel):
    """Finds places with short survival (high) or long (low). Row i is `count[i]` people of the
    area at position `area[i]`, followed for `time[i]`. Where `censored[i]` is true the event had
    not happened by then. Without `censored`, every time ends in the event."""

    def __init__(
        self,
        area: ArrayLike,
        time: ArrayLike,
        count: ArrayLike | None = None,
        *,
        censored: ArrayLike | None = None,
        n_areas: int | None = None,
    ) -> None:
        times = column(time, "time")
        flags = np.zeros(len(times)) if censored is None else censored
        flags = column(flags, "censored", len(times))
        require(np.isin(flags, (0, 1)).all(), "`censored` must hold 0 and 1, or false and true.")
        negative = np.count_nonzero(times < 0)
        require(
            not negative,
            f"{counted(negative, 'survival time is', 'survival times are')} negative. A time runs "
            "from the start of follow-up: correct these, or leave them out if they mean unknown.",
        )
        instant = np.count_nonzero((times == 0) & (flags == 0))
        require(
            not instant,
            f"{counted(instant, 'event has', 'events have')} a survival time of 0, which would be "
            "an infinite hazard. Give them a short time, such as half a unit, or leave them out.",
        )
        # A censored time is kept with a minus sign, so that the pair is permuted as one value.
        super().__init__(area, np.where(flags == 1, -times, times), count, n_areas=n_areas)

    def _refuse_values(self) -> None:
        require(
            self.values[-1] > 0,
            "Every time is censored, so there is no event to compare. Censored means that the "
            "event had not happened when follow-up ended: check that it is not the reverse.",
        )
        super()._refuse_values()

    def _set_up(self) -> None:
        self._times, self._events = np.abs(self.values), (self.values > 0).astype(float)
        self.events = float(self._totals @ self._events)
        self.censored = self._count - self.events
        relative = self._times / self._times.max()
        expected = relative * (self.events / (self._totals @ relative))
        self._scores = np.column_stack([self._events - expected, expected])
        self.terms = ExponentialTerms(self.events, self.events / self._count, 1.0)

    def two_sums(self, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return data[..., EXPECTED], data[..., EXCESS]

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        inside = self._inside(members)
        outside = self._totals - inside
        events, sums = float(inside @ self._events), inside @ self._scores
        expected = float(sums[EXPECTED])
        figures = {
            "n_obs": float(inside.sum()),
            "cases": events,
            "censored": float(inside.sum()) - events,
            "expected": expected,
            "obs_exp": events / expected,
            "rel_risk": relative_risk(events, expected, self.events),
        }
        for side, counts in (("in", inside), ("out", outside)):
            times, survival = self._kaplan_meier(counts)
            halved = times[survival <= 0.5 + 1e-12]
            figures[f"median_{side}"] = float(halved[0]) if len(halved) else math.nan
        return {**figures, "llr": _statistic(self.terms, inside.sum(), sums, sign, 0.0)}

    def area_figures(self) -> dict[str, np.ndarray]:
        events, expected = self._table @ self._events, self._table @ self._scores[:, EXPECTED]
        return {"n_obs": self.sizes, "expected": expected, "obs_exp": ratio(events, expected)}

    def survival(self, areas: Sequence[int]) -> list[tuple[np.ndarray, np.ndarray]]:
        """Kaplan-Meier curves inside these areas and outside them: each time at which someone's
        follow-up ends, and the share that is still without the event just after it."""
        inside = self._inside(np.asarray(areas, np.int64))
        return [self._kaplan_meier(counts) for counts in (inside, self._totals - inside)]

    def _kaplan_meier(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        seen = counts > 0
        times, step = np.unique(self._times[seen], return_inverse=True)
        ending = np.bincount(step, counts[seen])
        at_risk = np.cumsum(ending[::-1])[::-1]
        return times, np.cumprod(1 - np.bincount(step, (counts * self._events)[seen]) / at_risk)


@deviance.register(ExponentialTerms)
def _deviance(terms: ExponentialTerms, expected: float, excess: float) -> float:
    return cell_deviance(expected, excess)


@statistic.register(ExponentialTerms)
def _statistic(terms: ExponentialTerms, size: float, sums: Any, sign: int, bar: float) -> float:
    return count_llr(terms, sums[EXPECTED], sign * sums[EXCESS], sign)


@cases_in.register(ExponentialTerms)
def _cases_in(terms: ExponentialTerms, size: float, sums: Any) -> float:
    return sums[EXCESS] + sums[EXPECTED]


@screen.register(ExponentialTerms)
def _screen(
    terms: ExponentialTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """Poisson's screen at the mean expectation, and a charge for straying from that mean.

    Let the expectation inside, or outside, fall short of its mean by a share x. Past a half, the
    charge STRAYING·cap·x² is over the cap. Up to there, the curvature grows by 1/(1 - x) at most,
    given twice the reach (four times the cap); and (1 + MARGIN)(1 - x) + STRAYING·x² >= 1.
    """
    inside = size * terms.rate
    outside = terms.total - inside
    if inside <= 0.0 or outside <= 0.0:
        return 0.0, 0.0, 0.0
    if channel == EXPECTED:
        return inside, STRAYING * cap / outside**2, STRAYING * cap / inside**2
    _, above, below = screen(
        PoissonTerms(terms.total, terms.rate, 1.0), size, 0, direction, 4.0 * cap
    )
    return 0.0, (1.0 + MARGIN) * above, (1.0 + MARGIN) * below
