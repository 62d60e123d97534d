"""The exponential model (Huang, Kulldorff and Gregorio 2007), for survival times."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..areas import column
from ..errors import counted, require
from .counts import against_expected, count_figures, count_llr, deviance
from .model import cases_in, cell_deviance, screen, statistic, two_sums
from .observations import ValueModel
from .poisson import poisson_screen

EXCESS, EXPECTED = 0, 1
"""The channels: events less those expected, and those expected from the time at risk."""

MARGIN = 1 / 16
PENALTY = (1 + MARGIN) ** 2 / (4 * MARGIN)


class ExponentialTerms(NamedTuple):
    """The `total` of events, and their `rate` per person. `spread` is as for a count model."""

    total: float
    rate: float
    spread: float


class Exponential(ValueModel):
    """The exponential model, which finds places with short survival (high) or long (low).

    Args:
        area: The position of each row's area.
        time: How long each row's people were followed.
        count: How many people each row stands for. The default is 1.
        censored: True where the event had not happened by that time. By default it always had.
        n_areas: The number of areas, needed only if the last ones have no rows.

    Example:
        >>> Exponential([0, 0, 1], time=[3, 12, 7], censored=[False, True, False]).events
        2.0
    """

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

    def check_values(self) -> None:
        require(
            self.values[-1] > 0,
            "Every time is censored, so there is no event to compare. Censored means that the "
            "event had not happened when follow-up ended: check that it is not the reverse.",
        )
        super().check_values()

    def set_up(self) -> None:
        self._times, self._events = np.abs(self.values), (self.values > 0).astype(float)
        self.events = float(self.totals @ self._events)
        self.censored = self.n_observations - self.events
        relative = self._times / self._times.max()
        expected = relative * (self.events / (self.totals @ relative))
        self.scores = np.column_stack([self._events - expected, expected])
        self.terms = ExponentialTerms(self.events, self.events / self.n_observations, 1.0)

    def summary(self, inside: np.ndarray) -> dict[str, float]:
        people, events = float(inside.sum()), float(inside @ self._events)
        expected = float((inside @ self.scores)[EXPECTED])
        figures = {"n_obs": people, "cases": events, "censored": people - events}
        figures.update(count_figures(events, expected, self.events))
        for side, counts in (("in", inside), ("out", self.totals - inside)):
            times, survival = self._kaplan_meier(counts)
            halved = times[survival <= 0.5 + 1e-12]
            figures[f"median_{side}"] = float(halved[0]) if len(halved) else math.nan
        return figures

    def area_figures(self) -> dict[str, np.ndarray]:
        events, expected = self.table @ self._events, self.table @ self.scores[:, EXPECTED]
        return {"n_obs": self.sizes, **against_expected(events, expected)}

    def survival(self, areas: Sequence[int]) -> list[tuple[np.ndarray, np.ndarray]]:
        """Kaplan-Meier curves inside these areas and outside them: each time at which someone's
        follow-up ends, and the share that is still without the event just after it."""
        inside = self.counts_in(np.asarray(areas, np.int64))
        return [self._kaplan_meier(counts) for counts in (inside, self.totals - inside)]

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
def _statistic(terms: ExponentialTerms, size: float, sums: Any, sign: int, best: float) -> float:
    return count_llr(terms, sums[EXPECTED], sign * sums[EXCESS], sign)


@cases_in.register(ExponentialTerms)
def _cases_in(terms: ExponentialTerms, size: float, sums: Any) -> float:
    return sums[EXCESS] + sums[EXPECTED]


@two_sums.register(ExponentialTerms)
def _two_sums(terms: ExponentialTerms, size: Any, sums: Any) -> tuple[Any, Any]:
    return sums[EXPECTED], sums[EXCESS]


@screen.register(ExponentialTerms)
def _screen(
    terms: ExponentialTerms, size: float, channel: int, direction: int, cap: float
) -> tuple[float, float, float]:
    """The Poisson screen at the mean of the expected events, plus a penalty for their deviation.

    Suppose that the expected events inside, or outside, fall short of their mean by a share x.
    Above a half, the penalty PENALTY·cap·x² exceeds the cap. Below that, the curvature grows by at
    most 1/(1 - x), given twice the reach (four times the cap). The penalty covers that growth,
    because (1 + MARGIN)(1 - x) + PENALTY·x² >= 1.
    """
    inside = size * terms.rate
    outside = terms.total - inside
    if inside <= 0.0 or outside <= 0.0:
        return 0.0, 0.0, 0.0
    if channel == EXPECTED:
        return inside, PENALTY * cap / outside**2, PENALTY * cap / inside**2
    _, above, below = poisson_screen(inside, terms.total, direction, 4.0 * cap)
    return 0.0, (1.0 + MARGIN) * above, (1.0 + MARGIN) * below
