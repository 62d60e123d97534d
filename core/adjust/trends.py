"""Adjustments for time: a trend in the rate of the whole map, and the days of the week."""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize, special

from ..errors import require
from ..models.counts import ratio
from ..time.steps import DAYS_IN_YEAR, Steps

TRENDS = ("none", "steps", "loglinear", "given", "quadratic", "lagged_quadratic")
MOST_NEWTON_STEPS = 200


def step_factors(
    steps: Steps,
    cases: np.ndarray,
    expected: np.ndarray,
    trend: str,
    weekday: np.ndarray | None,
    percent: float = 0.0,
) -> tuple[np.ndarray, float | None]:
    """What to multiply each step's expected cases by, and any steady change a year in percent.

    After the trend, each group of steps is scaled to its observed cases. A group is the whole
    study, a weekday, or under the trend 'steps' a single step. `percent` is for the trend 'given'.
    """
    factors, annual_change = np.ones(len(steps)), None
    if trend == "loglinear":
        slope = _log_linear_slope(cases, expected)
        annual_change = 100 * math.expm1(min(slope * DAYS_IN_YEAR / steps.days, 700))
        factors = _growth(slope, expected)
    if trend == "given":
        factors, annual_change = _given_growth(steps, expected, percent), float(percent)
    if trend in ("quadratic", "lagged_quadratic"):
        factors = _log_quadratic_growth(cases, expected, lag=int(trend != "quadratic"))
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
    return _exponential(slope * np.arange(len(expected)), expected)


def _exponential(exponent: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """exp(exponent), divided by its largest value so that it cannot overflow."""
    exponent = np.where(expected > 0, exponent, -np.inf)
    return np.exp(exponent - exponent.max())


def _given_growth(steps: Steps, expected: np.ndarray, percent: float) -> np.ndarray:
    require(
        -100 < percent < math.inf,
        f"A rate cannot change by {percent:g}% a year. Give the change a year (TREND_PERCENT) as "
        "a percentage above -100.",
    )
    # As in the fitted trends, and in SaTScan, steps are equally far apart whatever their days.
    years = np.arange(len(steps)) * steps.days / DAYS_IN_YEAR
    factors = _exponential(math.log1p(percent / 100) * years, expected)
    require(
        factors[expected > 0].min() > 1e-30,
        f"At {percent:g}% a year, some steps would expect no cases at all. Check the change a "
        "year (TREND_PERCENT).",
    )
    return factors


def _log_quadratic_growth(cases: np.ndarray, expected: np.ndarray, lag: int) -> np.ndarray:
    """exp(b·t + c·t²), with the b and c that make the steps' cases most likely.

    Each step gets the curve's value `lag` steps earlier. SaTScan's results have a lag of 1.
    """
    seen = np.flatnonzero(cases[expected > 0])
    ends = [0, np.count_nonzero(expected) - 1]
    require(
        len(seen) > 2 or (seen[-1] - seen[0] > 1 and seen.tolist() != ends),
        "The cases are in too few steps for a log-quadratic trend to fit. Check the study "
        "period, or choose another trend.",
    )
    shares, step = cases / cases.sum(), np.arange(len(cases))
    centred = step - shares @ step
    spread = math.sqrt(shares @ centred**2)
    time = centred / spread
    # With time standardised over the cases, both powers have a mean of 0 among them.
    powers = np.column_stack([time, time**2 - 1])

    def loss(coefficients: np.ndarray) -> float:
        return float(special.logsumexp(powers @ coefficients, b=expected))

    coefficients = np.zeros(2)
    for _ in range(MOST_NEWTON_STEPS):
        fitted = expected * _exponential(powers @ coefficients, expected)
        gradient = np.average(powers, 0, fitted)
        curvature = np.cov(powers.T, aweights=fitted, ddof=0)
        change = np.linalg.lstsq(curvature, gradient, rcond=None)[0]
        while loss(coefficients - change) > loss(coefficients) + 1e-12:
            change /= 2
        coefficients -= change
        if abs(gradient).max() < 1e-11:
            break
    time -= lag / spread
    return _exponential(coefficients[0] * time + coefficients[1] * time**2, expected)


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
