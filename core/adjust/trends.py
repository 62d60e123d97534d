"""Adjustments for time: a trend in the rate of the whole map, and the days of the week."""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize

from ..errors import require
from ..models.counts import ratio
from ..time.steps import DAYS_IN_YEAR, Steps

TRENDS = ("none", "steps", "loglinear")


def step_factors(
    steps: Steps, cases: np.ndarray, expected: np.ndarray, trend: str, weekday: np.ndarray | None
) -> tuple[np.ndarray, float | None]:
    """What to multiply each step's expected cases by, and any fitted change a year in percent.

    After the trend, each group of steps is scaled to its observed cases. A group is the whole
    study, a weekday, or under the trend 'steps' a single step.
    """
    factors, annual_change = np.ones(len(steps)), None
    if trend == "loglinear":
        slope = _log_linear_slope(cases, expected)
        annual_change = 100 * math.expm1(min(slope * DAYS_IN_YEAR / steps.days, 700))
        factors = _growth(slope, expected)
    group = np.zeros(len(steps), np.int64) if weekday is None else weekday
    group = np.arange(len(steps)) if trend == "steps" else group
    to_observed = ratio(np.bincount(group, cases), np.bincount(group, expected * factors))
    return factors * np.nan_to_num(to_observed)[group], annual_change


def weekday_of_steps(steps: Steps) -> np.ndarray:
    """A number from 0 to 6 for each step."""
    require(
        steps.days == 1,
        "The adjustment for weekdays (WEEKDAYS) needs steps of one day. Choose those, or do "
        "without it: a whole week has every weekday once.",
    )
    return steps.first.astype(np.int64) % 7


def _growth(slope: float, expected: np.ndarray) -> np.ndarray:
    """exp(slope · step), divided by its largest value so that it cannot overflow."""
    exponent = np.where(expected > 0, slope * np.arange(len(expected)), -np.inf)
    return np.exp(exponent - exponent.max())


def _log_linear_slope(cases: np.ndarray, expected: np.ndarray) -> float:
    """The likelihood is highest where the expected cases have the same mean step as the cases."""
    step, possible = np.arange(len(cases)), np.flatnonzero(expected)
    mean = np.average(step, weights=cases)
    require(
        cases[possible[1:]].any() and cases[possible[:-1]].any(),
        "All cases are in the first step, or all in the last, so no log-linear trend fits. "
        "Check the study period, or choose another trend.",
    )

    def gap(slope: float) -> float:
        return float(np.average(step, weights=expected * _growth(slope, expected)) - mean)

    return float(optimize.brentq(gap, -200, 200, xtol=1e-15, maxiter=500))
